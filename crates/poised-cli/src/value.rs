//! A variable's or a constant's value, as programs and people get to see it.

use std::fmt;

use serde::{Serialize, Serializer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Real(f64),
    /// It is written with no decimal point.
    Whole(f64),
    Text(String),
}

/// A number gets the fewest digits that give it back exactly.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(number) => write!(formatter, "{number:?}"),
            // Adding zero turns -0 into 0.
            Self::Whole(number) => write!(formatter, "{:.0}", number + 0.0),
            Self::Text(text) => formatter.write_str(text),
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Whole(number) if number.abs() < i64::MAX as f64 => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Real(number) | Self::Whole(number) => serializer.serialize_f64(*number),
            Self::Text(text) => serializer.serialize_str(text),
        }
    }
}
