//! How a black box's outputs combine into one value.

use crate::math::{dot, largest};

/// The function `h` in the objective `h(c(x))`, where `c` is the black box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outer {
    /// The only output is the objective.
    Scalar,
    /// `Σ cᵢ²`, with no factor ½.
    Squares,
    /// `Σ |cᵢ|`.
    L1,
    /// `max cᵢ`.
    Max,
    /// `max |cᵢ|`.
    MaxAbs,
}

impl Outer {
    /// Returns `h(outputs)`. It is NaN if an output is, or if the number of outputs does not fit.
    pub fn combine(self, outputs: &[f64]) -> f64 {
        match (self, outputs) {
            (Self::Scalar, [value]) => *value,
            (Self::Scalar, _) | (_, []) => f64::NAN,
            (Self::Squares, _) => dot(outputs, outputs),
            (Self::L1, _) => outputs.iter().map(|c| c.abs()).sum(),
            (Self::Max, _) => largest(outputs.iter().copied()),
            (Self::MaxAbs, _) => largest(outputs.iter().map(|c| c.abs())),
        }
    }

    /// One of `scalar`, `squares`, `l1`, `max` and `max_abs`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Squares => "squares",
            Self::L1 => "l1",
            Self::Max => "max",
            Self::MaxAbs => "max_abs",
        }
    }
}
