//! One run, driven by Python or by the loop here.

use std::sync::{Arc, Mutex, OnceLock};

use numpy::PyArray1;
use poised::{Error, Evaluation, Optimizer, Outcome};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::black_box::BlackBox;
use crate::error::exception;
use crate::outcome;
use crate::problem::Problem;
use crate::timeline::{self, Timeline};
use crate::values::Values;
use crate::worker::{Worker, lock};

/// An [`Optimizer`] that computes without the GIL.
#[pyclass(frozen, module = "poised._core")]
pub(crate) struct Run {
    /// Gone once the run is finished.
    optimizer: Arc<Mutex<Option<Optimizer>>>,
    worker: Worker,
    /// How many values each nonlinear constraint has. A history needs them to serve as a warm
    /// start.
    sizes: OnceLock<Vec<usize>>,
    timeline: Arc<Mutex<Timeline>>,
}

#[pymethods]
impl Run {
    #[new]
    fn new(py: Python<'_>, problem: Problem<'_>) -> PyResult<Self> {
        let worker = Worker::new(problem.is_large());
        let mut run = Self {
            optimizer: Arc::default(),
            worker,
            sizes: OnceLock::new(),
            timeline: Arc::default(),
        };
        let known = problem.known()?.map(|pair| {
            pair.map(|(x, values)| {
                run.note_sizes(sizes_of(&values));
                (x, values.into())
            })
        });
        let starter = Worker::new(problem.starts_slowly());
        let journal = problem.journal();
        let solver = problem.builder(known.collect::<PyResult<_>>()?)?;
        let optimizer = starter.compute(py, || solver().optimizer())?.map_err(exception)?;
        *lock(&run.optimizer) = Some(optimizer);
        if let Some(path) = journal {
            run.timeline = Arc::new(Mutex::new(py.detach(|| Timeline::of_journal(&path))));
        }
        Ok(run)
    }

    /// Whether the solver is still in a step that Ctrl-C left behind, for which other calls would
    /// wait.
    fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    fn is_done(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |optimizer| Ok(optimizer.is_done()))
    }

    fn ask(&self, py: Python<'_>) -> PyResult<Vec<Vec<f64>>> {
        self.with(py, |optimizer| Ok(optimizer.ask()))
    }

    /// Tells all of the values, or none, and says whether that ended a round.
    fn tell(&self, py: Python<'_>, results: Vec<(Vec<f64>, Values)>) -> PyResult<bool> {
        let sizes = results.iter().find_map(|(_, values)| sizes_of(values));
        let spans: Vec<_> = results.iter().filter_map(|(x, values)| span_of(x, values)).collect();
        let results = results.into_iter().map(|(x, values)| (x, Evaluation::from(values)));
        let round_ended = self.step(py, |optimizer| {
            let round = optimizer.rounds();
            optimizer.tell_all(results)?;
            Ok(optimizer.rounds() > round)
        })?;
        self.note_sizes(sizes);
        lock(&self.timeline).note(spans);
        Ok(round_ended)
    }

    /// Evaluates points in turn until the run ends.
    fn drive(
        &self,
        py: Python<'_>,
        black_box: BlackBox<'_>,
        callback: Option<&Bound<'_, PyAny>>,
        watcher: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let next_point = |optimizer: &Optimizer| optimizer.next_point().map(<[f64]>::to_vec);
        let mut next = self.with(py, |optimizer| Ok(next_point(optimizer)))?;
        while let Some(x) = next {
            // A function written in C would never let Ctrl-C through.
            py.check_signals()?;
            let values = black_box.evaluate(&x)?;
            let (sizes, times) = (sizes_of(&values), values.times);
            lock(&self.timeline).note(span_of(&x, &values));
            let round_ended;
            (round_ended, next) = self.step(py, move |optimizer| {
                let round = optimizer.rounds();
                optimizer.tell(&x, Evaluation::from(values))?;
                Ok((optimizer.rounds() > round, next_point(optimizer)))
            })?;
            self.note_sizes(sizes);
            if let Some(watcher) = watcher {
                watcher.call1((times,))?;
            }
            if let Some(callback) = callback.filter(|_| round_ended)
                && self.report(callback)?
            {
                break;
            }
        }
        Ok(())
    }

    /// Shows the best point to the callback, and says whether it asks to stop.
    fn report(&self, callback: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = callback.py();
        let best = self.with(py, |optimizer| {
            let (nfev, nit) = (optimizer.nfev(), optimizer.nit());
            Ok(optimizer.best().map(|best| (best.x.to_vec(), best.fun, best.maxcv, nfev, nit)))
        })?;
        let Some((x, fun, maxcv, nfev, nit)) = best else { return Ok(false) };
        callback.call1((PyArray1::from_slice(py, &x), fun, maxcv, nfev, nit))?.is_truthy()
    }

    /// The number of evaluations, and the best point's value and violation.
    fn standing(&self, py: Python<'_>) -> PyResult<(usize, Option<(f64, f64)>)> {
        self.with(py, |optimizer| {
            Ok((optimizer.nfev(), optimizer.best().map(|best| (best.fun, best.maxcv))))
        })
    }

    /// The result so far.
    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = self.with(py, |optimizer| Ok(optimizer.outcome()))?;
        self.fields(py, outcome)
    }

    /// Stops the run if it has not ended, and trades the optimizer for its result.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = py.detach(|| {
            self.worker.wait();
            let mut optimizer = lock(&self.optimizer).take()?;
            optimizer.stop();
            Some(optimizer.into_outcome())
        });
        self.fields(py, outcome.ok_or_else(finished)?)
    }
}

impl Run {
    /// The lock is taken only without the GIL, so the two cannot wait for each other.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Optimizer) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let answer = py.detach(|| lock(&self.optimizer).as_mut().map(work));
        answer.ok_or_else(finished)?.map_err(exception)
    }

    /// Like [`with`](Self::with), for work in which the solver computes.
    fn step<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Optimizer) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let optimizer = Arc::clone(&self.optimizer);
        let answer = self.worker.compute(py, move || lock(&optimizer).as_mut().map(work))?;
        answer.ok_or_else(finished)?.map_err(exception)
    }

    fn fields<'py>(&self, py: Python<'py>, outcome: Outcome) -> PyResult<Bound<'py, PyDict>> {
        outcome::fields(py, outcome, self.sizes.get(), Arc::clone(&self.timeline))
    }

    fn note_sizes(&self, sizes: Option<Vec<usize>>) {
        if let Some(sizes) = sizes {
            self.sizes.get_or_init(|| sizes);
        }
    }
}

fn sizes_of(values: &Values) -> Option<Vec<usize>> {
    (!values.has_failed()).then(|| values.constraints.iter().map(Vec::len).collect())
}

fn span_of(x: &[f64], values: &Values) -> Option<(u64, (f64, f64))> {
    values.times.map(|span| (timeline::key(x), span))
}

fn finished() -> PyErr {
    PyValueError::new_err("the run has ended")
}
