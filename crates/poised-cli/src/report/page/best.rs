//! The tables of the best point and of the minima.

use super::markup::{grid, left_out, note, section, table};
use crate::approach::Approach;
use crate::report::data::{Entry, Quantity, Report, number_at};
use crate::report::words::{count, exact, name, rounded, short};

/// The most rows of variables, and of constraints.
const MOST_ROWS: usize = 300;
/// The most minima, and the most variables beside each.
const MOST_MINIMA: usize = 20;
const MOST_COLUMNS: usize = 50;

/// A quantity's limits and kind, in a few words.
pub(super) fn range(quantity: &Quantity) -> String {
    let Quantity { lower, upper, .. } = *quantity;
    let limits = match (lower.is_finite(), upper.is_finite()) {
        _ if !quantity.categories.is_empty() => {
            return format!("{} choices", count(quantity.categories.len()));
        }
        (true, true) if lower == upper => format!("= {}", short(lower)),
        (true, true) => format!("{} to {}", short(lower), short(upper)),
        (true, false) => format!("≥ {}", short(lower)),
        (false, true) => format!("≤ {}", short(upper)),
        (false, false) => String::new(),
    };
    if quantity.log { limits + ", log scale" } else { limits }
}

fn written(quantity: &Quantity, value: f64, number: fn(f64) -> String) -> String {
    match quantity.category(value) {
        Some(label) => name(label),
        None if value.is_nan() => String::new(),
        None => number(value),
    }
}

/// The rows of the variables, or of the constraints.
struct Group<'a> {
    quantities: &'a [Quantity],
    values: for<'e> fn(&Entry<'e>) -> &'e [f64],
    errors: &'a [f64],
    is_at_limit: fn(&Approach, &Quantity) -> bool,
}

pub(super) fn point(report: &Report<'_>) -> String {
    let Some(best) = report.best_entry() else { return String::new() };
    let variables = Group {
        quantities: &report.variables,
        values: |entry| entry.x,
        errors: &report.standard_errors,
        is_at_limit: |approach, variable| approach.is_on_bound(f64::from(variable.integer)),
    };
    let constraints = Group {
        quantities: &report.constraints,
        values: |entry| entry.constraints,
        errors: &[],
        is_at_limit: |approach, _| approach.is_on_limit(),
    };
    let objective = Quantity::named(report.objective_name());
    let mut outputs = vec![row(&objective, [best.fun, report.entries[0].fun], None, "")];
    outputs.extend(constraints.rows(report, best));
    let variables = variables.rows(report, best);
    let headings = |first| [first, "Best", "Standard error", "Evaluation 1", "Limits", ""];
    let mut body = grid(
        "tables",
        &(table(&headings("Variable"), &variables) + &table(&headings("Output"), &outputs)),
    );
    body += &left_out(report.variables.len(), MOST_ROWS, "variables");
    body += &left_out(report.constraints.len(), MOST_ROWS, "constraints");
    if !best.feasible {
        body += &note("No point meets the constraints. This one comes nearest.");
    }
    section("best", "Best point", &body)
}

fn row(
    quantity: &Quantity,
    [value, first]: [f64; 2],
    error: Option<&f64>,
    standing: &str,
) -> Vec<String> {
    vec![
        name(&quantity.name),
        written(quantity, value, exact),
        error.map(|error| format!("± {}", rounded(*error, 2))).unwrap_or_default(),
        written(quantity, first, short),
        range(quantity),
        standing.to_owned(),
    ]
}

impl Group<'_> {
    /// Where there are too many, those at or beyond a limit come first.
    fn rows(&self, report: &Report<'_>, best: &Entry<'_>) -> Vec<Vec<String>> {
        let successes = report.entries.iter().filter(|entry| entry.failure.is_none());
        let early: Vec<_> = successes.take(Approach::early_count(best.x.len())).collect();
        let row = |(index, quantity): (usize, &Quantity)| {
            let at = |entry: &Entry<'_>| number_at((self.values)(entry), index);
            let limits = (quantity.lower, quantity.upper);
            let approach = Approach::new(limits, at(best), early.iter().copied().map(at));
            let standing = match approach.filter(|_| quantity.categories.is_empty()) {
                Some(approach) if approach.slack < 0.0 && !best.feasible => {
                    r#"<span class="broken">broken</span>"#
                }
                Some(approach) if (self.is_at_limit)(&approach, quantity) => {
                    r#"<span class="active">at its limit</span>"#
                }
                _ => "",
            };
            row(quantity, [at(best), at(&report.entries[0])], self.errors.get(index), standing)
        };
        let mut rows: Vec<_> = self.quantities.iter().enumerate().map(row).collect();
        if rows.len() > MOST_ROWS {
            rows.sort_by_key(|row| row.last().is_some_and(String::is_empty));
            rows.truncate(MOST_ROWS);
        }
        rows
    }
}

pub(super) fn minima(report: &Report<'_>) -> String {
    // The one minimum of a single search is the best point over again.
    let best = report.best_entry().map(|best| best.x);
    if report.minima.iter().all(|minimum| minimum.count == 1 && Some(&minimum.x[..]) == best) {
        return String::new();
    }
    let things = if report.maximize { "Maxima" } else { "Minima" };
    let variables = || report.variables.iter().take(MOST_COLUMNS);
    let mut headings = vec![name(report.objective_name()), "Searches".into(), "Folder".into()];
    headings.extend(variables().map(|variable| name(&variable.name)));
    let minima = report.minima.iter().take(MOST_MINIMA);
    let rows = minima.map(|minimum| {
        let entry = report.entries.iter().find(|entry| entry.x == minimum.x);
        let folder = entry.and_then(|entry| entry.folder).map(name).unwrap_or_default();
        let mut row = vec![rounded(minimum.fun, 8), count(minimum.count), folder];
        let value = |(index, variable)| written(variable, number_at(&minimum.x, index), short);
        row.extend(variables().enumerate().map(value));
        row
    });
    let body = table(&headings, &rows.collect::<Vec<_>>())
        + &left_out(report.minima.len(), MOST_MINIMA, &things.to_lowercase())
        + &left_out(report.variables.len(), MOST_COLUMNS, "variables");
    section("minima", &format!("{things} found"), &body)
}
