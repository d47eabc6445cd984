use poised_linalg::{Matrix, vector};

use crate::error::{InterpError, require};
use crate::{Interpolation, Kernel};

/// The quadratic terms' part of the rank is found by subtracting the other terms' parts, so
/// rounding can make it negative. This floor keeps the advice finite.
const LEAST_USAGE: f64 = 1e-3;

/// The factors by which to multiply a kernel's weights, relative to its quadratic terms. Applying
/// them repeatedly is a fixed-point iteration that maximizes the likelihood of the values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// The factor for the cubic and quartic weights.
    pub cubic: f64,
    /// The factor for the ridge.
    pub ridge: f64,
    /// The standard deviation of the values' noise, if the ridge is right.
    pub noise: f64,
}

/// Estimates a kernel's weights from the values by maximum likelihood, in O(p³) work.
///
/// It compares how much of each term `Kₜ` the interpolant uses with how much it would use if the
/// kernel were the values' covariance (MacKay, "Bayesian interpolation", 1992). With `Ω` the
/// points' block of the system's inverse, `λ = Ω f` and `σ² = fᵀ Ω f / rank Ω`, that ratio is
/// `λᵀ Kₜ λ / (σ² trace(Ω Kₜ))`.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    inverse: Matrix,
    columns: Matrix,
    dots: Matrix,
    image: Vec<f64>,
    whitened: Vec<f64>,
    weights: Vec<f64>,
}

impl Evidence {
    /// The advice for these values, one for each point. None if they show no curvature.
    ///
    /// # Errors
    /// If the set is not factorized, or the number of values is wrong.
    pub fn weigh(
        &mut self,
        interpolation: &Interpolation,
        values: &[f64],
    ) -> Result<Option<Advice>, InterpError> {
        interpolation.check_factorized()?;
        let (factor, kernel) = (interpolation.system.factor(), interpolation.frame.kernel);
        require(values.len() == factor.rows(), "the values", "one for each point")?;
        vector::collect(
            &mut self.weights,
            values.iter().map(|value| value - values[interpolation.center()]),
        );
        vector::reset(&mut self.whitened, factor.cols());
        factor.t().mul_vec(&self.weights, &mut self.whitened);
        let rank = factor.cols() as f64;
        let deviation = vector::norm(&self.whitened) / rank.sqrt();
        if !deviation.is_normal() {
            return Ok(None);
        }
        vector::scale(&mut self.whitened, deviation.recip());
        factor.mul_vec(&self.whitened, &mut self.weights);

        // Each pair is [observed, expected]. Summed over all terms, both equal the rank.
        let [cubic, ridge] = self.usage(interpolation);
        let second_order =
            [0, 1].map(|k| (rank - cubic[k] - kernel.ridge * ridge[k]).max(LEAST_USAGE));
        let ratio = |[used, expected]: [f64; 2]| {
            if used > 0.0 && expected > 0.0 { used / expected } else { 1.0 }
        };
        let base = ratio(second_order);
        Ok(Some(Advice {
            cubic: ratio(cubic) / base,
            ridge: ratio(ridge) / base,
            noise: deviation * kernel.ridge.sqrt(),
        }))
    }

    /// `λᵀ K λ` and `trace(Ω K)`, for the cubic and quartic terms together, and for the identity.
    fn usage(&mut self, interpolation: &Interpolation) -> [[f64; 2]; 2] {
        let (factor, local, p) =
            (interpolation.system.factor(), interpolation.local.view(), self.weights.len());
        self.inverse.reset(p, p);
        self.inverse.view_mut().add_symmetric_product(1.0, factor, factor.t());
        self.columns.assign(local.t());
        self.dots.assign_product(local, self.columns.view());
        let Kernel { cubic, quartic, .. } = interpolation.frame.kernel;
        self.dots
            .as_mut_slice()
            .iter_mut()
            .for_each(|dot| *dot *= *dot * *dot * (cubic + quartic * *dot));
        self.image.resize(p, 0.0);
        self.dots.mul_vec(&self.weights, &mut self.image);
        let used = vector::dot(&self.image, &self.weights);
        let trace = (0..p).map(|i| self.inverse[(i, i)]).sum();
        [
            [used, vector::dot(self.dots.as_slice(), self.inverse.as_slice())],
            [vector::dot(&self.weights, &self.weights), trace],
        ]
    }
}
