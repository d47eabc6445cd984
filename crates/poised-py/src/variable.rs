//! A named variable, from Python's description of it.

use pyo3::prelude::*;

/// `poised._space.Variable`.
#[derive(FromPyObject)]
pub(crate) struct Variable {
    name: String,
    lower: f64,
    upper: f64,
    start: Option<f64>,
    log: bool,
    integer: bool,
    values: Option<Vec<f64>>,
    labels: Option<Vec<String>>,
}

impl From<Variable> for poised::Variable {
    fn from(given: Variable) -> Self {
        let Variable { name, lower, upper, start, log, integer, values, labels } = given;
        let variable = match (values, labels) {
            (Some(values), _) => Self::listed(name, values),
            (_, Some(labels)) => Self::category(name, labels),
            _ if integer => Self::integer(name, lower, upper).log(log),
            _ => Self::real(name, lower, upper).log(log),
        };
        start.into_iter().fold(variable, Self::start)
    }
}
