//! Borrowed matrices and their products. They keep faer's types out of the public interface.

use std::ops::Range;

use faer::linalg::matmul::{matmul, triangular};
use faer::{Accum, MatMut, MatRef, Par};
use triangular::BlockStructure::{Rectangular, TriangularLower};

use crate::{simd, vector};

/// A borrowed matrix, block or transpose. Its operations panic if the shapes do not match.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    entries: &'a [f64],
    layout: Layout,
    transposed: bool,
}

/// A borrowed matrix or block that receives a result. Its operations panic if the shapes do not match.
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
        let Layout { cols, stride, .. } = self.layout;
        let short = cols < simd::WORTHWHILE;
        if self.transposed || cols == 0 {
            out.fill(0.0);
        }
        let rows = self.entries.chunks(stride).map(|row| &row[..cols]);
        match (self.transposed, short) {
            (false, true) => rows.zip(out).for_each(|(row, out)| *out = vector::dot(row, x)),
            (false, false) => simd::row_dots(self.entries, stride, x, out),
            (true, true) => rows.zip(x).for_each(|(row, x)| vector::add_scaled(out, *x, row)),
            (true, false) => simd::add_rows(self.entries, stride, x, out),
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
        for (i, row) in self.entries.chunks_mut(stride).enumerate() {
            if source.transposed {
                row[..cols].iter_mut().enumerate().for_each(|(j, entry)| *entry = source.at(i, j));
            } else {
                row[..cols].copy_from_slice(source.stored_row(i));
            }
        }
    }

    /// `self += factor · a bᵀ`.
    #[inline]
    pub fn add_outer(self, factor: f64, a: &[f64], b: &[f64]) {
        let Layout { rows, cols, stride } = self.layout;
        assert!(a.len() == rows && b.len() == cols, "the shapes of an outer product");
        if cols >= simd::WORTHWHILE {
            return simd::add_outer(self.entries, stride, factor, a, b);
        }
        for (row, a) in self.entries.chunks_mut(stride).zip(a) {
            vector::add_scaled(&mut row[..cols], factor * a, b);
        }
    }

    /// `self += factor · a b`.
    pub fn add_product(self, factor: f64, a: View<'_>, b: View<'_>) {
        matmul(self.faer(), Accum::Add, a.faer(), b.faer(), factor, Par::Seq);
    }

    /// `self += factor · a b`, where both terms are symmetric. The sum is symmetric to the last bit.
    pub fn add_symmetric_product(mut self, factor: f64, a: View<'_>, b: View<'_>) {
        // The triangular product does half the work, but has more to set up.
        if self.layout.rows < 64 {
            self.reborrow().add_product(factor, a, b);
        } else {
            let (sum, a, b) = (self.reborrow().faer(), a.faer(), b.faer());
            triangular::matmul(
                sum,
                TriangularLower,
                Accum::Add,
                a,
                Rectangular,
                b,
                Rectangular,
                factor,
                Par::Seq,
            );
        }
        self.mirror_lower();
    }

    /// Copies the lower triangle of a square matrix to the upper.
    pub fn mirror_lower(self) {
        const TILE: usize = 32;
        let Layout { rows, cols, stride } = self.layout;
        assert_eq!(rows, cols, "a symmetric matrix is square");
        for first in (0..rows).step_by(TILE) {
            for j in 0..rows.min(first + TILE) {
                for i in first.max(j + 1)..rows.min(first + TILE) {
                    self.entries[j * stride + i] = self.entries[i * stride + j];
                }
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
