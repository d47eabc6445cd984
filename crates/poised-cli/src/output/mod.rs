//! Finds numbers in what a program prints or writes.

mod extraction;
mod number;
mod printed;
#[cfg(test)]
mod tests;
pub(crate) mod unit;

pub(crate) use self::extraction::{Extraction, Found, Method, Take};
pub(crate) use self::number::number;
pub(crate) use self::printed::Printed;
use crate::text;

/// Why there is no value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Nothing stands where it was looked for. The words complete "the output ...".
    Missing(String),
    /// What stands there is no number, or could be read in two ways.
    Unclear(String),
}

/// A program's output as plain text.
pub(crate) fn decode(bytes: &[u8]) -> String {
    without_colours(&text::decode_lossy(bytes))
}

/// Drops a terminal's escape sequences, and the invisible padding of C strings and DOS files.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| {
        let piece = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == '?');
        piece.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(piece)
    });
    std::iter::once(first).chain(rest).collect::<String>().replace(['\0', '\x1a', '\u{200B}'], "")
}
