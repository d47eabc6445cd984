//! Formats such as `.10e` or `12.4f`, which mean what they mean in Python.

use std::sync::LazyLock;

use regex::Regex;

use crate::value::Value;

/// The precision of a format that gives none, as in C and Python.
const DEFAULT_PRECISION: usize = 6;
/// This many significant digits give back any double.
const ALL_DIGITS: usize = 17;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    align: Option<char>,
    /// What stands before a number that is not negative.
    plus: Option<char>,
    pads_with_zeros: bool,
    width: usize,
    precision: Option<usize>,
    /// One of `eEfFgGds`.
    style: char,
}

/// The numbers that some formats all write exactly.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Precision {
    pub(crate) significant_digits: Option<usize>,
    pub(crate) decimals: Option<usize>,
}

impl Precision {
    pub(crate) fn coarsest(self, other: Self) -> Self {
        let least = |a: Option<usize>, b| a.into_iter().chain(b).min();
        Self {
            significant_digits: least(self.significant_digits, other.significant_digits),
            decimals: least(self.decimals, other.decimals),
        }
    }

    /// The distance between such numbers near `x`.
    pub(crate) fn spacing(self, x: f64) -> f64 {
        let by_digits = |digits| 10f64.powf(x.abs().log10().floor() + 1.0 - digits as f64);
        let by_decimals = |decimals| 10f64.powf(-(decimals as f64));
        self.significant_digits.map_or(0.0, by_digits).max(self.decimals.map_or(0.0, by_decimals))
    }
}

impl Format {
    pub(super) fn parse(text: &str) -> Option<Self> {
        static SYNTAX: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"^([<>])?([+ ])?(0)?([0-9]{1,3})?(?:\.([0-9]{1,3}))?([eEfFgGds])$")
                .expect("the pattern is valid")
        });
        let parts = SYNTAX.captures(text)?;
        let letter = |group| parts.get(group)?.as_str().chars().next();
        let count = |group| parts.get(group)?.as_str().parse().ok();
        let format = Self {
            align: letter(1),
            plus: letter(2),
            pads_with_zeros: letter(3).is_some(),
            width: count(4).unwrap_or(0),
            precision: count(5),
            style: letter(6)?,
        };
        Some(format).filter(|format| format.precision.is_none() || !"ds".contains(format.style))
    }

    pub(super) fn is_for_text(self) -> bool {
        self.style == 's'
    }

    pub(crate) fn precision(self) -> Precision {
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION);
        let (digits, decimals) = match self.style.to_ascii_lowercase() {
            'e' => (Some(precision + 1), None),
            'g' => (Some(precision.max(1)), None),
            'f' => (None, Some(precision)),
            'd' => (None, Some(0)),
            _ => (None, None),
        };
        Precision { significant_digits: digits.filter(|digits| *digits < ALL_DIGITS), decimals }
    }

    /// The number that the program would read.
    pub(crate) fn rounded(self, number: f64) -> f64 {
        self.digits(number.abs()).parse().map_or(number, |size: f64| size.copysign(number))
    }

    pub(super) fn write(self, value: &Value) -> String {
        let (sign, body, default_align) = match value {
            Value::Text(text) => (None, text.clone(), '<'),
            Value::Real(number) | Value::Whole(number) => {
                (if *number < 0.0 { Some('-') } else { self.plus }, self.digits(number.abs()), '>')
            }
        };
        let sign = sign.map(String::from).unwrap_or_default();
        let room = self.width.saturating_sub(sign.len() + body.chars().count());
        match self.align.unwrap_or(default_align) {
            '<' => format!("{sign}{body}{}", " ".repeat(room)),
            _ if self.pads_with_zeros => format!("{sign}{}{body}", "0".repeat(room)),
            _ => format!("{}{sign}{body}", " ".repeat(room)),
        }
    }

    fn digits(self, size: f64) -> String {
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION);
        let text = match self.style.to_ascii_lowercase() {
            'e' => {
                let (mantissa, exponent) = scientific(size, precision);
                format!("{mantissa}e{exponent:+03}")
            }
            'f' => format!("{size:.precision$}"),
            'g' => general(size, precision.max(1)),
            _ => format!("{size:.0}"),
        };
        if self.style.is_ascii_uppercase() { text.to_ascii_uppercase() } else { text }
    }
}

fn scientific(number: f64, decimals: usize) -> (String, i32) {
    let text = format!("{number:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// C's `%g`: at most this many significant digits, with an exponent only for a large or small
/// number.
pub(crate) fn general(number: f64, digits: usize) -> String {
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
            .to_owned()
    };
    let (mantissa, exponent) = scientific(number, digits - 1);
    if (-4..digits as i32).contains(&exponent) {
        trimmed(&format!("{number:.*}", (digits as i32 - 1 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(&mantissa))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats_write_what_python_writes() {
        let cases = [
            (".3e", 0.9999, "9.999e-01"),
            ("12.2E", -1.5e120, "  -1.50E+120"),
            ("e", 0.0, "0.000000e+00"),
            ("+.1f", 2.0, "+2.0"),
            (" .1f", 2.0, " 2.0"),
            ("08.2f", -3.5, "-0003.50"),
            ("<6.1f", 3.5, "3.5   "),
            ("05d", 42.0, "00042"),
            (".3g", 1000.0, "1e+03"),
            (".4g", 1000.0, "1000"),
            ("g", 0.00012, "0.00012"),
            (".2G", 0.000012, "1.2E-05"),
        ];
        for (format, number, text) in cases {
            assert_eq!(Format::parse(format).unwrap().write(&Value::Real(number)), text);
        }
        assert_eq!(Format::parse("6s").unwrap().write(&Value::Text("mild".into())), "mild  ");
    }
}
