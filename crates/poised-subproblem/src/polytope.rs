use poised_linalg::{Matrix, vector};

use crate::error::{StepError, check_length, require};

/// The steps `s` that satisfy some linear inequalities `normal · s ≤ limit`. Each inequality is
/// called a *wall*. A bound on a variable is a wall too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polytope {
    normals: Matrix,
    limits: Vec<f64>,
}

impl Polytope {
    /// All of a space of this dimension: no wall yet.
    pub fn new(dimension: usize) -> Self {
        Self { normals: Matrix::zeros(0, dimension), limits: Vec::new() }
    }

    /// Removes every wall and sets the dimension, keeping the storage.
    pub fn reset(&mut self, dimension: usize) {
        self.normals.reset(0, dimension);
        self.limits.clear();
    }

    /// Adds the wall `normal · s ≤ limit`.
    ///
    /// # Errors
    /// If `normal` has the wrong length, or a number is not finite.
    pub fn push(&mut self, normal: &[f64], limit: f64) -> Result<(), StepError> {
        check_length("the normal", normal.len(), self.dimension())?;
        require(vector::all_finite(normal) && limit.is_finite(), "a wall", "finite")?;
        self.normals.push_row(normal);
        self.limits.push(limit);
        Ok(())
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.normals.cols()
    }

    /// The walls' outward normals, one in each row.
    pub fn normals(&self) -> &Matrix {
        &self.normals
    }

    /// The walls' limits.
    pub fn limits(&self) -> &[f64] {
        &self.limits
    }

    /// Each wall's normal and limit.
    pub fn walls(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        self.normals.iter_rows().zip(self.limits.iter().copied())
    }
}
