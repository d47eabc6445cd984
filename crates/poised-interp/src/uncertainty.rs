use poised_linalg::{Matrix, vector};

use crate::Interpolation;
use crate::error::{InterpError, require};

/// The power iterations that turn a direction toward the least known one. Any direction of large
/// variance serves, so they need not converge.
const POWER_ITERATIONS: usize = 4;

/// How uncertain the gradient at the center is, if the kernel is read as a covariance.
///
/// Let `J` be the derivative, at the center `c`, of a new point's column of the interpolation system
/// `W`. For steps in the metric, and up to a positive factor, the gradient's covariance is
///
/// ```text
/// Σ = ∇∇ᵀ k(c, c) − Jᵀ W⁻¹ J
/// ```
///
/// It depends on the points alone, so it is the same for every output.
#[derive(Clone, Debug, Default)]
pub struct Uncertainty {
    covariance: Matrix,
    /// The points' rows of `J`, and their product with the system's projector.
    slopes: Matrix,
    projected: Matrix,
    feature_gradients: Matrix,
    work: Vec<f64>,
}

impl Uncertainty {
    /// Computes the covariance, in O(p² n) work.
    ///
    /// # Errors
    /// If the set is not factorized.
    pub fn measure(&mut self, interpolation: &Interpolation) -> Result<&Matrix, InterpError> {
        interpolation.check_factorized()?;
        let Interpolation { frame, local, features, bearings, system, .. } = interpolation;
        let Self { covariance, slopes, projected, feature_gradients, work } = self;
        let (p, n, center) = (local.rows(), local.cols(), local.row(interpolation.center()));
        frame.feature_gradients(center, feature_gradients);
        vector::collect(work, bearings.dots.iter().map(|dot| frame.kernel.slope(*dot)));
        slopes.assign_weighted(local, work);
        slopes.view_mut().add_product(1.0, features.view(), feature_gradients.view());
        projected.assign_product(system.projector(), slopes.view());

        let square = vector::dot(center, center);
        let (slope, curvature) = (frame.kernel.slope(square), frame.kernel.curvature(square));
        covariance.reshape(n, n);
        for i in 0..n {
            for (j, entry) in covariance.row_mut(i).iter_mut().enumerate() {
                // The tail is (1, z), so its rows of J are a zero row above the identity.
                let of_tail = system.corner().at(i + 1, j + 1)
                    + projected[(i + 1, j)]
                    + projected[(j + 1, i)];
                *entry = curvature * center[i] * center[j] - of_tail;
            }
            covariance[(i, i)] += slope;
        }
        let (prior, explained) = (feature_gradients.view(), projected.view().block(n + 1..p, 0..n));
        covariance.view_mut().add_symmetric_product(1.0, prior.t(), prior);
        covariance.view_mut().add_symmetric_product(-1.0, explained.t(), explained);
        Ok(covariance)
    }

    /// Turns a random `direction` into a unit vector along which the slope is least known, and from
    /// then on counts that slope as known. False if no slope is uncertain.
    ///
    /// # Errors
    /// Unless the direction has an entry for each variable of the set that was last measured.
    pub fn take_least_known(&mut self, direction: &mut [f64]) -> Result<bool, InterpError> {
        let Self { covariance, work: image, .. } = self;
        require(direction.len() == covariance.rows(), "the direction", "of the set's dimension")?;
        vector::reset(image, direction.len());
        covariance.mul_vec(direction, image);
        for _ in 0..POWER_ITERATIONS {
            let size = vector::norm(image);
            if !size.is_normal() {
                return Ok(false);
            }
            direction.iter_mut().zip(&*image).for_each(|(entry, image)| *entry = image / size);
            covariance.mul_vec(direction, image);
        }
        let variance = vector::dot(direction, image);
        let is_uncertain = variance.is_normal() && variance > 0.0;
        if is_uncertain {
            covariance.add_outer(-variance.recip(), image, image);
        }
        Ok(is_uncertain)
    }
}
