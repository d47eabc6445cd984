/// Why a policy refused a setting.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PolicyError {
    /// A constant lies outside its range.
    #[error("{name} is {value}, but must be {range}")]
    #[non_exhaustive]
    Constant {
        /// The constant's name.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The values allowed.
        range: &'static str,
    },
}

type Checked<T = f64> = Result<T, PolicyError>;

pub(crate) fn require(name: &'static str, value: f64, holds: bool, range: &'static str) -> Checked {
    if holds { Ok(value) } else { Err(PolicyError::Constant { name, value, range }) }
}

pub(crate) fn fraction(name: &'static str, value: f64) -> Checked {
    require(name, value, value > 0.0 && value < 1.0, "in (0, 1)")
}

pub(crate) fn weight(name: &'static str, value: f64) -> Checked {
    require(name, value, (0.0..=1.0).contains(&value), "in [0, 1]")
}

pub(crate) fn positive(name: &'static str, value: f64) -> Checked {
    require(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

pub(crate) fn nonnegative(name: &'static str, value: f64) -> Checked {
    require(name, value, value >= 0.0, "at least 0")
}

pub(crate) fn above_one(name: &'static str, value: f64) -> Checked {
    require(name, value, value > 1.0 && value.is_finite(), "above 1 and finite")
}

pub(crate) fn count(name: &'static str, value: usize) -> Checked<usize> {
    require(name, value as f64, value > 0, "at least 1").map(|_| value)
}

/// Two thresholds on the ratio, with `0 ≤ lower ≤ upper < 1` and `upper > 0`.
pub(crate) fn thresholds(lower: f64, upper: f64) -> Checked<(f64, f64)> {
    fraction("the upper threshold", upper)?;
    require("the lower threshold", lower, (0.0..=upper).contains(&lower), "in [0, upper]")?;
    Ok((lower, upper))
}

/// Defines builder methods, each of which checks one constant with a function of this module.
macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $check:ident;)*) => {$(
        $(#[$doc])*
        ///
        /// # Errors
        /// If the value is out of this range.
        pub fn $name(mut self, value: $type) -> Result<Self, $crate::PolicyError> {
            self.$name = $crate::error::$check(stringify!($name), value)?;
            Ok(self)
        }
    )*};
}
pub(crate) use setters;
