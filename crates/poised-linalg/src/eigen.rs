use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{ColMut, Par};

use crate::scratch::Scratch;
use crate::{LinalgError, Matrix, View, vector};

/// The decomposition `A = Vᵀ diag(λ) V` of a symmetric matrix, in reusable storage.
#[derive(Clone, Debug, Default)]
pub struct SymmetricEigen {
    values: Vec<f64>,
    vectors: Matrix,
    work: Matrix,
    scratch: Scratch,
}

impl SymmetricEigen {
    /// Decomposes `matrix`.
    ///
    /// # Errors
    /// If it is not square or not finite.
    pub fn factorize(&mut self, matrix: View<'_>) -> Result<(), LinalgError> {
        let n = matrix.rows();
        LinalgError::check_length("a row of the matrix", matrix.cols(), n)?;
        self.work.assign(matrix);
        if !vector::all_finite(self.work.as_slice()) {
            return Err(LinalgError::NotFinite);
        }
        vector::reset(&mut self.values, n);
        let size = vector::max_abs(self.work.as_slice());
        self.vectors.reset_identity(n);
        if size == 0.0 {
            return Ok(());
        }
        // With entries of order 1, no square overflows.
        self.work.as_mut_slice().iter_mut().for_each(|entry| *entry /= size);
        let need = self_adjoint_evd_scratch::<f64>(
            n,
            ComputeEigenvectors::Yes,
            Par::Seq,
            Default::default(),
        );
        self_adjoint_evd(
            self.work.view().t().faer(),
            ColMut::from_slice_mut(&mut self.values).as_diagonal_mut(),
            Some(self.vectors.view_mut().faer().transpose_mut()),
            Par::Seq,
            self.scratch.stack(need),
            Default::default(),
        )
        .map_err(|_| LinalgError::NotFinite)?;
        vector::scale(&mut self.values, size);
        Ok(())
    }

    /// The eigenvalues, from the least to the greatest.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The orthonormal eigenvectors, one in each row.
    pub fn vectors(&self) -> &Matrix {
        &self.vectors
    }

    /// `out = Vᵀ diag(function(λ)) V`.
    pub fn map(&mut self, function: impl Fn(f64) -> f64, out: &mut Matrix) {
        let n = self.values.len();
        self.work.assign(self.vectors.view());
        for (i, value) in self.values.iter().enumerate() {
            vector::scale(self.work.row_mut(i), function(*value));
        }
        out.reset(n, n);
        out.view_mut().add_symmetric_product(1.0, self.vectors.view().t(), self.work.view());
    }
}
