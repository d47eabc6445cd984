use poised_linalg::{Matrix, vector};

use crate::error::{InterpError, require};

/// Points, each with the values of every output there. Like a slice, its accessors panic on an
/// index out of range.
#[derive(Clone, Debug, Default)]
pub struct PointSet {
    points: Matrix,
    values: Matrix,
    /// A unique serial number for each point, by which models detect which points have changed.
    stamps: Vec<u64>,
    last_stamp: u64,
}

impl PointSet {
    /// An empty set of points of this dimension, each with this many outputs.
    pub fn new(dimension: usize, outputs: usize) -> Self {
        Self {
            points: Matrix::zeros(0, dimension),
            values: Matrix::zeros(0, outputs),
            ..Self::default()
        }
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.stamps.len()
    }

    /// Whether there is no point.
    pub fn is_empty(&self) -> bool {
        self.stamps.is_empty()
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.points.cols()
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.values.cols()
    }

    /// The points, one in each row.
    pub fn points(&self) -> &Matrix {
        &self.points
    }

    /// The outputs, a row for each point.
    pub fn values(&self) -> &Matrix {
        &self.values
    }

    /// Adds a point as the last.
    ///
    /// # Errors
    /// If a length is wrong or a number is not finite.
    pub fn push(&mut self, point: &[f64], values: &[f64]) -> Result<(), InterpError> {
        self.check(point, values)?;
        self.store(self.len(), point, values);
        Ok(())
    }

    pub(crate) fn check_point(&self, point: &[f64]) -> Result<(), InterpError> {
        let fits = point.len() == self.dimension() && vector::all_finite(point);
        require(fits, "the point", "finite, with an entry for each variable")
    }

    pub(crate) fn check(&self, point: &[f64], values: &[f64]) -> Result<(), InterpError> {
        self.check_point(point)?;
        let fits = values.len() == self.outputs() && vector::all_finite(values);
        require(fits, "the values", "finite, with an entry for each output")
    }

    pub(crate) fn check_index(&self, index: usize) -> Result<(), InterpError> {
        require(index < self.len(), "the index", "that of a point in the set")
    }

    /// Overwrites point `index`, or appends if that is the length.
    pub(crate) fn store(&mut self, index: usize, point: &[f64], values: &[f64]) {
        self.last_stamp += 1;
        if index == self.len() {
            self.stamps.push(0);
        }
        self.stamps[index] = self.last_stamp;
        store_row(&mut self.points, index, point);
        store_row(&mut self.values, index, values);
    }

    pub(crate) fn swap_remove(&mut self, index: usize) {
        self.points.swap_remove_row(index);
        self.values.swap_remove_row(index);
        self.stamps.swap_remove(index);
    }

    pub(crate) fn stamps(&self) -> &[u64] {
        &self.stamps
    }
}

/// Overwrites row `index`, or appends if there is none.
pub(crate) fn store_row(matrix: &mut Matrix, index: usize, row: &[f64]) {
    if index == matrix.rows() {
        matrix.push_row(row)
    } else {
        matrix.row_mut(index).copy_from_slice(row)
    }
}
