//! The step in a ball from an eigendecomposition: slower than by Cholesky, but it handles the hard
//! case.

use poised_linalg::{Matrix, SymmetricEigen, vector};

use super::secular;
use crate::scaling::UnitModel;

/// An eigenvalue's rounding error, as a share of the largest.
const EIGENVALUE_NOISE: f64 = 8.0 * f64::EPSILON;
/// The relative error in the step's length: a little above the rounding of its sum.
const LENGTH_TOLERANCE: f64 = 1e-14;
/// A step that achieves less than this fraction of the decrease which the eigenvalues predict was
/// misled by their rounding errors.
const LEAST_DELIVERED: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Spectral {
    eigen: SymmetricEigen,
    weights: Vec<f64>,
    poles: Vec<f64>,
    coordinates: Vec<f64>,
}

impl Spectral {
    /// Allocates for matrices of this order, by decomposing the identity.
    pub(super) fn reserve(&mut self, identity: &Matrix) {
        let _ = self.eigen.factorize(identity.view());
        for list in [&mut self.weights, &mut self.poles, &mut self.coordinates] {
            vector::reset(list, identity.rows());
        }
    }

    /// Sets `step` and returns its multiplier.
    pub(super) fn solve(&mut self, model: &mut UnitModel, step: &mut [f64]) -> f64 {
        if self.eigen.factorize(model.hessian.view()).is_err() {
            step.fill(0.0);
            return 0.0;
        }
        vector::reset(&mut self.weights, step.len());
        self.eigen.vectors().mul_vec(&model.gradient, &mut self.weights);
        let multiplier = self.solve_with_floor(f64::NEG_INFINITY, model.radius, step);
        let pull = vector::dot(&self.weights, &self.coordinates);
        let expected = 0.5 * (pull - multiplier * model.radius * model.radius);
        if model.value(step) <= LEAST_DELIVERED * expected && !model.is_noise(-expected, step) {
            return multiplier;
        }
        // The step followed an eigenvalue that is all rounding error.
        let noise = EIGENVALUE_NOISE * vector::max_abs(self.eigen.values());
        self.solve_with_floor(noise, model.radius, step)
    }

    /// Solves as if no eigenvalue were below `floor`.
    fn solve_with_floor(&mut self, floor: f64, radius: f64, step: &mut [f64]) -> f64 {
        let values = self.eigen.values();
        let lift = (-values[0].max(floor)).max(0.0);
        vector::collect(&mut self.poles, values.iter().map(|value| value.max(floor) + lift));
        let shift = secular::root(&self.poles, &self.weights, radius, LENGTH_TOLERANCE);
        let terms = self.poles.iter().zip(&self.weights);
        vector::collect(&mut self.coordinates, terms.map(|(p, w)| -secular::term(*w, p + shift)));
        if lift > 0.0 && shift < f64::MIN_POSITIVE {
            // The hard case: the least eigenvalue's eigenvector extends the step to the boundary.
            let rest = vector::norm(&self.coordinates[1..]);
            self.coordinates[0] = ((radius - rest) * (radius + rest)).max(0.0).sqrt();
        }
        self.eigen.vectors().mul_transposed_vec(&self.coordinates, step);
        lift + shift
    }
}
