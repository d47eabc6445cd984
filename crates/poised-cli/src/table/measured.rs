//! A file of measurements, as a spreadsheet or an instrument saves it. No row with a number in it
//! is passed over, and no number is guessed.

use super::spelling::{Decimal, is_numeric};
use super::{Column, Row, Table};
use crate::error::Mistake;
use crate::text::excerpt;

/// What people and programs put where nothing was measured, in lower case.
const NOT_MEASURED: &[&str] =
    &["", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"];

pub(crate) struct Request {
    pub(crate) value: Column,
    pub(crate) time: Column,
    pub(crate) sigma: Option<Column>,
    /// Unset, the numbers themselves must tell.
    pub(crate) decimal: Option<Decimal>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Measurement {
    pub(crate) time: f64,
    pub(crate) value: f64,
    pub(crate) sigma: Option<f64>,
}

/// Why a file gives no measurements.
#[derive(Debug)]
pub(crate) enum Unusable {
    /// No one line is to blame. The words complete "it ...".
    File(String),
    Row(Mistake),
}

impl From<Mistake> for Unusable {
    fn from(mistake: Mistake) -> Self {
        Self::Row(mistake)
    }
}

fn is_empty(cell: &str) -> bool {
    NOT_MEASURED.contains(&cell.to_lowercase().as_str())
}

/// A measurement for each row that has a value.
pub(crate) fn measured(text: &str, request: &Request) -> Result<Vec<Measurement>, Unusable> {
    if text.trim().is_empty() {
        return Err(Unusable::File("is empty".into()));
    }
    let columns: Vec<_> =
        [&request.value, &request.time].into_iter().chain(&request.sigma).collect();
    let table = Table::find(text, &columns).map_err(Unusable::File)?;
    // The rest are units, notes and repeated headings.
    let is_data = |row: &&Row| {
        let [value, time] = [0, 1].map(|i| row.cell(table.indices[i]));
        let holds_number = |cell: &str| !is_empty(cell) && is_numeric(cell);
        let begins_as_number = |cell: &str| cell.starts_with(|c: char| c.is_numeric());
        holds_number(value)
            || holds_number(time)
            || begins_as_number(value) && begins_as_number(time)
    };
    let rows: Vec<_> = table.rows.iter().filter(is_data).collect();
    let width = table.header.as_ref().or(rows.first().copied()).map_or(0, |row| row.width);
    let decimal = request.decimal.map_or_else(|| decimal_mark(&table, &rows), Ok)?;
    let mut measurements = Vec::new();
    for row in rows {
        let mistake = |message| Unusable::Row(Mistake { offset: row.offset, message });
        // Where commas separate the cells, one more cell is the only sign of a decimal comma.
        let misfit =
            table.misfit(row, width).filter(|_| matches!(table.separator, None | Some(b',')));
        if let Some(misfit) = misfit {
            return Err(mistake(misfit));
        }
        let read = |i: usize| {
            let (cell, column) = (row.cell(table.indices[i]), columns[i]);
            decimal.read(cell).filter(|number| number.is_finite()).ok_or_else(|| {
                mistake(if is_empty(cell) {
                    format!("this row has a value, but nothing in {column}.")
                } else {
                    let cell = excerpt(cell, 60);
                    format!(
                        "`{cell}` in {column} is not a plain number; mend it, or remove the row."
                    )
                })
            })
        };
        if is_empty(row.cell(table.indices[0])) {
            continue;
        }
        let (value, time) = (read(0)?, read(1)?);
        let sigma = request.sigma.as_ref().map(|_| read(2)).transpose()?;
        if sigma.is_some_and(|sigma| sigma <= 0.0) {
            return Err(mistake(format!("the sigma in {} must be positive.", columns[2])));
        }
        measurements.push(Measurement { time, value, sigma });
    }
    if measurements.is_empty() {
        return Err(Unusable::File(format!("has no number in {}", request.value)));
    }
    Ok(measurements)
}

/// The decimal mark that the numbers of the wanted columns show.
fn decimal_mark(table: &Table, rows: &[&Row]) -> Result<Decimal, Mistake> {
    let (mut shown, mut ambiguous): (Option<(Decimal, &str)>, _) = (None, None);
    for (row, cell) in
        rows.iter().flat_map(|row| table.indices.iter().map(move |i| (row, row.cell(*i))))
    {
        let mark = match (Decimal::Point.read(cell), Decimal::Comma.read(cell)) {
            (Some(_), None) => Decimal::Point,
            (None, Some(_)) => Decimal::Comma,
            (Some(a), Some(b)) if a.total_cmp(&b).is_ne() => {
                // Only the spreadsheets that save with semicolons group thousands by points.
                if cell.contains(',') || table.separator == Some(b';') {
                    ambiguous.get_or_insert((row.offset, cell));
                }
                continue;
            }
            _ => continue,
        };
        let (first_mark, example) = *shown.get_or_insert((mark, cell));
        if first_mark != mark {
            let message =
                format!("`{cell}` and `{example}` have different decimal marks; use one of them.");
            return Err(Mistake { offset: row.offset, message });
        }
    }
    match (shown, ambiguous) {
        (Some((mark, _)), _) => Ok(mark),
        (None, None) => Ok(Decimal::Point),
        (None, Some((offset, cell))) => Err(Mistake {
            offset,
            message: format!(
                "`{cell}` may have decimals or thousands; add `decimal = \",\"` or `decimal = \".\"` to its target."
            ),
        }),
    }
}
