use super::{Pair, SecantOperator, check_scale};
use crate::{LinalgError, Matrix, SymmetricOperator, View, vector};

/// If `sᵀBs` is below this fraction of `‖B s‖`, rounding has destroyed the smallest eigenvalue, and
/// `B` is reset to a multiple of the identity.
const LEAST_COSINE: f64 = 1e-14;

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
}

impl SecantOperator for Bfgs {
    fn restart(&mut self, scale: f64) -> Result<(), LinalgError> {
        check_scale(scale)?;
        self.matrix.reset_identity(self.matrix.rows());
        vector::scale(self.matrix.as_mut_slice(), scale);
        self.is_scaled = true;
        Ok(())
    }

    fn update(
        &mut self,
        step: &[f64],
        change: &[f64],
        shift: Option<f64>,
    ) -> Result<(), LinalgError> {
        let curvature = self.pair.prepare(&self.matrix, step, change, shift)?;
        let mut modelled = self.pair.take_image(&self.matrix);
        let is_sound = modelled > LEAST_COSINE * vector::norm(&self.pair.image);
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
