//! A table that a program has printed, perhaps over several pages and between lines of its log.

use super::spelling::is_numeric;
use super::{Column, Row, Table};
use crate::output::{Fault, number};
use crate::text::excerpt;

/// The numbers of each of these columns. With `is_one_block`, the table ends at the first line of
/// text; otherwise at other headings, or at rows of another width.
pub(crate) fn simulated(
    text: &str,
    columns: &[&Column],
    is_one_block: bool,
) -> Result<Vec<Vec<f64>>, Fault> {
    let table = Table::find(text, columns).map_err(Fault::Missing)?;
    let has_value = |row: &Row| table.indices.iter().all(|index| is_numeric(row.cell(*index)));
    // Rows begin with a number, unless the first column holds labels.
    let first = table.rows.iter().position(|row| is_numeric(row.cell(0)) || has_value(row));
    let rows = &table.rows[first.unwrap_or(table.rows.len())..];
    let Some(first) = rows.first() else {
        return Err(Fault::Missing(format!("has no number in {}", columns[0])));
    };
    let is_labelled = !is_numeric(first.cell(0));
    let width = table.header.as_ref().unwrap_or(first).width;
    let is_row = |row: &Row| {
        if is_labelled { row.width == width && row.numbers() > 0 } else { is_numeric(row.cell(0)) }
    };
    let is_page_break = |row: &Row| {
        let is_rule = !row.cells.iter().any(|cell| cell.contains(char::is_alphanumeric));
        is_rule || table.header.as_ref().is_some_and(|header| header.cells == row.cells)
    };
    // A line of the log may have as many words as the table has columns, but headings stand apart.
    let follows_gap = |row: &Row| {
        let line_before = text[..row.offset].lines().next_back().unwrap_or_default();
        !line_before.contains(char::is_alphanumeric)
    };
    let (mut lists, mut follows_text) = (vec![Vec::new(); columns.len()], false);
    for row in rows.iter().filter(|row| !is_page_break(row)) {
        if !is_row(row) {
            let is_other_header = row.width == width && row.numbers() == 0 && follows_gap(row);
            if is_one_block || is_other_header {
                break;
            }
            follows_text = true;
            continue;
        }
        match table.misfit(row, width) {
            Some(_) if follows_text => break,
            Some(misfit) => {
                return Err(Fault::Unclear(format!(
                    "{misfit}: `{}`",
                    excerpt(&row.cells.join(" "), 80)
                )));
            }
            None => follows_text = false,
        }
        for ((list, index), column) in lists.iter_mut().zip(&table.indices).zip(columns) {
            let cell = row.cell(*index);
            let why = if cell.contains(',') { "has a decimal comma" } else { "is not a number" };
            let refusal = || Fault::Unclear(format!("`{}` in {column} {why}", excerpt(cell, 60)));
            list.push(number(cell).ok_or_else(refusal)?);
        }
    }
    Ok(lists)
}
