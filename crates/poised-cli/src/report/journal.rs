//! From a journal to what a report shows.

use std::path::Path;

use poised::Journal;

use super::data::{Entry, Minimum, Quantity, Report};
use super::names::Names;
use crate::problem::label;

pub(super) fn report<'a>(journal: &'a Journal, names: &Names, path: &Path) -> Report<'a> {
    let entries = journal.history().iter().enumerate().map(|(index, record)| Entry {
        x: record.x,
        fun: record.fun,
        constraints: &record.outputs[record.outputs.len().saturating_sub(journal.limits().len())..],
        feasible: journal.is_feasible(index),
        failure: record.failure,
        times: journal.times(index),
        folder: journal.folder(index),
    });
    let variable = |(name, variable): (&String, &poised::Variable)| Quantity {
        name: name.clone(),
        lower: variable.bounds().0,
        upper: variable.bounds().1,
        log: variable.is_log(),
        integer: variable.is_integer(),
        categories: variable.categories().unwrap_or_default().to_vec(),
    };
    let constraint = |(name, &(lower, upper))| Quantity { lower, upper, ..Quantity::named(name) };
    let minimum = |found: &poised::Minimum| Minimum {
        x: found.x.clone(),
        fun: found.fun,
        count: found.count,
    };
    let ending = journal.ending();
    // With noise, the result need not be the lowest value seen.
    let best = ending.and_then(|ending| ending.index).or(journal.improvements().last().copied());
    let residuals = best.map(|best| residuals(journal, best)).unwrap_or_default();
    Report {
        title: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        message: ending.map(|ending| ending.message.clone()),
        objective: names.objective.clone(),
        maximize: journal.maximizes(),
        variables: names.variables.iter().zip(journal.variables()).map(variable).collect(),
        constraints: names.constraints.iter().zip(journal.limits()).map(constraint).collect(),
        entries: entries.collect(),
        best,
        standard_errors: ending.and_then(|it| it.standard_errors.clone()).unwrap_or_default(),
        measurements: Vec::new(),
        residuals: residuals.to_vec(),
        minima: ending.iter().flat_map(|ending| &ending.minima).map(minimum).collect(),
    }
}

/// Those of an evaluation, if the problem is a fit.
fn residuals(journal: &Journal, index: usize) -> &[f64] {
    let outputs = journal.history().get(index).map(|record| record.outputs).unwrap_or_default();
    let smooth = journal.label(label::OBJECTIVE).map_or(0, <[_]>::len);
    let residuals = outputs.get(smooth..outputs.len().saturating_sub(journal.limits().len()));
    residuals.filter(|_| journal.is_least_squares()).unwrap_or_default()
}
