//! Borrowed matrices and their products. They keep faer's types out of the public interface.

use std::ops::Range;

use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, MatRef, Par};
use triangular::BlockStructure::{Rectangular, TriangularLower};

use crate::LinalgError;
use crate::simd::{self, Rows, Strided, by_width};

/// Up to this many multiplications, a product of narrow rows is not worth handing to faer.
const SMALL_PRODUCT: usize = 150_000;
/// The columns of a symmetric product that are formed at a time. Narrower bands would skip more of
/// the upper triangle, but in slower products.
const BAND: usize = 24;
/// Above this order, faer's triangular product repays its long setup.
const LARGE_SYMMETRIC: usize = 4 * BAND;
/// The entries in a cache line.
const TILE: usize = 8;

/// A borrowed matrix, block or transpose. Its operations panic if the shapes do not match.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    entries: &'a [f64],
    layout: Layout,
    transposed: bool,
}

/// A borrowed matrix or block that receives a result. Its operations panic if the shapes do not
/// match.
#[derive(Debug)]
pub struct ViewMut<'a> {
    entries: &'a mut [f64],
    layout: Layout,
}

/// The shape as stored: a row starts every `stride` entries.
#[derive(Clone, Copy, Debug)]
struct Layout {
    rows: usize,
    cols: usize,
    stride: usize,
}

impl Layout {
    #[inline]
    fn dense(len: usize, rows: usize, cols: usize) -> Self {
        assert_eq!(len, rows * cols, "the entries of a {rows} by {cols} matrix");
        Self { rows, cols, stride: cols.max(1) }
    }

    /// The layout with these strides, if each row is contiguous and ends before the next begins.
    /// The stride along a single row or column is never used, so it may be anything.
    fn strided(rows: usize, cols: usize, (down, across): (usize, usize)) -> Option<Self> {
        let stride = if rows == 1 { cols } else { down };
        ((across == 1 || cols == 1) && stride >= cols).then_some(Self { rows, cols, stride })
    }

    /// A block's layout, and the entries that it spans.
    #[inline]
    fn block(self, rows: Range<usize>, cols: Range<usize>) -> (Self, Range<usize>) {
        assert!(rows.end <= self.rows && cols.end <= self.cols, "a block outside its matrix");
        let layout = Self { rows: rows.len(), cols: cols.len(), stride: self.stride };
        if rows.is_empty() || cols.is_empty() {
            return (layout, 0..0);
        }
        (layout, rows.start * self.stride + cols.start..(rows.end - 1) * self.stride + cols.end)
    }

    fn is_empty(self) -> bool {
        self.rows == 0 || self.cols == 0
    }
}

impl<'a> View<'a> {
    /// Reads `entries`, row after row, as a matrix of this shape.
    #[inline]
    pub fn new(entries: &'a [f64], rows: usize, cols: usize) -> Self {
        Self { entries, layout: Layout::dense(entries.len(), rows, cols), transposed: false }
    }

    /// Borrows another library's matrix, or a block of one, with no copy. The entry in row `i` and
    /// column `j` is `entries[i * strides.0 + j * strides.1]`, and those between are never read.
    ///
    /// ```
    /// use poised_linalg::View;
    ///
    /// let matrix = nalgebra::DMatrix::from_row_slice(2, 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    /// let view = View::with_strides(matrix.as_slice(), 2, 3, matrix.strides())?;
    /// assert_eq!(view.at(1, 0), 4.0);
    /// # Ok::<(), poised_linalg::LinalgError>(())
    /// ```
    ///
    /// ndarray lends its entries by `as_slice_memory_order`. A faer `MatRef` can share any slice
    /// with a view. An owned faer `Mat` lends only a pointer, and leaves the padding after each
    /// column unwritten: grow it to `col_stride` rows and truncate it again before making a slice.
    ///
    /// # Errors
    /// [`LinalgError::Strides`] unless the matrix is stored by rows or by columns, as BLAS needs it
    /// too. [`LinalgError::Shape`] if `entries` ends before the matrix does.
    pub fn with_strides(
        entries: &'a [f64],
        rows: usize,
        cols: usize,
        strides: (usize, usize),
    ) -> Result<Self, LinalgError> {
        if rows == 0 || cols == 0 {
            return Ok(Self::new(&[], rows, cols));
        }
        let by_rows = Layout::strided(rows, cols, strides);
        let by_columns = || Layout::strided(cols, rows, (strides.1, strides.0));
        let layout = by_rows.or_else(by_columns).ok_or(LinalgError::Strides)?;
        let span = (layout.rows - 1).saturating_mul(layout.stride).saturating_add(layout.cols);
        LinalgError::check_length("the slice of entries", entries.len().min(span), span)?;
        Ok(Self { entries: &entries[..span], layout, transposed: by_rows.is_none() })
    }

    /// The number of rows.
    #[inline]
    pub fn rows(self) -> usize {
        if self.transposed { self.layout.cols } else { self.layout.rows }
    }

    /// The number of columns.
    #[inline]
    pub fn cols(self) -> usize {
        self.t().rows()
    }

    /// The entry in row `i` and column `j`.
    #[inline]
    pub fn at(self, i: usize, j: usize) -> f64 {
        let (i, j) = if self.transposed { (j, i) } else { (i, j) };
        self.stored_row(i)[j]
    }

    /// The transpose.
    #[inline]
    #[must_use]
    pub fn t(self) -> Self {
        Self { transposed: !self.transposed, ..self }
    }

    /// These rows and columns.
    #[inline]
    #[must_use]
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (rows, cols) = if self.transposed { (cols, rows) } else { (rows, cols) };
        let (layout, span) = self.layout.block(rows, cols);
        Self { entries: &self.entries[span], layout, ..self }
    }

    /// `out = self · x`.
    #[inline]
    pub fn mul_vec(self, x: &[f64], out: &mut [f64]) {
        assert!(x.len() == self.cols() && out.len() == self.rows(), "the shapes of a product");
        if self.transposed {
            by_width!(out.len(), combine(self.stored(), x, out), ());
        } else {
            by_width!(x.len(), dots(self.stored(), x, out), out.fill(0.0));
        }
    }

    /// `image = self · x`, and then `out += selfᵀ · image` with `head` in place of the image's
    /// first entries, in one pass over a matrix that is not transposed.
    #[inline]
    pub(crate) fn round_trip(self, x: &[f64], head: &[f64], image: &mut [f64], out: &mut [f64]) {
        debug_assert!(!self.transposed && [x.len(), out.len()] == [self.cols(); 2]);
        by_width!(x.len(), round_trip(self.stored(), x, head, image, out), image.fill(0.0));
    }

    /// The entries, row after row, if that is how they are stored.
    #[inline]
    pub(crate) fn as_slice(self) -> Option<&'a [f64]> {
        let Layout { rows, cols, .. } = self.layout;
        let in_order = !self.transposed || rows == 1 || cols == 1;
        (in_order && self.entries.len() == rows * cols).then_some(self.entries)
    }

    #[inline]
    fn stored(self) -> Rows<'a> {
        Rows { entries: self.entries, stride: self.layout.stride }
    }

    #[inline]
    fn strided(self) -> Strided<'a> {
        let stride = self.layout.stride;
        Strided {
            entries: self.entries,
            strides: if self.transposed { (1, stride) } else { (stride, 1) },
        }
    }

    #[inline]
    fn stored_row(self, i: usize) -> &'a [f64] {
        &self.entries[i * self.layout.stride..][..self.layout.cols]
    }

    pub(crate) fn faer(self) -> MatRef<'a, f64> {
        let Layout { rows, cols, stride } = self.layout;
        let stored = if self.layout.is_empty() {
            MatRef::from_column_major_slice(&[], cols, rows)
        } else {
            MatRef::from_column_major_slice_with_stride(self.entries, cols, rows, stride)
        };
        if self.transposed { stored } else { stored.transpose() }
    }
}

impl<'a> ViewMut<'a> {
    /// Reads `entries`, row after row, as a matrix of this shape.
    #[inline]
    pub fn new(entries: &'a mut [f64], rows: usize, cols: usize) -> Self {
        Self { layout: Layout::dense(entries.len(), rows, cols), entries }
    }

    /// These rows and columns.
    #[inline]
    #[must_use]
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (layout, span) = self.layout.block(rows, cols);
        Self { entries: &mut self.entries[span], layout }
    }

    /// `self = source`.
    pub fn copy_from(self, source: View<'_>) {
        let Layout { rows, cols, stride } = self.layout;
        assert!(source.rows() == rows && source.cols() == cols, "the shapes of a copy");
        if let Some(entries) = source.as_slice().filter(|_| self.entries.len() == rows * cols) {
            return self.entries.copy_from_slice(entries);
        }
        for i in 0..if cols == 0 { 0 } else { rows } {
            let row = &mut self.entries[i * stride..][..cols];
            if source.transposed {
                let source = source.strided();
                row.iter_mut().enumerate().for_each(|(j, entry)| *entry = source.at(i, j));
            } else {
                row.copy_from_slice(source.stored_row(i));
            }
        }
    }

    /// `self += factor · a bᵀ`.
    #[inline]
    pub fn add_outer(self, factor: f64, a: &[f64], b: &[f64]) {
        let Layout { rows, cols, stride } = self.layout;
        assert!(a.len() == rows && b.len() == cols, "the shapes of an outer product");
        by_width!(cols, add_outer((self.entries, stride), factor, a, b), ());
    }

    /// `self += a₀ b₀ᵀ + a₁ b₁ᵀ`, in one pass.
    #[inline]
    pub(crate) fn add_two_outers(self, a: [&[f64]; 2], b: [&[f64]; 2]) {
        by_width!(self.layout.cols, add_two_outers((self.entries, self.layout.stride), a, b), ());
    }

    /// Applies a Givens rotation to the last row and each other row, in order.
    #[inline]
    pub(crate) fn rotate_into_last(self, cosines: &[f64], sines: &[f64]) {
        let Layout { rows, cols, stride } = self.layout;
        let (others, last) = self.entries.split_at_mut((rows - 1) * stride);
        by_width!(cols, rotate((others, stride), cosines, sines, last), ());
    }

    /// `self += factor · a b`. It is fastest where `b` is not transposed.
    #[inline]
    pub fn add_product(self, factor: f64, a: View<'_>, b: View<'_>) {
        let (Layout { rows, cols, stride }, depth) = (self.layout, a.cols());
        assert!([a.rows(), b.rows(), b.cols()] == [rows, depth, cols], "the shapes of a product");
        let (shape, work) = ([rows, depth, cols], rows * depth * cols);
        if work == 0 {
        } else if cols < simd::WORTHWHILE && !b.transposed && work <= SMALL_PRODUCT {
            let sum = (self.entries, stride);
            simd::narrow::add_product(sum, shape, factor, a.strided(), b.stored());
        } else {
            self.add_faer_product(factor, a, b);
        }
    }

    fn add_faer_product(self, factor: f64, a: View<'_>, b: View<'_>) {
        matmul(self.faer(), Accum::Add, a.faer(), b.faer(), factor, Par::Seq);
    }

    /// `self += factor · a b`, where both terms are symmetric. The sum is symmetric to the last
    /// bit.
    pub fn add_symmetric_product(mut self, factor: f64, a: View<'_>, b: View<'_>) {
        let (n, depth) = (self.layout.rows, a.cols());
        if n > LARGE_SYMMETRIC {
            let (sum, a, b) = (self.reborrow().faer(), a.faer(), b.faer());
            let full = Rectangular;
            triangular::matmul(
                sum,
                TriangularLower,
                Accum::Add,
                a,
                full,
                b,
                full,
                factor,
                Par::Seq,
            );
        } else if n <= BAND {
            self.reborrow().add_product(factor, a, b);
        } else {
            assert!([a.rows(), b.rows(), b.cols()] == [n, depth, n], "the shapes of a product");
            for columns in (0..n).step_by(BAND).map(|first| first..n.min(first + BAND)) {
                let (a, b) =
                    (a.block(columns.start..n, 0..depth), b.block(0..depth, columns.clone()));
                self.reborrow().block(columns.start..n, columns).add_product(factor, a, b);
            }
        }
        self.mirror_lower();
    }

    /// Copies the lower triangle of a square matrix to the upper.
    pub fn mirror_lower(self) {
        let Layout { rows, cols, stride } = self.layout;
        assert_eq!(rows, cols, "a symmetric matrix is square");
        for first in (0..rows).step_by(TILE) {
            let end = rows.min(first + TILE);
            for i in first..end {
                (first..i)
                    .for_each(|j| self.entries[j * stride + i] = self.entries[i * stride + j]);
            }
            // A band of rows fills a cache line of each row above it.
            let (above, band) = self.entries.split_at_mut(first * stride);
            for j in 0..first {
                let line = above[j * stride..][first..end].iter_mut();
                line.enumerate().for_each(|(i, entry)| *entry = band[i * stride + j]);
            }
        }
    }

    fn reborrow(&mut self) -> ViewMut<'_> {
        ViewMut { entries: self.entries, layout: self.layout }
    }

    pub(crate) fn faer(self) -> MatMut<'a, f64> {
        let Layout { rows, cols, stride } = self.layout;
        if self.layout.is_empty() {
            return MatMut::from_column_major_slice_mut(&mut [], cols, rows).transpose_mut();
        }
        MatMut::from_column_major_slice_with_stride_mut(self.entries, cols, rows, stride)
            .transpose_mut()
    }
}
