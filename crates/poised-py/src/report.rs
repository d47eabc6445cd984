//! The page of `Result.report`, which is that of `poised report --html`.

use std::path::PathBuf;

use poised::Journal;
use poised_cli::report::{Entry, Minimum, Quantity, Report};
use pyo3::prelude::*;

/// `poised._report.Quantity`.
#[derive(FromPyObject)]
struct Described {
    name: String,
    lower: f64,
    upper: f64,
    log: bool,
    integer: bool,
    categories: Vec<String>,
}

impl From<Described> for Quantity {
    fn from(Described { name, lower, upper, log, integer, categories }: Described) -> Self {
        let mut quantity = Self::named(name);
        (quantity.lower, quantity.upper) = (lower, upper);
        (quantity.log, quantity.integer, quantity.categories) = (log, integer, categories);
        quantity
    }
}

/// `poised._report.Page`. From `x` to `times`, each has an item for each evaluation.
#[derive(FromPyObject)]
pub(crate) struct Page {
    title: String,
    message: Option<String>,
    maximize: bool,
    variables: Vec<Described>,
    limits: Vec<Described>,
    x: Vec<Vec<f64>>,
    fun: Vec<f64>,
    constraints: Vec<Vec<f64>>,
    feasible: Vec<bool>,
    failures: Vec<Option<String>>,
    times: Vec<(f64, f64)>,
    best: Option<usize>,
    standard_errors: Vec<f64>,
    residuals: Vec<f64>,
    minima: Vec<(Vec<f64>, f64, usize)>,
}

#[pyfunction]
pub(crate) fn html(py: Python<'_>, page: Page) -> String {
    let entries = page.x.iter().zip(&page.fun).enumerate().map(|(index, (x, &fun))| Entry {
        x,
        fun,
        constraints: page.constraints.get(index).map_or(&[], Vec::as_slice),
        feasible: page.feasible.get(index) == Some(&true),
        failure: page.failures.get(index).and_then(Option::as_deref),
        times: page.times.get(index).copied().filter(|(began, _)| began.is_finite()),
        ..Entry::default()
    });
    let minima = page.minima.into_iter().map(|(x, fun, count)| Minimum { x, fun, count });
    let report = Report {
        title: page.title,
        message: page.message,
        maximize: page.maximize,
        variables: page.variables.into_iter().map(Quantity::from).collect(),
        constraints: page.limits.into_iter().map(Quantity::from).collect(),
        entries: entries.collect(),
        best: page.best,
        standard_errors: page.standard_errors,
        residuals: page.residuals,
        minima: minima.collect(),
        ..Report::default()
    };
    py.detach(|| report.html())
}

/// Whether the file is a journal with evaluations in it, which a page must not replace.
#[pyfunction]
pub(crate) fn holds_evaluations(path: PathBuf) -> bool {
    Journal::read(path).is_ok_and(|journal| !journal.history().is_empty())
}
