//! From a journal to what a report shows.

use std::path::Path;

use poised::Journal;

use super::data::{Entry, Measurement, Measurements, Minimum, Quantity, Report};
use super::names::Names;
use crate::problem::{Target, label};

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
    let components = best.map(|best| components(journal, best)).unwrap_or_default();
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
        measurements: measurements(journal, components).unwrap_or_default(),
        residuals: if journal.is_least_squares() { components.to_vec() } else { Vec::new() },
        minima: ending.iter().flat_map(|ending| &ending.minima).map(minimum).collect(),
    }
}

/// The residuals or components of an evaluation.
fn components(journal: &Journal, index: usize) -> &[f64] {
    let outputs = journal.history().get(index).map(|record| record.outputs).unwrap_or_default();
    let smooth = journal.label(label::OBJECTIVE).map_or(0, <[_]>::len);
    outputs.get(smooth..outputs.len().saturating_sub(journal.limits().len())).unwrap_or_default()
}

/// The problem file's targets, beside the values that give these residuals. None unless the
/// journal has targets that fit them.
fn measurements(journal: &Journal, mut residuals: &[f64]) -> Option<Vec<Measurements>> {
    let measurements = |text: &String| {
        let target: Target = serde_json::from_str(text).ok()?;
        let own = residuals.split_off(..target.values.len())?;
        let point = |(i, residual): (usize, &f64)| Measurement {
            at: target.times.get(i).copied().unwrap_or((i + 1) as f64),
            measured: target.values[i],
            sigma: target.sigmas.get(i).copied(),
            fitted: target.simulated(i, *residual),
        };
        let along = target.time_name.as_deref().unwrap_or("place in the list");
        Some(Measurements {
            along: target.is_list().then(|| along.to_owned()),
            points: own.iter().enumerate().map(point).collect(),
            name: target.name,
        })
    };
    journal.label(label::TARGETS)?.iter().map(measurements).collect()
}
