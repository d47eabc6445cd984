//! The Cauchy step.

use poised_linalg::SymmetricOperator;

use crate::{StepError, TruncatedCg};

/// Minimizes `g·s + sᵀHs / 2` along `−g` within `‖s‖ ≤ radius`, for one product with `H`.
///
/// The decrease is at least `‖g‖ · min(radius, ‖g‖ / ‖H‖) / 2`, which is all that the convergence
/// of a trust-region method needs.
#[derive(Clone, Debug)]
pub struct CauchySolver(TruncatedCg);

impl Default for CauchySolver {
    fn default() -> Self {
        Self(TruncatedCg::default().with_max_iterations(1))
    }
}

impl CauchySolver {
    /// Writes the Cauchy step to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number or the product is not finite, or the radius is negative.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        self.0.solve(gradient, hessian, radius, step)
    }
}
