//! From the arguments, once Python has put them into one form, to a [`Solver`].

use std::path::PathBuf;
use std::time::Duration;

use poised::{Error, Evaluation, Objective, Outer, Settings, Solver};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::black_box::BlackBox;
use crate::error::exception;
use crate::values::Values;
use crate::variable::Variable;

/// `poised._options.Settings`. What is `None` keeps the solver's default.
#[derive(FromPyObject)]
struct Options {
    method: Option<String>,
    search: Option<String>,
    log_scale: Option<Vec<bool>>,
    integrality: Option<Vec<bool>>,
    maximize: bool,
    variant: Option<String>,
    max_evals: Option<usize>,
    max_iterations: Option<usize>,
    max_time: Option<f64>,
    target: Option<f64>,
    initial_radius: Option<f64>,
    final_radius: Option<f64>,
    scale: Option<Vec<f64>>,
    noisy: Option<bool>,
    retries: Option<usize>,
    filter: Option<bool>,
    seed: Option<u64>,
    feasibility_tol: Option<f64>,
    max_violation: Option<f64>,
    batch: Option<usize>,
    asynchronous: bool,
    journal: Option<PathBuf>,
}

impl Options {
    fn into_settings(self) -> Result<Settings, Error> {
        let mut settings = Settings::default();
        settings.method = self.method.map_or(Ok(settings.method), |name| name.parse())?;
        settings.variant = self.variant.map_or(Ok(settings.variant), |name| name.parse())?;
        settings.search = self.search.map(|name| name.parse()).transpose()?;
        settings.maximize = self.maximize;
        settings.max_evals = self.max_evals;
        settings.max_iterations = self.max_iterations;
        // A time too long to hold is no limit.
        settings.max_time = self.max_time.and_then(|time| Duration::try_from_secs_f64(time).ok());
        settings.target = self.target;
        settings.initial_radius = self.initial_radius;
        settings.final_radius = self.final_radius;
        settings.scale = self.scale;
        settings.noisy = self.noisy.unwrap_or(settings.noisy);
        settings.detect_noise = self.noisy.is_none();
        settings.retries = self.retries.unwrap_or(settings.retries);
        settings.filter = self.filter;
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.feasibility_tol = self.feasibility_tol.unwrap_or(settings.feasibility_tol);
        settings.feasibility_by_slope = self.feasibility_tol.is_none();
        settings.max_violation = self.max_violation;
        settings.batch = self.batch.unwrap_or(settings.batch);
        settings.asynchronous = self.asynchronous;
        Ok(settings)
    }
}

/// `poised._run.Problem`.
#[derive(FromPyObject)]
pub(crate) struct Problem<'py> {
    /// If given, they stand in for the start and the bounds.
    variables: Option<Vec<Variable>>,
    x0: Option<Vec<f64>>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    linear: Vec<(Vec<f64>, f64, f64)>,
    outer: Option<String>,
    black_box: BlackBox<'py>,
    known: Bound<'py, PyAny>,
    settings: Options,
}

impl<'py> Problem<'py> {
    /// Whether one step of the solver can take a good part of a second.
    pub(crate) fn is_large(&self) -> bool {
        self.lower.len().max(self.linear.len()) >= 500
    }

    /// Whether the solver may have much to do before it asks for a point.
    pub(crate) fn starts_slowly(&self) -> bool {
        self.is_large() || self.settings.journal.is_some()
    }

    pub(crate) fn journal(&self) -> Option<PathBuf> {
        self.settings.journal.clone()
    }

    /// The evaluations of the warm start, one at a time.
    pub(crate) fn known(
        &self,
    ) -> PyResult<impl Iterator<Item = PyResult<(Vec<f64>, Values)>> + use<'py>> {
        Ok(self.known.try_iter()?.map(|pair| pair?.extract()))
    }

    /// A solver holds closures and cannot change threads, so this gives the means to build one
    /// anywhere.
    pub(crate) fn builder(
        self,
        known: Vec<(Vec<f64>, Evaluation)>,
    ) -> PyResult<impl FnOnce() -> Solver<'static> + Send + use<>> {
        let Self { variables, x0, lower, upper, linear, outer, black_box, mut settings, .. } = self;
        let objective = objective(outer.as_deref())?;
        let journal = settings.journal.take();
        let (log_scale, integrality) = (settings.log_scale.take(), settings.integrality.take());
        let settings = settings.into_settings().map_err(exception)?;
        let gradient = black_box.gradient;
        let nonlinear: Vec<_> = black_box.nonlinear.into_iter().map(|group| group.limits).collect();
        Ok(move || {
            let solver = match (variables, x0) {
                (Some(variables), _) => {
                    Solver::from_variables(variables.into_iter().map(poised::Variable::from))
                }
                (None, Some(x0)) => Solver::new(x0).bounds(lower, upper),
                (None, None) => Solver::within(lower, upper),
            };
            let mut solver = solver.objective(objective).gradient(gradient).settings(settings);
            if let Some(flags) = log_scale {
                solver = solver.log_scale(flags);
            }
            if let Some(flags) = integrality {
                solver = solver.integrality(flags);
            }
            if let Some(path) = journal {
                solver = solver.journal(path);
            }
            for (row, lower, upper) in linear {
                solver = solver.linear_constraint(row, lower..=upper);
            }
            for limits in nonlinear {
                solver = solver.constraints(limits.into_iter().map(|(lower, upper)| lower..=upper));
            }
            known.into_iter().fold(solver, |solver, (x, values)| solver.warm_start(x, values))
        })
    }
}

fn objective(outer: Option<&str>) -> PyResult<Objective> {
    Ok(match outer {
        None => Objective::Scalar,
        Some("squares") => Objective::LeastSquares,
        Some("max") => Objective::Composite(Outer::Max),
        Some("max_abs") => Objective::Composite(Outer::MaxAbs),
        Some("l1") => Objective::Composite(Outer::L1),
        Some("l2") => Objective::Composite(Outer::L2),
        Some("violation") => Objective::Composite(Outer::Violation),
        Some(name) => {
            return Err(PyValueError::new_err(format!(
                "outer: there is no {name:?}; choose from max, max_abs, l1, l2, violation, squares"
            )));
        }
    })
}
