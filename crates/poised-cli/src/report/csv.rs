//! A journal as a table, with a row for each evaluation.

use poised::Journal;

use super::names::Names;

pub(super) fn table(journal: &Journal, names: &Names) -> String {
    let numeric = names.variables.iter().chain([&names.objective]).chain(&names.outputs);
    let mut header = vec!["evaluation".to_owned()];
    header.extend(numeric.map(|name| text(name)));
    header.extend(["maxcv", "feasible", "failure"].map(String::from));
    let mut table = header.join(",") + "\n";
    for (index, record) in journal.history().iter().enumerate() {
        let outputs = &record.outputs[record.outputs.len().saturating_sub(names.outputs.len())..];
        let mut row = vec![(index + 1).to_string()];
        row.extend(record.x.iter().chain([&record.fun]).chain(outputs).map(number));
        row.resize(header.len() - 3, String::new());
        row.extend([number(&record.maxcv), journal.is_feasible(index).to_string()]);
        row.push(text(record.failure.unwrap_or_default()));
        table += &(row.join(",") + "\n");
    }
    table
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
