use faer::Par;
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};

use crate::scratch::Scratch;
use crate::{LinalgError, Matrix, View, vector};

/// The factorization `A + shift · I = Uᵀ U`, in reusable storage.
///
/// Its solves panic on a vector shorter than the matrix, and mean nothing after a failure.
#[derive(Clone, Debug, Default)]
pub struct Cholesky {
    /// `U` is its upper triangle; what lies below has no meaning.
    factor: Matrix,
    scratch: Scratch,
}

impl Cholesky {
    /// Factorizes `matrix + shift · I`, where `matrix` is symmetric.
    ///
    /// # Errors
    /// If the matrix is not square, or the sum is not finite and positive definite.
    pub fn factorize(&mut self, matrix: View<'_>, shift: f64) -> Result<(), LinalgError> {
        let n = matrix.rows();
        LinalgError::check_length("a row of the matrix", matrix.cols(), n)?;
        self.factor.assign(matrix);
        (0..n).for_each(|i| self.factor[(i, i)] += shift);
        factorize_in_place(&mut self.factor, &mut self.scratch)
    }

    /// `x = U⁻ᵀ x`, whose squared norm is `xᵀ (A + shift · I)⁻¹ x`.
    pub fn solve_lower(&self, x: &mut [f64]) {
        for (i, row) in self.factor.iter_rows().enumerate() {
            x[i] /= row[i];
            let (solved, rest) = x.split_at_mut(i + 1);
            vector::add_scaled(rest, -solved[i], &row[i + 1..]);
        }
    }

    /// `x = U⁻¹ x`.
    pub fn solve_upper(&self, x: &mut [f64]) {
        for i in (0..self.factor.rows()).rev() {
            let row = self.factor.row(i);
            x[i] = (x[i] - vector::dot(&row[i + 1..], &x[i + 1..])) / row[i];
        }
    }

    /// `x = (A + shift · I)⁻¹ x`.
    pub fn solve(&self, x: &mut [f64]) {
        self.solve_lower(x);
        self.solve_upper(x);
    }
}

/// Overwrites the upper triangle of `matrix` with its Cholesky factor.
pub(crate) fn factorize_in_place(
    matrix: &mut Matrix,
    scratch: &mut Scratch,
) -> Result<(), LinalgError> {
    let n = matrix.rows();
    let stack = scratch.stack(cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default()));
    let lower = matrix.view_mut().faer().transpose_mut();
    let done = cholesky_in_place(lower, Default::default(), Par::Seq, stack, Default::default());
    if done.is_ok() && (0..n).all(|i| matrix[(i, i)].is_finite()) {
        Ok(())
    } else {
        Err(LinalgError::NotPositiveDefinite)
    }
}
