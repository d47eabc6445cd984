//! A journal as a table, with a row for each evaluation.

use poised::Journal;

use super::data::{Quantity, Report};
use super::names::Names;

pub(super) fn table(journal: &Journal, names: &Names, report: &Report<'_>) -> String {
    let numeric = names.variables.iter().chain([&names.objective]).chain(&names.outputs);
    let mut header = vec!["evaluation".to_owned()];
    header.extend(numeric.map(|name| text(name)));
    let leading = header.len();
    header.extend(["maxcv", "feasible", "failure"].map(String::from));
    let has_folders = report.entries.iter().any(|entry| entry.folder.is_some());
    header.extend(has_folders.then(|| "folder".into()));
    let mut table = header.join(",") + "\n";
    for (index, (record, entry)) in journal.history().iter().zip(&report.entries).enumerate() {
        let outputs = &record.outputs[record.outputs.len().saturating_sub(names.outputs.len())..];
        let mut row = vec![(index + 1).to_string()];
        row.extend(report.variables.iter().zip(record.x).map(variable));
        row.extend([&record.fun].into_iter().chain(outputs).map(number));
        row.resize(leading, String::new());
        row.extend([number(&record.maxcv), entry.feasible.to_string()]);
        row.push(text(record.failure.unwrap_or_default()));
        row.extend(has_folders.then(|| text(entry.folder.unwrap_or_default())));
        table += &(row.join(",") + "\n");
    }
    table
}

fn variable((variable, value): (&Quantity, &f64)) -> String {
    match variable.category(*value) {
        Some(label) => text(label),
        None if variable.integer => value.to_string(),
        None => number(value),
    }
}

fn number(value: &f64) -> String {
    if value.is_nan() { String::new() } else { format!("{value:?}") }
}

/// A cell that a spreadsheet takes as text, and never as a formula.
fn text(words: &str) -> String {
    let is_formula =
        words.trim_start().starts_with(['=', '+', '-', '@']) || words.starts_with(['\t', '\r']);
    let cell = if is_formula { format!("'{words}") } else { words.to_owned() };
    if cell.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell
    }
}
