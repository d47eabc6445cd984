use std::ops::{Index, IndexMut};

use crate::simd::{Rows, by_width};
use crate::{LinalgError, View, ViewMut, vector};

/// A dense matrix of contiguous rows, which keeps its storage when it changes shape.
///
/// Like a slice, it panics on an index out of range or on a row of the wrong length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    entries: Vec<f64>,
    rows: usize,
    cols: usize,
}

impl Matrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self { entries: vec![0.0; rows * cols], rows, cols }
    }

    /// The identity of order `n`.
    pub fn identity(n: usize) -> Self {
        Self::from_fn(n, n, |i, j| f64::from(i == j))
    }

    /// The matrix whose entry in row `i` and column `j` is `entry(i, j)`.
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let entries = (0..rows * cols).map(|k| entry(k / cols, k % cols)).collect();
        Self { entries, rows, cols }
    }

    /// The matrix with these rows.
    ///
    /// # Errors
    /// [`LinalgError::Shape`] if their lengths differ.
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self, LinalgError> {
        let mut matrix = Self::zeros(0, rows.first().map_or(0, |row| row.as_ref().len()));
        for row in rows {
            LinalgError::check_length("a row", row.as_ref().len(), matrix.cols)?;
            matrix.push_row(row.as_ref());
        }
        Ok(matrix)
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Row `i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.cols..][..self.cols]
    }

    /// Row `i`, to be changed.
    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.cols..][..self.cols]
    }

    /// The rows, in order.
    #[inline]
    pub fn iter_rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        (0..self.rows).map(|i| self.row(i))
    }

    /// All entries, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.entries
    }

    /// All entries, row after row, to be changed.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.entries
    }

    /// Borrows the matrix, for products.
    #[inline]
    pub fn view(&self) -> View<'_> {
        View::new(&self.entries, self.rows, self.cols)
    }

    /// Borrows the matrix, to receive a product.
    #[inline]
    pub fn view_mut(&mut self) -> ViewMut<'_> {
        ViewMut::new(&mut self.entries, self.rows, self.cols)
    }

    /// Becomes a matrix of zeros of this shape.
    #[inline]
    pub fn reset(&mut self, rows: usize, cols: usize) {
        vector::reset(&mut self.entries, rows * cols);
        (self.rows, self.cols) = (rows, cols);
    }

    /// Takes this shape, with whatever entries its storage holds: for a matrix about to be
    /// overwritten.
    #[inline]
    pub fn reshape(&mut self, rows: usize, cols: usize) {
        self.entries.resize(rows * cols, 0.0);
        (self.rows, self.cols) = (rows, cols);
    }

    /// Becomes the identity of order `n`.
    pub fn reset_identity(&mut self, n: usize) {
        self.reset(n, n);
        (0..n).for_each(|i| self[(i, i)] = 1.0);
    }

    /// Makes room for a matrix of this shape, so that growing to it allocates nothing.
    pub fn reserve(&mut self, rows: usize, cols: usize) {
        self.entries.reserve((rows * cols).saturating_sub(self.entries.len()));
    }

    /// Like [`reserve`](Self::reserve), but says whether there is that much memory.
    pub(crate) fn try_reserve(&mut self, rows: usize, cols: usize) -> bool {
        let missing = rows.saturating_mul(cols).saturating_sub(self.entries.len());
        self.entries.try_reserve(missing).is_ok()
    }

    /// Becomes a copy of `source`.
    pub fn assign(&mut self, source: View<'_>) {
        self.reshape(source.rows(), source.cols());
        self.view_mut().copy_from(source);
    }

    /// Becomes `diag(weights) source`.
    pub fn assign_weighted(&mut self, source: &Self, weights: &[f64]) {
        assert_eq!(weights.len(), source.rows, "a weight for each row");
        self.reshape(source.rows, source.cols);
        let rows = Rows { entries: &source.entries, stride: source.cols };
        by_width!(self.cols, weigh(rows, self.cols, weights, &mut self.entries), ());
    }

    /// Becomes `a b`.
    pub fn assign_product(&mut self, a: View<'_>, b: View<'_>) {
        if a.rows() == 1
            && let Some(row) = a.as_slice()
        {
            self.reshape(1, b.cols());
            return b.t().mul_vec(row, &mut self.entries);
        }
        self.reset(a.rows(), b.cols());
        self.view_mut().add_product(1.0, a, b);
    }

    /// Appends a row.
    #[inline]
    pub fn push_row(&mut self, row: &[f64]) {
        assert_eq!(row.len(), self.cols, "the length of a new row");
        self.entries.extend_from_slice(row);
        self.rows += 1;
    }

    /// Appends a row of zeros, and returns it to be filled.
    #[inline]
    pub fn push_zero_row(&mut self) -> &mut [f64] {
        self.rows += 1;
        self.entries.resize(self.rows * self.cols, 0.0);
        self.row_mut(self.rows - 1)
    }

    /// Removes row `i`; the last row takes its place.
    pub fn swap_remove_row(&mut self, i: usize) {
        assert!(i < self.rows, "row {i} of {}", self.rows);
        self.rows -= 1;
        self.entries.copy_within(self.rows * self.cols.., i * self.cols);
        self.entries.truncate(self.rows * self.cols);
    }

    /// `out = self · x`.
    #[inline]
    pub fn mul_vec(&self, x: &[f64], out: &mut [f64]) {
        self.view().mul_vec(x, out);
    }

    /// `out = selfᵀ · x`.
    #[inline]
    pub fn mul_transposed_vec(&self, x: &[f64], out: &mut [f64]) {
        self.view().t().mul_vec(x, out);
    }

    /// `out += selfᵀ diag(weights) self · x`, in one pass over the rows.
    #[inline]
    pub fn add_weighted_gram_product(&self, weights: &[f64], x: &[f64], out: &mut [f64]) {
        assert!(
            weights.len() == self.rows && x.len() == self.cols && out.len() == self.cols,
            "the shapes of a product"
        );
        let rows = Rows { entries: &self.entries, stride: self.cols };
        by_width!(self.cols, add_gram(rows, weights, x, out), ());
    }

    /// `out[i] = ‖row i − x‖²`.
    #[inline]
    pub fn squared_distances(&self, x: &[f64], out: &mut [f64]) {
        assert!(x.len() == self.cols && out.len() == self.rows, "the shapes of a difference");
        let rows = Rows { entries: &self.entries, stride: self.cols };
        by_width!(self.cols, squared_distances(rows, x, out), out.fill(0.0));
    }

    /// `self += factor · a bᵀ`.
    #[inline]
    pub fn add_outer(&mut self, factor: f64, a: &[f64], b: &[f64]) {
        self.view_mut().add_outer(factor, a, b);
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(i)[j]
    }
}
