//! Positive definite approximations of a Hessian, built from changes of the gradient.

mod dense;
mod limited;

pub use dense::Bfgs;
pub use limited::LimitedBfgs;

use crate::{LinalgError, SymmetricOperator, vector};

/// `s·z` must exceed this fraction of `‖z‖`, or rounding error would give the update a huge
/// eigenvalue.
const LEAST_COSINE: f64 = 1e-10;
/// `s·z` must also exceed this, so that `z·z` does not underflow.
const LEAST_CURVATURE: f64 = 1e-150;
/// A damped update has `s·z = (1 − DAMPING) sᵀBs`. The value is Powell's.
const DAMPING: f64 = 0.8;

/// A positive definite approximation `B` of a Hessian, which learns from changes of the gradient.
pub trait SecantOperator: SymmetricOperator {
    /// Forgets all updates and becomes `scale · I`, from which the next update starts.
    ///
    /// # Errors
    /// Unless `scale` is positive and finite.
    fn restart(&mut self, scale: f64) -> Result<(), LinalgError>;

    /// Makes `B s = y`, for a `step` `s` over which the gradient had the `change` `y`. If `s·y` is
    /// not safely positive, `y` is first moved toward `B s`, so that `B` stays positive definite.
    ///
    /// With a `shift`, `y + (shift + max(0, −s·y / s·s)) s` stands for `y`. One in proportion to
    /// the gradient's norm gives the modified BFGS of Wang, Ding and Qu (2020), section 5.
    ///
    /// # Errors
    /// If a slice has the wrong length or is not finite, the step is zero, or rounding would spoil
    /// the definiteness. `B` is then unchanged.
    fn update(
        &mut self,
        step: &[f64],
        change: &[f64],
        shift: Option<f64>,
    ) -> Result<(), LinalgError>;
}

/// A step `s` of length 1 and a change `z` with `s·z > 0`, for which `B s = z` is to hold.
#[derive(Clone, Debug, Default)]
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    /// `B s` before the update.
    image: Vec<f64>,
}

impl Pair {
    /// Makes the pair for an update of `hessian`, and returns `s·z`.
    fn prepare(
        &mut self,
        hessian: &impl SymmetricOperator,
        step: &[f64],
        change: &[f64],
        shift: Option<f64>,
    ) -> Result<f64, LinalgError> {
        LinalgError::check_length("the step", step.len(), hessian.dimension())?;
        LinalgError::check_length("the gradient's change", change.len(), hessian.dimension())?;
        let length = vector::norm(step);
        if length == 0.0 {
            return Err(LinalgError::Singular);
        }
        vector::collect(&mut self.step, step.iter().map(|s| s / length));
        vector::collect(&mut self.change, change.iter().map(|y| y / length));
        if let Some(shift) = shift {
            let deficit = (-self.curvature()).max(0.0);
            vector::add_scaled(&mut self.change, shift + deficit, &self.step);
        }
        if !(self.curvature().is_finite() && vector::dot(&self.change, &self.change).is_finite()) {
            return Err(LinalgError::NotFinite);
        }
        if !self.is_curved() {
            self.damp(hessian);
        }
        if self.is_curved() { Ok(self.curvature()) } else { Err(LinalgError::NotPositiveDefinite) }
    }

    fn curvature(&self) -> f64 {
        vector::dot(&self.step, &self.change)
    }

    fn is_curved(&self) -> bool {
        self.curvature() > (LEAST_COSINE * vector::norm(&self.change)).max(LEAST_CURVATURE)
    }

    /// `z·z / s·z`, which lies among the Hessian's eigenvalues if the function is a convex
    /// quadratic.
    fn scale(&self) -> f64 {
        vector::dot(&self.change, &self.change) / self.curvature()
    }

    fn take_image(&mut self, hessian: &impl SymmetricOperator) -> f64 {
        vector::reset(&mut self.image, self.step.len());
        hessian.apply(&self.step, &mut self.image);
        vector::dot(&self.step, &self.image)
    }

    /// Powell's damping: moves `z` toward `B s` until `s·z = sᵀBs / 5`.
    fn damp(&mut self, hessian: &impl SymmetricOperator) {
        let modelled = self.take_image(hessian);
        let share = (DAMPING * modelled / (modelled - self.curvature())).clamp(0.0, 1.0);
        vector::scale(&mut self.change, share);
        vector::add_scaled(&mut self.change, 1.0 - share, &self.image);
    }
}

fn check_scale(scale: f64) -> Result<f64, LinalgError> {
    if scale > 0.0 && scale.is_finite() { Ok(scale) } else { Err(LinalgError::NotPositiveDefinite) }
}
