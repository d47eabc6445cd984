//! Bounds and linear rows.

use crate::math::{dot, largest};

/// `lower ≤ x ≤ upper`, with an infinity on each open side.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
}

impl Bounds {
    /// One lower bound for each variable.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// One upper bound for each variable.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    pub(crate) fn violation(&self, x: &[f64]) -> f64 {
        largest(x.iter().enumerate().map(|(i, &x)| excess(self.lower[i], x, self.upper[i])))
    }
}

/// `lower ≤ a·x ≤ upper`, with an infinity on an open side. Equal sides make an equality.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearRow {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl LinearRow {
    /// The vector `a`.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The least value allowed for `a·x`.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The greatest value allowed for `a·x`.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    pub(crate) fn violation(&self, x: &[f64]) -> f64 {
        excess(self.lower, dot(&self.coefficients, x), self.upper)
    }
}

fn excess(lower: f64, value: f64, upper: f64) -> f64 {
    largest([0.0, lower - value, value - upper])
}
