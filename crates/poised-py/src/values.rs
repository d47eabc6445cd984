//! The numbers that the user's functions return.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use numpy::{PyArray1, PyArrayMethods, PyUntypedArray};
use poised::Evaluation;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyList};

/// All that is known at one point. In Python it is a dict, so it can come back from a worker.
#[derive(Default, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Values {
    /// The objective, residuals or components.
    pub(crate) fun: Vec<f64>,
    pub(crate) smooth: Option<f64>,
    pub(crate) gradient: Vec<f64>,
    /// A group for each nonlinear constraint.
    pub(crate) constraints: Vec<Vec<f64>>,
    pub(crate) failure: Option<String>,
    /// When the evaluation began and ended, in Unix seconds, by the clock of the worker.
    pub(crate) times: Option<(f64, f64)>,
}

impl Values {
    pub(crate) fn has_failed(&self) -> bool {
        let objective = self.fun.iter().chain(&self.smooth).chain(&self.gradient);
        let mut numbers = objective.chain(self.constraints.iter().flatten());
        self.failure.is_some() || numbers.any(|number| !number.is_finite())
    }
}

impl From<Values> for Evaluation {
    fn from(values: Values) -> Self {
        let objective = match (values.failure, values.smooth, &values.fun[..]) {
            (Some(reason), ..) => Self::failed(reason),
            (None, Some(smooth), components) => Self::new(smooth).with_components(components),
            (None, None, &[value]) => Self::new(value),
            (None, None, components) => Self::from_components(components),
        };
        let evaluation = values
            .constraints
            .iter()
            .fold(objective.with_gradient(values.gradient), Self::with_constraints);
        match values.times.and_then(|(began, ended)| moment(began).zip(moment(ended))) {
            Some((began, ended)) => evaluation.with_times(began, ended),
            None => evaluation,
        }
    }
}

/// The time in Unix seconds.
pub(crate) fn now() -> f64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

fn moment(seconds: f64) -> Option<SystemTime> {
    UNIX_EPOCH.checked_add(Duration::try_from_secs_f64(seconds).ok()?)
}

/// A flat copy of real numbers. `name` says in an error where they came from.
pub(crate) fn reals(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    static FLAT_REALS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if let Some(numbers) = doubles(value) {
        return Ok(numbers);
    }
    let array =
        FLAT_REALS.import(value.py(), "poised._arrays", "flat_reals")?.call1((name, value))?;
    Ok(array.cast::<PyArray1<f64>>()?.to_vec()?)
}

/// The usual forms, which need no conversion. Subclasses of arrays may hide a mask.
fn doubles(value: &Bound<'_, PyAny>) -> Option<Vec<f64>> {
    let double = |value: &Bound<'_, PyAny>| Some(value.cast::<PyFloat>().ok()?.value());
    if let Some(number) = double(value) {
        Some(vec![number])
    } else if let Ok(list) = value.cast::<PyList>() {
        list.iter().map(|item| double(&item)).collect()
    } else if value.is_exact_instance_of::<PyUntypedArray>() {
        value.cast::<PyArray1<f64>>().ok()?.to_vec().ok()
    } else {
        None
    }
}
