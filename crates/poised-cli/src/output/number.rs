//! Numbers as programs print them. What could be read in two ways is refused.

use super::unit;
use crate::text::excerpt;

/// One number, in the notation of C or of Fortran.
pub(crate) fn number(word: &str) -> Option<f64> {
    let mut word = word.replace('−', "-").replace(['d', 'D', 'q', 'Q'], "e");
    // Fortran drops the letter of an exponent with three digits: 0.1234-105.
    if let [.., b'0'..=b'9' | b'.', b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] =
        word.as_bytes()
        && word.contains('.')
    {
        word.insert(word.len() - 4, 'e');
    }
    word.parse().ok()
}

/// The numbers that a text begins with, and the unit or remark that follows them after a space.
pub(super) fn numbers(text: &str) -> Result<(Vec<f64>, &str), String> {
    let text = text.trim().trim_end_matches([',', ';']).trim_end();
    let list = text.strip_prefix('[').and_then(|list| list.strip_suffix(']')).unwrap_or(text);
    let refusal = |why: &str| Err(format!("`{}` {why}", excerpt(text, 60)));
    let mut found = Vec::new();
    for word in list.split(|c: char| c.is_whitespace() || c == ';').filter(|word| !word.is_empty())
    {
        let pieces: Vec<_> = word.trim_end_matches(',').split(',').collect();
        let values: Option<Vec<_>> = pieces.iter().map(|piece| number(piece)).collect();
        let is_numeric =
            word.trim_start_matches(['+', '-', '−', '.', ',']).starts_with(char::is_numeric);
        if is_numeric && pieces.len() > 1 && !pieces.iter().all(|piece| piece.contains('.')) {
            return refusal(
                "has a decimal comma or a thousands separator; print a decimal point, as LC_ALL=C does",
            );
        }
        match values {
            Some(values) => found.extend(values),
            None if unit::attached(word).is_some() => {
                return refusal(
                    "is not a number; to convert its prefix or unit, give this value a `unit` under [outputs]",
                );
            }
            None if found.is_empty() || is_numeric || continues_a_number(word) => {
                return refusal("is not a number");
            }
            None => return Ok((found, &list[word.as_ptr().addr() - list.as_ptr().addr()..])),
        }
    }
    if found.is_empty() { refusal("is not a number") } else { Ok((found, "")) }
}

/// Whether a word after a number would change its value, as in `1.5 E-3` or `2 x 10^3`, or stands
/// for numbers left out.
pub(super) fn continues_a_number(word: &str) -> bool {
    let rest = word.strip_prefix(['.', 'x', '×', '·', '*', '/', '^', '+', '-', 'e', 'E', 'd', 'D']);
    rest.is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit() || "+-.^*".contains(c)))
}
