//! A box round the origin.

use crate::error::{StepError, check_length, require};

/// Bounds beyond this many radii are ignored. The margin is far above a step's rounding.
const NEAR_SPHERE: f64 = 1.001;
/// Bounds whose breakpoints `t` agree within this factor are reached together.
const SAME_TIME: f64 = 1.0 + 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds<'a> {
    pub(crate) lower: &'a [f64],
    pub(crate) upper: &'a [f64],
}

impl<'a> Bounds<'a> {
    pub(crate) fn new(lower: &'a [f64], upper: &'a [f64], n: usize) -> Result<Self, StepError> {
        check_length("the lower bound", lower.len(), n)?;
        check_length("the upper bound", upper.len(), n)?;
        require(lower.iter().all(|bound| *bound <= 0.0), "the lower bound", "at most 0")?;
        require(upper.iter().all(|bound| *bound >= 0.0), "the upper bound", "at least 0")?;
        Ok(Self { lower, upper })
    }

    /// Whether a bound lies in the ball, or within rounding of it.
    pub(crate) fn cuts(self, radius: f64) -> bool {
        let reach = NEAR_SPHERE * radius;
        self.lower.iter().zip(self.upper).any(|(lower, upper)| *lower >= -reach || *upper <= reach)
    }

    /// The bound that variable `i` approaches when it changes at this rate.
    #[inline]
    pub(crate) fn ahead(self, i: usize, rate: f64) -> f64 {
        if rate > 0.0 { self.upper[i] } else { self.lower[i] }
    }

    /// The breakpoint: the `t` at which `from + t · rate` reaches a bound of variable `i`.
    #[inline]
    pub(crate) fn arrival(self, i: usize, from: f64, rate: f64) -> f64 {
        if rate == 0.0 { f64::INFINITY } else { (self.ahead(i, rate) - from) / rate }
    }

    #[inline]
    pub(crate) fn clamp(self, i: usize, value: f64) -> f64 {
        value.max(self.lower[i]).min(self.upper[i])
    }

    /// `from + t · rate`, or exactly the bound of variable `i` once `t` reaches its breakpoint.
    #[inline]
    pub(crate) fn travel(self, i: usize, from: f64, rate: f64, t: f64) -> f64 {
        if self.arrival(i, from, rate) <= t * SAME_TIME {
            self.ahead(i, rate)
        } else {
            self.clamp(i, from + t * rate)
        }
    }
}
