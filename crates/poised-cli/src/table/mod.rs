//! Finds a table among other lines, whatever separates its cells.

mod measured;
mod simulated;
mod spelling;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::fmt;

pub(crate) use self::measured::{Request, Unusable, measured};
pub(crate) use self::simulated::simulated;
pub(crate) use self::spelling::Decimal;
use self::spelling::is_numeric;
use crate::text;

/// In the order of trial. A comma comes late, since it may be a decimal one. `None` is any blanks.
const SEPARATORS: [Option<u8>; 5] = [Some(b'\t'), Some(b';'), Some(b'|'), Some(b','), None];

#[derive(Clone, Debug)]
pub(crate) enum Column {
    Named(String),
    /// Counted from 1.
    Numbered(usize),
}

impl fmt::Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => write!(formatter, "column `{name}`"),
            Self::Numbered(number) => write!(formatter, "column {number}"),
        }
    }
}

struct Row {
    /// Where it begins in the text.
    offset: usize,
    /// Trimmed, and without empty ones at the end. There is at least one.
    cells: Vec<String>,
    /// The number of cells before the empty ones were dropped.
    width: usize,
    is_comment: bool,
}

struct Table {
    separator: Option<u8>,
    header: Option<Row>,
    /// All from the table's beginning to the end of the text, but for comments and empty rows.
    rows: Vec<Row>,
    /// The index of each wanted column.
    indices: Vec<usize>,
}

impl Row {
    fn new<'a>(offset: usize, cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut cells: Vec<_> = cells.map(|cell| cell.trim().to_owned()).collect();
        let width = cells.len();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        // `#N/A` and its like are a spreadsheet's errors.
        let is_error = |cell: &str| {
            cell == "#N/A" || cell.len() > 2 && cell.ends_with(['!', '?']) && !cell.contains(' ')
        };
        let is_comment = cells[0].starts_with(['#', '%']) && !is_error(&cells[0]);
        Some(Self { offset, cells, width, is_comment })
    }

    fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_numeric(cell)).count()
    }

    /// The columns of this heading: those spelled the same, or else in another case or spacing.
    fn headed(&self, name: &str) -> Vec<usize> {
        let plain = |text: &str| text.split_whitespace().collect::<String>().to_lowercase();
        let those = |is_alike: &dyn Fn(&str) -> bool| {
            let heading = |i| {
                if i == 0 { self.cell(0).trim_start_matches(['#', '%', ' ']) } else { self.cell(i) }
            };
            (0..self.cells.len())
                .filter(|i| is_alike(self.cell(*i)) || is_alike(heading(*i)))
                .collect::<Vec<_>>()
        };
        let same = those(&|cell| cell == name);
        if same.is_empty() { those(&|cell| plain(cell) == plain(name)) } else { same }
    }

    fn could_be_header(&self) -> bool {
        2 * self.numbers() < self.cells.len()
    }
}

fn split(text: &str, separator: Option<u8>) -> Vec<Row> {
    let Some(separator) = separator else {
        let mut offset = 0;
        let row = |line: &str| {
            offset += line.len();
            let mut row = Row::new(offset - line.len(), line.split_whitespace())?;
            // In `# time value`, the mark is no column.
            if row.is_comment && row.cells.len() > 1 && row.cells[0].len() == 1 {
                row.cells.remove(0);
                row.width -= 1;
            }
            Some(row)
        };
        return text.split_inclusive('\n').filter_map(row).collect();
    };
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let row = |record: csv::StringRecord| {
        let offset = record.position().map_or(0, |position| position.byte() as usize);
        // The position is that of any blank lines before the record.
        let blank = text[offset..].len() - text[offset..].trim_start_matches('\n').len();
        // The reader leaves the quotes of a cell that has a space before them.
        Row::new(offset + blank, record.iter().map(|cell| cell.trim().trim_matches('"')))
    };
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(row).collect()
}

impl Table {
    /// The first table that has these columns. The error completes "the file ...".
    fn find(text: &str, columns: &[&Column]) -> Result<Self, String> {
        let candidates = SEPARATORS
            .into_iter()
            .filter(|separator| separator.is_none_or(|byte| text.as_bytes().contains(&byte)))
            .map(|separator| (separator, split(text, separator)));
        let name = columns.iter().find_map(|column| match column {
            Column::Named(name) => Some(name),
            Column::Numbered(_) => None,
        });
        let mut table = match name {
            Some(name) => Self::under_heading(candidates, name)?,
            None => Self::without_heading(candidates, columns)?,
        };
        table.rows.retain(|row| !row.is_comment);
        table.indices =
            columns.iter().map(|column| table.index(column)).collect::<Result<_, _>>()?;
        Ok(table)
    }

    fn under_heading(
        candidates: impl Iterator<Item = (Option<u8>, Vec<Row>)>,
        name: &str,
    ) -> Result<Self, String> {
        let (mut headings, mut is_named) = (Vec::new(), false);
        for (separator, mut rows) in candidates {
            let least_width = if separator.is_some() { 2 } else { 1 };
            // A title may hold the name too, so the header is the last such row before the numbers.
            let mut header: Option<(usize, usize)> = None;
            let begins = rows.iter().enumerate().any(|(i, row)| {
                if row.width >= least_width
                    && row.could_be_header()
                    && let Some(index) = row.headed(name).first()
                {
                    header = Some((i, *index));
                    return false;
                }
                header.is_some_and(|(header, index)| {
                    !row.is_comment
                        && (separator.is_some() || row.width == rows[header].width)
                        && (is_numeric(row.cell(index)) || is_numeric(row.cell(0)))
                })
            });
            if let (Some((header, _)), true) = (header, begins) {
                let body = rows.split_off(header + 1);
                return Ok(Self { separator, header: rows.pop(), rows: body, indices: Vec::new() });
            }
            is_named |= header.is_some();
            if headings.is_empty() {
                let is_header = |pair: &&[Row]| {
                    pair[0].width >= least_width
                        && pair[0].could_be_header()
                        && !pair[1].could_be_header()
                };
                headings = rows
                    .windows(2)
                    .find(is_header)
                    .map_or(Vec::new(), |pair| pair[0].cells.clone());
            }
        }
        Err(if is_named {
            format!("has no row of numbers, one for each heading, under `{name}`")
        } else {
            no_such_column(name, &headings)
        })
    }

    /// The separator that gives the most rows of numbers is the right one. Of two that give as
    /// many, it is the one that splits the headings too.
    fn without_heading(
        candidates: impl Iterator<Item = (Option<u8>, Vec<Row>)>,
        columns: &[&Column],
    ) -> Result<Self, String> {
        let numbers = columns.iter().filter_map(|column| match column {
            Column::Numbered(number) => Some(*number),
            Column::Named(_) => None,
        });
        let last = numbers.clone().max().unwrap_or(1);
        let is_data = |row: &Row, separator: Option<u8>| {
            let mut wanted = numbers.clone().map(|number| row.cell(number - 1));
            !row.is_comment
                && row.width >= last
                && match separator {
                    None => row.numbers() == row.width,
                    Some(_) => {
                        row.width >= 2
                            && !row.could_be_header()
                            && wanted.all(|cell| cell.is_empty() || is_numeric(cell))
                    }
                }
        };
        let table = |(separator, mut rows): (_, Vec<Row>)| {
            let count = rows.iter().filter(|row| is_data(row, separator)).count();
            let mut first = rows.iter().position(|row| is_data(row, separator))?;
            // A first row with a bad cell is still the table's, and must not pass for a heading.
            while first > 0
                && rows[first - 1].width == rows[first].width
                && is_numeric(rows[first - 1].cell(0))
            {
                first -= 1;
            }
            let body = rows.split_off(first);
            let header =
                rows.into_iter().rfind(|row| row.width == body[0].width && row.could_be_header());
            Some((count, Self { separator, header, rows: body, indices: Vec::new() }))
        };
        let rank = |(count, table): &(usize, Self)| Reverse((*count, table.header.is_some()));
        let (_, table) = (candidates.filter_map(table).min_by_key(rank))
            .ok_or_else(|| format!("has no row of numbers with a column {last}"))?;
        Ok(table)
    }

    fn index(&self, column: &Column) -> Result<usize, String> {
        match (column, &self.header) {
            (Column::Numbered(number), _) => Ok(number - 1),
            (Column::Named(name), None) => Err(no_such_column(name, &[])),
            (Column::Named(name), Some(header)) => match header.headed(name)[..] {
                [index] => Ok(index),
                [] => Err(no_such_column(name, &header.cells)),
                _ => Err(format!("has several columns `{name}`; give the column's number")),
            },
        }
    }

    /// Why the row's cells cannot be matched with the columns, if they cannot.
    fn misfit(&self, row: &Row, width: usize) -> Option<String> {
        let hint = match self.separator {
            Some(b',') if row.cells.len() > width => "; do its numbers have decimal commas?",
            Some(_) if row.cells.len() > width => "",
            None if row.width != width => "; with blanks between them, no cell may be empty",
            _ => return None,
        };
        Some(format!("a row has {} cells for {width} columns{hint}", row.cells.len()))
    }
}

fn no_such_column(name: &str, headings: &[String]) -> String {
    let headings: Vec<_> = headings.iter().filter(|cell| !cell.is_empty()).collect();
    if headings.is_empty() {
        return format!("has no column `{name}`; without headings, give the column's number");
    }
    let advice = text::excerpt(&text::suggest(name, &headings), 300);
    format!("has no column `{name}`; {}", advice.trim_end_matches('.'))
}
