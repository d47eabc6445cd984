use poised_linalg::{Matrix, View, vector};

use crate::error::{StepError, check_length, require};

/// The problem of minimizing `g · x + ½ xᵀ H x`, with a range for each variable and for each row's
/// product with `x`. With no Hessian it is a linear program.
///
/// A limit may be infinite, and equal limits make an equality.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub(super) gradient: Vec<f64>,
    /// No rows in a linear program.
    pub(super) hessian: Matrix,
    pub(super) bounds: Vec<(f64, f64)>,
    pub(super) normals: Matrix,
    pub(super) ranges: Vec<(f64, f64)>,
}

pub(super) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

impl Program {
    /// A program with a zero objective, free variables and no rows.
    pub fn new(dimension: usize) -> Self {
        let mut program = Self::default();
        program.reset(dimension);
        program
    }

    /// Becomes [`Program::new`], keeping the storage.
    pub fn reset(&mut self, dimension: usize) {
        vector::reset(&mut self.gradient, dimension);
        self.hessian.reset(0, dimension);
        self.bounds.clear();
        self.bounds.resize(dimension, FREE);
        self.normals.reset(0, dimension);
        self.ranges.clear();
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.gradient.len()
    }

    /// Sets `g`.
    ///
    /// # Errors
    /// If it has the wrong length or is not finite.
    pub fn set_gradient(&mut self, gradient: &[f64]) -> Result<(), StepError> {
        check_length("the gradient", gradient.len(), self.dimension())?;
        require(vector::all_finite(gradient), "the gradient", "finite")?;
        self.gradient.copy_from_slice(gradient);
        Ok(())
    }

    /// Sets `H` to the symmetric part of `hessian`, which must be positive semidefinite.
    ///
    /// # Errors
    /// If it has the wrong shape or is not finite.
    pub fn set_hessian(&mut self, hessian: View<'_>) -> Result<(), StepError> {
        let n = self.dimension();
        check_length("a column of the Hessian", hessian.rows(), n)?;
        check_length("a row of the Hessian", hessian.cols(), n)?;
        let cells = || (0..n).flat_map(|i| (0..n).map(move |j| (i, j)));
        require(cells().all(|(i, j)| hessian.at(i, j).is_finite()), "the Hessian", "finite")?;
        self.hessian.reset(n, n);
        cells()
            .for_each(|(i, j)| self.hessian[(i, j)] = hessian.at(i, j).midpoint(hessian.at(j, i)));
        Ok(())
    }

    /// Requires `lower ≤ x[variable] ≤ upper`.
    ///
    /// # Errors
    /// If there is no such variable, or no number lies between the limits.
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) -> Result<(), StepError> {
        require(variable < self.dimension(), "the variable", "below the dimension")?;
        check_range((lower, upper))?;
        self.bounds[variable] = (lower, upper);
        Ok(())
    }

    /// Adds the row `lower ≤ normal · x ≤ upper`. It may depend on other rows.
    ///
    /// # Errors
    /// If `normal` has the wrong length or is not finite, or no number lies between the limits.
    pub fn push_row(&mut self, normal: &[f64], lower: f64, upper: f64) -> Result<(), StepError> {
        check_length("the normal", normal.len(), self.dimension())?;
        require(vector::all_finite(normal), "the normal", "finite")?;
        check_range((lower, upper))?;
        self.normals.push_row(normal);
        self.ranges.push((lower, upper));
        Ok(())
    }

    /// The objective at `x`, which must have one entry for each variable.
    pub fn objective(&self, x: &[f64]) -> f64 {
        let bend: f64 =
            self.hessian.iter_rows().zip(x).map(|(row, y)| y * vector::dot(row, x)).sum();
        vector::dot(&self.gradient, x) + 0.5 * bend
    }
}

pub(crate) fn check_range((lower, upper): (f64, f64)) -> Result<(), StepError> {
    let holds_a_number = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
    require(holds_a_number, "a range", "ordered, with a finite number in it")
}
