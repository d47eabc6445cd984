use crate::{Matrix, View};

/// A symmetric matrix known by its products, such as a Hessian that is never formed.
pub trait SymmetricOperator {
    /// The order of the matrix.
    fn dimension(&self) -> usize;

    /// `out = H x`.
    fn apply(&self, x: &[f64], out: &mut [f64]);

    /// The entries, if the operator holds them.
    fn as_dense(&self) -> Option<View<'_>> {
        None
    }
}

impl SymmetricOperator for View<'_> {
    fn dimension(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.mul_vec(x, out);
    }

    fn as_dense(&self) -> Option<View<'_>> {
        Some(*self)
    }
}

impl SymmetricOperator for Matrix {
    fn dimension(&self) -> usize {
        self.rows()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.mul_vec(x, out);
    }

    fn as_dense(&self) -> Option<View<'_>> {
        Some(self.view())
    }
}
