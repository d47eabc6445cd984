//! Numbers as spreadsheets write them, with either decimal mark and with grouped thousands.

use crate::output::number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The cell's number, if this is its decimal mark.
    pub(super) fn read(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
        let is_gap = |c: char| c == other || c.is_whitespace() || "'’".contains(c);
        let groups: Vec<_> = whole.trim_start_matches(['+', '-', '−']).split(is_gap).collect();
        let is_grouped = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
            && (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !is_grouped || fraction.contains(other) {
            return None;
        }
        number(&(whole.replace(is_gap, "") + &fraction.replace(mark, ".")))
    }
}

pub(super) fn is_numeric(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || Decimal::Point.read(cell).or_else(|| Decimal::Comma.read(cell)).is_some()
}
