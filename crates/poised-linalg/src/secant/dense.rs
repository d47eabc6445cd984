use super::{Pair, check_scale};
use crate::{LinalgError, Matrix, SymmetricOperator, View, vector};

/// The BFGS approximation `B` of a Hessian, held as a dense matrix:
///
/// ```text
/// B⁺ = B − B s sᵀ B / sᵀBs + y yᵀ / s·y
/// ```
///
/// It is the identity until the first update, which starts from `(y·y / s·y) I`.
#[derive(Clone, Debug)]
pub struct Bfgs {
    matrix: Matrix,
    is_scaled: bool,
    pair: Pair,
}

impl Bfgs {
    /// An approximation of order `n` that knows nothing yet.
    pub fn new(n: usize) -> Self {
        Self { matrix: Matrix::identity(n), is_scaled: false, pair: Pair::default() }
    }

    /// Forgets all updates and becomes `scale · I`, from which the next update starts.
    ///
    /// # Errors
    /// Unless `scale` is positive and finite.
    pub fn restart(&mut self, scale: f64) -> Result<(), LinalgError> {
        check_scale(scale)?;
        self.matrix.reset_identity(self.matrix.rows());
        vector::scale(self.matrix.as_mut_slice(), scale);
        self.is_scaled = true;
        Ok(())
    }

    /// Makes `B s = y`, for a `step` `s` over which the gradient changed by `y`. If `s·y` is not
    /// safely positive, `y` is first moved toward `B s`, so that `B` stays positive definite.
    ///
    /// # Errors
    /// If a slice has the wrong length or is not finite, the step is zero, or rounding would spoil
    /// the definiteness. `B` is then unchanged.
    pub fn update(&mut self, step: &[f64], gradient_change: &[f64]) -> Result<(), LinalgError> {
        self.absorb((step, gradient_change), None)
    }

    /// The update with `y + (shift + max(0, −s·y / s·s)) s` for `y`. With a `shift` in proportion
    /// to the gradient's norm, it is the modified BFGS of Wang, Ding and Qu (2020), section 5.
    ///
    /// # Errors
    /// As [`update`](Self::update).
    pub fn update_shifted(
        &mut self,
        step: &[f64],
        gradient_change: &[f64],
        shift: f64,
    ) -> Result<(), LinalgError> {
        self.absorb((step, gradient_change), Some(shift))
    }

    fn absorb(&mut self, secant: (&[f64], &[f64]), shift: Option<f64>) -> Result<(), LinalgError> {
        let curvature = self.pair.prepare(&self.matrix, secant, shift)?;
        let mut modelled = self.pair.take_image(&self.matrix);
        // Rounding can use up the smallest eigenvalue of a very ill-conditioned matrix.
        let is_sound = modelled > 1e-14 * vector::norm(&self.pair.image);
        if !(self.is_scaled && is_sound) {
            self.restart(self.pair.scale())?;
            modelled = self.pair.take_image(&self.matrix);
        }
        // Each term is `± u uᵀ`, so that the sum stays symmetric to the last bit.
        let Pair { image, change, .. } = &mut self.pair;
        vector::scale(image, modelled.sqrt().recip());
        vector::scale(change, curvature.sqrt().recip());
        self.matrix.add_outer(-1.0, image, image);
        self.matrix.add_outer(1.0, change, change);
        Ok(())
    }
}

impl SymmetricOperator for Bfgs {
    fn dimension(&self) -> usize {
        self.matrix.rows()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.matrix.mul_vec(x, out);
    }

    fn as_dense(&self) -> Option<View<'_>> {
        Some(self.matrix.view())
    }
}
