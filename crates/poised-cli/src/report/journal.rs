//! From a journal to what a report shows.

use std::path::Path;

use poised::Journal;

use super::data::{Entry, Quantity, Report};
use super::names::Names;

pub(super) fn report<'a>(journal: &'a Journal, names: &Names, path: &Path) -> Report<'a> {
    let entries = journal.history().iter().enumerate().map(|(index, record)| Entry {
        x: record.x,
        fun: record.fun,
        constraints: &record.outputs[record.outputs.len().saturating_sub(names.constraints)..],
        feasible: journal.is_feasible(index),
        failure: record.failure,
        ..Entry::default()
    });
    let constraints = &names.outputs[names.outputs.len() - names.constraints..];
    Report {
        title: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        objective: names.objective.clone(),
        variables: names.variables.iter().map(Quantity::named).collect(),
        constraints: constraints.iter().map(Quantity::named).collect(),
        entries: entries.collect(),
        best: journal.improvements().last().copied(),
        ..Report::default()
    }
}
