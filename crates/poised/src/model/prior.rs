//! The weights of the kernel that are learned from the values: the cubic term and, with noise, the
//! ridge.

use poised_interp::{Evidence, InterpError, Interpolation, Kernel};
use poised_linalg::vector;

/// The cubic weight at first, and its limit for each variable.
const FIRST_CUBIC: f64 = 0.05;
const MOST_CUBIC: f64 = 0.012;

/// The cubic weight follows this power of the radius. Taylor's theorem says 2, but the radius
/// shrinks most where the third derivatives are large.
const CUBIC_POWER: f64 = 0.7;

/// The weight of the quartic term, over the square of the cubic's.
const QUARTIC: f64 = 1.0;

/// Predictions go beyond the points, so they want more of the cubic term than the fit does.
const CUBIC_BIAS: f64 = 1.3;

/// The share of the evidence's advice that is taken for each new point.
const CUBIC_RATE: f64 = 0.8;
const RIDGE_RATE: f64 = 0.8;

/// The ridge at first: small enough that a regression starts out as an interpolation.
const FIRST_RIDGE: f64 = 1e-6;

/// The weights stay where the evidence can still move them back: it advises by factors, and sees
/// nothing of a term that is lost in rounding or that hides all the others.
const LEAST_CUBIC: f64 = 1e-10;
const LEAST_RIDGE: f64 = 1e-8;
const MOST_RIDGE: f64 = 1e3;

/// One piece of advice changes a weight by at most this factor.
const MOST_ADVICE: f64 = 100.0;

/// At this ridge, the noise is a fifth of what the curvature does over one radius.
const DROWNING_RIDGE: f64 = 0.04;

#[derive(Clone, Debug, Default)]
pub(super) struct Prior {
    /// None for a term that the kernel lacks.
    cubic: Option<f64>,
    ridge: Option<f64>,
    /// Whether the set can outgrow a quadratic; fewer points say little of the cubic term.
    learns_cubic: bool,
    /// The unit of length that the weights are for.
    radius: Option<f64>,
    noise: Option<f64>,
    evidence: Evidence,
    values: Vec<f64>,
}

impl Prior {
    pub(super) fn new(has_cubic: bool, learns_cubic: bool, noisy: bool) -> Self {
        let (cubic, ridge) = (has_cubic.then_some(FIRST_CUBIC), noisy.then_some(FIRST_RIDGE));
        Self { cubic, ridge, learns_cubic: has_cubic && learns_cubic, ..Self::default() }
    }

    /// The noise's standard deviation, as last estimated.
    pub(super) fn noise(&self) -> Option<f64> {
        self.noise
    }

    /// The radius below which the noise hides the curvature.
    pub(super) fn noise_floor(&self) -> Option<f64> {
        Some(self.radius? * (self.ridge? / DROWNING_RIDGE).sqrt().sqrt())
    }

    /// The kernel for a factorization at this radius, in `n` variables.
    pub(super) fn kernel(&mut self, base: Kernel, radius: f64, n: usize) -> Kernel {
        let growth = radius / self.radius.replace(radius).unwrap_or(radius);
        self.cubic = self.cubic.map(|cubic| {
            (cubic * growth.powf(CUBIC_POWER)).clamp(LEAST_CUBIC, MOST_CUBIC * n as f64)
        });
        // The noise stays as it is, while the curvature's effect grows with the square of the
        // radius.
        self.ridge =
            self.ridge.map(|ridge| (ridge / growth.powi(4)).clamp(LEAST_RIDGE, MOST_RIDGE));
        let kernel = self
            .cubic
            .map_or(base, |cubic| base.with_cubic(cubic).with_quartic(QUARTIC * cubic * cubic));
        self.ridge.map_or(kernel, |ridge| kernel.with_ridge(ridge))
    }

    /// Moves the weights toward those under which the outputs' weighted sum is likeliest, the
    /// farther the more points are `new`.
    pub(super) fn learn(
        &mut self,
        interpolation: &Interpolation,
        weights: &[f64],
        new: usize,
    ) -> Result<(), InterpError> {
        if !self.learns_cubic && self.ridge.is_none() {
            return Ok(());
        }
        let set = interpolation.set();
        let sum = |outputs: &[f64]| {
            outputs.iter().zip(weights).map(|(output, weight)| output * weight).sum()
        };
        vector::collect(&mut self.values, set.values().iter_rows().map(sum));
        let Some(advice) = self.evidence.weigh(interpolation, &self.values)? else { return Ok(()) };
        let damped = |factor: f64, rate: f64| {
            factor.clamp(MOST_ADVICE.recip(), MOST_ADVICE).powf((rate * new as f64).min(1.0))
        };
        if self.learns_cubic {
            self.cubic =
                self.cubic.map(|cubic| cubic * damped(CUBIC_BIAS * advice.cubic, CUBIC_RATE));
        }
        // With few points, noise and curvature look alike.
        if set.len() >= 2 * (set.dimension() + 1) {
            self.ridge = self.ridge.map(|ridge| ridge * damped(advice.ridge, RIDGE_RATE));
            self.noise = self.ridge.map(|_| advice.noise);
        }
        Ok(())
    }
}
