//! Numbers and users' text, as a page writes them.

use crate::text::excerpt;

/// The most characters of a name. Sizes like this one bound the size of a page.
pub(super) const NAME_LENGTH: usize = 80;

/// The beginning of a user's text, safe within an element or a quoted attribute.
pub(super) fn escaped(text: &str, length: usize) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(excerpt(text, length), |text, (sign, name)| text.replace(sign, name))
}

pub(super) fn name(text: &str) -> String {
    escaped(text, NAME_LENGTH)
}

/// Every digit that is needed to give the number back.
pub(super) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

pub(super) fn rounded(value: f64, digits: usize) -> String {
    let short = format!("{value:.*e}", digits - 1).parse().ok();
    exact(short.filter(|short: &f64| short.is_finite()).unwrap_or(value))
}

/// A number at a glance.
pub(super) fn short(value: f64) -> String {
    rounded(value, 6)
}

/// A count with its thousands apart.
pub(super) fn count(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", count(thousands), number % 1000),
    }
}

/// The largest unit of which a duration has at least two, and its length in seconds.
pub(super) fn time_unit(seconds: f64) -> (&'static str, f64) {
    let units = [("days", 86400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0)];
    units.into_iter().find(|(_, length)| seconds >= 2.0 * length).unwrap_or(("ms", 1e-3))
}
