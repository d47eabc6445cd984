//! One run, driven by Python or by the loop here.

use std::sync::{Mutex, OnceLock, PoisonError};

use numpy::PyArray1;
use poised::{Error, Evaluation, Optimizer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::black_box::BlackBox;
use crate::error::exception;
use crate::outcome;
use crate::problem::Problem;
use crate::values::Values;

/// An [`Optimizer`] that computes without the GIL.
#[pyclass(frozen, module = "poised._core")]
pub(crate) struct Run {
    /// Gone once the run is finished.
    optimizer: Mutex<Option<Optimizer>>,
    /// How many values each nonlinear constraint has. A history needs them to serve as a warm start.
    sizes: OnceLock<Vec<usize>>,
}

#[pymethods]
impl Run {
    #[new]
    fn new(py: Python<'_>, problem: Problem<'_>) -> PyResult<Self> {
        let mut run = Self { optimizer: Mutex::new(None), sizes: OnceLock::new() };
        let known = problem.known()?.map(|pair| {
            pair.map(|(x, values)| {
                run.note_sizes(sizes_of(&values));
                (x, values.into())
            })
        });
        let solver = problem.builder(known.collect::<PyResult<_>>()?)?;
        run.optimizer = Mutex::new(Some(py.detach(|| solver().optimizer()).map_err(exception)?));
        Ok(run)
    }

    fn is_done(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |optimizer| Ok(optimizer.is_done()))
    }

    fn ask(&self, py: Python<'_>) -> PyResult<Vec<Vec<f64>>> {
        self.with(py, |optimizer| Ok(optimizer.ask()))
    }

    /// Tells all of the values, or none.
    fn tell(&self, py: Python<'_>, results: Vec<(Vec<f64>, Values)>) -> PyResult<()> {
        let sizes = results.iter().find_map(|(_, values)| sizes_of(values));
        let results = results.into_iter().map(|(x, values)| (x, Evaluation::from(values)));
        self.with(py, |optimizer| optimizer.tell_all(results))?;
        self.note_sizes(sizes);
        Ok(())
    }

    /// Evaluates points in turn until the run ends.
    fn drive(
        &self,
        py: Python<'_>,
        black_box: BlackBox<'_>,
        callback: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let mut x = Vec::new();
        let mut more = self.with(py, |optimizer| Ok(copy_next_point(optimizer, &mut x)))?;
        while more {
            // A function written in C would never let Ctrl-C through.
            py.check_signals()?;
            let values = black_box.evaluate(&x)?;
            let sizes = sizes_of(&values);
            let round_ended;
            (round_ended, more) = self.with(py, |optimizer| {
                let round = optimizer.rounds();
                optimizer.tell(&x, Evaluation::from(values))?;
                Ok((optimizer.rounds() > round, copy_next_point(optimizer, &mut x)))
            })?;
            self.note_sizes(sizes);
            if let Some(callback) = callback.filter(|_| round_ended) {
                more &= !self.report(callback)?;
            }
        }
        Ok(())
    }

    /// Shows the best point to the callback, and says whether it asks to stop.
    fn report(&self, callback: &Bound<'_, PyAny>) -> PyResult<bool> {
        let py = callback.py();
        let best = self.with(py, |optimizer| {
            let nfev = optimizer.nfev();
            Ok(optimizer.best().map(|best| (best.x.to_vec(), best.fun, best.maxcv, nfev)))
        })?;
        let Some((x, fun, maxcv, nfev)) = best else { return Ok(false) };
        callback.call1((PyArray1::from_slice(py, &x), fun, maxcv, nfev))?.is_truthy()
    }

    /// The result so far.
    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = self.with(py, |optimizer| Ok(optimizer.outcome()))?;
        outcome::fields(py, outcome, self.sizes.get())
    }

    /// Stops the run if it has not ended, and trades the optimizer for its result.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = py.detach(|| {
            let mut optimizer =
                self.optimizer.lock().unwrap_or_else(PoisonError::into_inner).take()?;
            optimizer.stop();
            Some(optimizer.into_outcome())
        });
        outcome::fields(py, outcome.ok_or_else(finished)?, self.sizes.get())
    }
}

impl Run {
    /// The lock is taken only without the GIL, so the two cannot wait for each other.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Optimizer) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            self.optimizer.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(work)
        })
        .ok_or_else(finished)?
        .map_err(exception)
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

fn copy_next_point(optimizer: &Optimizer, x: &mut Vec<f64>) -> bool {
    optimizer.next_point().map(|point| point.clone_into(x)).is_some()
}

fn finished() -> PyErr {
    PyValueError::new_err("the run has ended")
}
