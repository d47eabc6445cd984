//! The kernel's hyperparameters, learned from the values by maximum likelihood: the weight of the
//! cubic term and, with noise, the ridge (the noise's variance).

use poised_interp::{Evidence, InterpError, Interpolation, Kernel};
use poised_linalg::vector;

/// The initial cubic weight.
const FIRST_CUBIC: f64 = 0.05;
/// The cubic weight is at most this times the number of variables.
const MOST_CUBIC: f64 = 0.012;

/// When the radius changes, the cubic weight scales as `radius^CUBIC_POWER`. Taylor's theorem gives
/// the power 2, but the radius shrinks most where the third derivatives are large.
const CUBIC_POWER: f64 = 0.7;

/// The quartic weight is `QUARTIC · cubic²`.
const QUARTIC: f64 = 1.0;

/// A factor on the likeliest cubic weight. Steps extrapolate beyond the points, which needs more of
/// the cubic term than the fit does.
const CUBIC_BIAS: f64 = 1.3;

/// Damping of the updates: a weight is multiplied by `factor^min(1, rate · new points)`, where
/// `factor` is the change that the likelihood asks for.
const CUBIC_RATE: f64 = 0.8;
const RIDGE_RATE: f64 = 0.8;

/// The initial ridge, so small that the regression starts out as an interpolation.
const FIRST_RIDGE: f64 = 1e-6;

/// Limits that keep the weights recoverable. The updates are multiplicative, and the likelihood is
/// blind to a term that is lost in rounding or that swamps all the others.
const LEAST_CUBIC: f64 = 1e-10;
const LEAST_RIDGE: f64 = 1e-8;
const MOST_RIDGE: f64 = 1e3;

/// One update changes a weight by at most this factor.
const MOST_ADVICE: f64 = 100.0;

/// The ridge at the noise floor: the noise's standard deviation is then `√0.04`, a fifth, of the
/// quadratic term's change over one radius.
const DROWNING_RIDGE: f64 = 0.04;

#[derive(Clone, Debug, Default)]
pub(super) struct Prior {
    /// None for a term that the kernel lacks.
    cubic: Option<f64>,
    ridge: Option<f64>,
    /// Whether the set can hold a full quadratic's points. Fewer say little about the cubic term.
    learns_cubic: bool,
    /// The radius at the last factorization, which is the kernel's unit of length.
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
        // The ridge is (noise / quadratic term)², and that term grows as radius².
        self.ridge =
            self.ridge.map(|ridge| (ridge / growth.powi(4)).clamp(LEAST_RIDGE, MOST_RIDGE));
        let kernel = self
            .cubic
            .map_or(base, |cubic| base.with_cubic(cubic).with_quartic(QUARTIC * cubic * cubic));
        self.ridge.map_or(kernel, |ridge| kernel.with_ridge(ridge))
    }

    /// Moves the kernel's weights toward those that maximize the likelihood of
    /// `Σ weightsᵢ outputᵢ`. The more points are `new`, the farther they move.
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
