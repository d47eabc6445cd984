//! Units after numbers, as far as their prefixes go.

use super::number::{number, numbers};
use crate::text::excerpt;

/// Each prefix with its power of ten: those of the SI, and SPICE's spellings of micro and mega.
#[rustfmt::skip]
const PREFIXES: &[(&str, i32)] = &[
    ("f", -15), ("p", -12), ("n", -9), ("u", -6), ("µ", -6), ("μ", -6), ("m", -3), ("c", -2),
    ("h", 2), ("k", 3), ("K", 3), ("M", 6), ("meg", 6), ("Meg", 6), ("MEG", 6), ("G", 9), ("T", 12),
];
const SPELLED_PREFIXES: &[&str] =
    &["pico", "nano", "micro", "milli", "centi", "kilo", "mega", "giga"];
/// The units by which a prefix is told from the first letter of a remark.
#[rustfmt::skip]
const UNITS: &[&str] = &[
    "s", "sec", "m", "g", "t", "A", "V", "v", "W", "F", "H", "Hz", "hz", "N", "Nm", "Pa", "J", "C", "S", "T", "K",
    "Ohm", "Ohms", "ohm", "ohms", "Ω", "Ω", "L", "l", "M", "mol", "eV", "bar", "rad", "Wh", "Ah", "VA", "B",
    "bit", "bps", "cal", "Wb", "Gy", "Sv", "Bq",
];

fn power(prefix: &str) -> Option<i32> {
    let known = PREFIXES.iter().find(|(known, _)| *known == prefix).map(|(_, power)| *power);
    known.or(prefix.is_empty().then_some(0))
}

/// The first word of what follows a number, without brackets or punctuation.
pub(crate) fn first_word(rest: &str) -> &str {
    let word = rest.split_whitespace().next().unwrap_or_default();
    word.trim_matches(['(', ')', '[', ']', ',', ';', '.'])
}

/// The letters that a unit begins with, which are what a prefix belongs to: `mm` of `mm/s`.
fn head(unit: &str) -> &str {
    unit.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default()
}

/// Whether the word is a prefix, or a unit with one.
pub(crate) fn has_prefix(word: &str) -> bool {
    let prefixed = |(prefix, _): &(&str, i32)| match head(word).strip_prefix(prefix) {
        // On their own these are kelvin, tesla and hours.
        Some("") => word == *prefix && !["K", "T", "h"].contains(prefix),
        unit => unit.is_some_and(|unit| UNITS.contains(&unit)),
    };
    PREFIXES.iter().any(prefixed) || SPELLED_PREFIXES.iter().any(|prefix| word.starts_with(prefix))
}

/// Whether the word is a unit or a prefix, rather than a remark.
pub(super) fn is_unit(word: &str) -> bool {
    has_prefix(word) || UNITS.contains(&head(word))
}

/// The power of ten that takes a number in the unit `from` to the unit `to`, if they differ by a
/// prefix at most.
pub(crate) fn shift(from: &str, to: &str) -> Option<i32> {
    let by_common_unit = from.char_indices().find_map(|(at, _)| {
        let (prefix, unit) = from.split_at(at);
        // In `mm2` the prefix is squared too.
        let has_exponent = unit[head(unit).len()..]
            .starts_with(|c: char| c.is_numeric() || "^-⁻".contains(c))
            || unit[head(unit).len()..].starts_with("**");
        let shift = power(prefix)? - power(to.strip_suffix(unit)?)?;
        (shift == 0 || !has_exponent).then_some(shift)
    });
    // SPICE leaves the unit out, as in `4.7k`.
    by_common_unit.or_else(|| power(from).filter(|_| !has_prefix(to)))
}

/// The number and the unit of a word such as `4.7k`.
pub(super) fn attached(word: &str) -> Option<(&str, &str)> {
    let letters = word.char_indices().rev().filter(|(_, c)| c.is_alphabetic());
    let mut splits = letters.map(|(at, _)| word.split_at(at));
    splits.find(|(digits, unit)| {
        digits.ends_with(|c: char| c.is_ascii_digit() || c == '.')
            && number(digits).is_some()
            && is_unit(unit)
    })
}

/// The numbers that a text begins with, converted to `unit`. A number with no unit is in that one
/// already.
pub(super) fn convert(text: &str, unit: &str) -> Result<Vec<f64>, String> {
    let detach =
        |word| attached(word).map_or(word.to_owned(), |(digits, unit)| format!("{digits} {unit}"));
    let spaced = text.split_whitespace().map(detach).collect::<Vec<_>>().join(" ");
    let (mut converted, mut rest) = (Vec::new(), spaced.as_str());
    loop {
        let (values, after) = numbers(rest)?;
        let word = first_word(after);
        let refusal =
            || format!("`{}` cannot be converted to the unit `{unit}`", excerpt(text, 60));
        let shift = if word.is_empty() { 0 } else { shift(word, unit).ok_or_else(refusal)? };
        if shift != 0 && values.len() > 1 {
            return Err(format!("`{}` has one prefix for several numbers", excerpt(text, 60)));
        }
        converted.extend(values.iter().map(|value| shifted(*value, shift)));
        rest = after.split_once(' ').map_or("", |(_, rest)| rest);
        if rest.split(' ').next().and_then(number).is_none() {
            return Ok(converted);
        }
    }
}

/// Moves the decimal point in the digits, since a product would add a rounding error that hides
/// how many were printed.
fn shifted(value: f64, shift: i32) -> f64 {
    format!("{value}e{shift}").parse().unwrap_or(value)
}
