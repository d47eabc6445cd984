//! The O(p³) factorization from scratch.
//!
//! Elimination picks `q` points, the *anchors*, that determine the polynomial tail. With `C` the
//! other points' rows of `P` in the basis of the anchors' rows, `N = [−Cᵀ; I]` spans the null space
//! of `Pᵀ`, and `Z = N R⁻ᵀ` for `Nᵀ K N = R Rᵀ`. Pivoting as if `K` had a unit diagonal makes the
//! points near the origin the anchors. An orthogonal `N` would mix them with points whose kernel is
//! many orders larger, and their digits would be lost.

use std::ops::Range;

use super::{InterpolationSystem, LOST};
use crate::simd::GROUP;
use crate::{LinalgError, Matrix, View, ViewMut, vector};

/// The relative increases of the kernel's diagonal that are tried in turn. The first is a few ulps.
/// Each perturbs the interpolation, so the least that makes the matrix positive definite is kept.
const NUGGETS: [f64; 5] = [1e-15, 1e-14, 1e-12, 1e-9, 1e-5];

/// The rows of a triangle that one product fills: enough for a fast product, and few enough that
/// little is spent on the zeros beside the diagonal.
const BAND: usize = 48;
/// The same where the band is the product's inner dimension, so that each band costs a pass over
/// the result.
const WIDE_BAND: usize = 96;
/// A zero on the kernel's diagonal counts as this share of the least other entry. The point at the
/// origin is then the favoured anchor, with a finite weight.
const LEAST_DIAGONAL: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub(super) struct Workspace {
    scales: Vec<f64>,
    /// The points' order, anchors first.
    order: Vec<usize>,
    /// The position with which each anchor was swapped, in turn.
    swaps: Vec<usize>,
    /// `[I, Cᵀ, A⁻ᵀ]`, where `A` holds the anchors' rows of `P`.
    elimination: Matrix,
    /// `[−I, −Cᵀ]` above `[K₁₁, K₁₂]`.
    right: Matrix,
    /// `[E, −C]`, where `E = K₂₁ − C K₁₁`.
    left: Matrix,
    /// `[E, −C, Nᵀ K N]`, which elimination turns into `[G, Zᵀ]`, where `G = R⁻¹ E`.
    reduced: Matrix,
    pivot_row: Vec<f64>,
    multipliers: Vec<f64>,
}

impl InterpolationSystem {
    /// Factorizes the system of this `kernel` matrix and `tail`, with room for `capacity` points.
    ///
    /// # Errors
    /// If the shapes differ, an entry is not finite, the points do not determine the tail, or
    /// memory is short. The system is empty then.
    pub fn factorize(
        &mut self,
        kernel: View<'_>,
        tail: View<'_>,
        capacity: usize,
    ) -> Result<(), LinalgError> {
        let (p, q) = (tail.rows(), tail.cols());
        (self.len, self.candidate.live) = (0, false);
        LinalgError::check_length("the kernel matrix", kernel.rows(), p)?;
        LinalgError::check_length("a row of the kernel matrix", kernel.cols(), p)?;
        if q == 0 || p < q {
            return Err(LinalgError::Singular);
        }
        self.make_room(capacity.max(p), q)?;
        self.kernel.view_mut().block(0..p, 0..p).copy_from(kernel);
        self.tail.assign(tail);
        if !vector::all_finite(self.tail.as_slice())
            || !(0..p).all(|i| vector::all_finite(&self.kernel.row(i)[..p]))
        {
            return Err(LinalgError::NotFinite);
        }
        let work = &mut self.factorizer;
        work.choose_anchors(&self.kernel, &self.tail)?;
        let nugget = NUGGETS.into_iter().find(|nugget| work.reduce(&self.kernel, *nugget));
        self.nugget = nugget.ok_or(LinalgError::NotPositiveDefinite)?;
        work.invert(&mut self.inverse, &mut self.corner);
        (0..p).for_each(|i| self.kernel[(i, i)] *= 1.0 + self.nugget);
        self.len = p;
        Ok(())
    }

    fn make_room(&mut self, capacity: usize, q: usize) -> Result<(), LinalgError> {
        if self.kernel.rows() != capacity {
            if !(self.kernel.try_reserve(capacity, capacity)
                && self.inverse.try_reserve(capacity, capacity))
            {
                return Err(LinalgError::Capacity(capacity));
            }
            self.kernel.reset(capacity, capacity);
            self.inverse.reset(capacity, capacity);
        }
        self.tail.reserve(capacity, q);
        Ok(())
    }
}

impl Workspace {
    /// Gauss-Jordan elimination on `[Pᵀ, I]`. Pivoting along the rows keeps its residual as small
    /// as an LU factorization's.
    fn choose_anchors(&mut self, kernel: &Matrix, tail: &Matrix) -> Result<(), LinalgError> {
        let (p, q) = (tail.rows(), tail.cols());
        let diagonal = (0..p).map(|i| kernel[(i, i)]);
        let least = diagonal.clone().filter(|entry| entry.is_normal()).reduce(f64::min);
        let floor = LEAST_DIAGONAL * least.unwrap_or(1.0);
        vector::collect(&mut self.scales, diagonal);
        self.scales.iter_mut().for_each(|entry| *entry = entry.max(floor).sqrt().recip());
        self.order.clear();
        self.order.extend(0..p);
        self.swaps.clear();
        let matrix = &mut self.elimination;
        matrix.reset(q, p + q);
        matrix.view_mut().block(0..q, 0..p).copy_from(tail.view().t());
        for j in 0..q {
            let sizes = matrix.row(j)[j..p].iter().zip(&self.scales[j..]);
            let best = j + vector::argmax(sizes.map(|(x, scale)| x.abs() * scale)).unwrap_or(0);
            self.swaps.push(best);
            self.order.swap(j, best);
            self.scales.swap(j, best);
            (0..q).for_each(|i| matrix.row_mut(i).swap(j, best));
            let pivot = matrix[(j, j)];
            if !pivot.is_normal() || pivot.abs() <= LOST * vector::max_abs(tail.row(self.order[j]))
            {
                return Err(LinalgError::Singular);
            }
            // Only the columns up to this one of the identity have been reached.
            matrix[(j, p + j)] = 1.0;
            let live = j..p + j + 1;
            vector::scale(&mut matrix.row_mut(j)[live.clone()], pivot.recip());
            matrix[(j, j)] = 1.0;
            vector::assign(&mut self.pivot_row, &matrix.row(j)[live.clone()]);
            vector::collect(&mut self.multipliers, matrix.iter_rows().map(|row| row[j]));
            self.multipliers[j] = 0.0;
            matrix.view_mut().block(0..q, live).add_outer(-1.0, &self.multipliers, &self.pivot_row);
        }
        Ok(())
    }

    /// Forms `E` and `Nᵀ K N = K₂₂ − E Cᵀ − C K₁₂`, and tries to eliminate.
    fn reduce(&mut self, kernel: &Matrix, nugget: f64) -> bool {
        let (q, p) = (self.swaps.len(), self.order.len());
        let Self { left, right, reduced, .. } = self;
        let m = p - q;
        right.reshape(2 * q, p);
        left.reshape(m, 2 * q);
        reduced.reshape(m, q + p);
        for (i, &point) in self.order.iter().enumerate() {
            let row = if i < q { right.row_mut(q + i) } else { &mut reduced.row_mut(i - q)[q..] };
            row.copy_from_slice(&kernel.row(point)[..p]);
            self.swaps.iter().enumerate().for_each(|(j, other)| row.swap(j, *other));
            row[i] *= 1.0 + nugget;
        }
        right.view_mut().block(0..q, 0..p).copy_from(self.elimination.view().block(0..q, 0..p));
        vector::scale(&mut right.as_mut_slice()[..q * p], -1.0);
        let (minus_c, k11) =
            (right.view().block(0..q, q..p).t(), right.view().block(q..2 * q, 0..q));
        left.view_mut().block(0..m, 0..q).copy_from(reduced.view().block(0..m, q..2 * q));
        left.view_mut().block(0..m, 0..q).add_product(1.0, minus_c, k11);
        left.view_mut().block(0..m, q..2 * q).copy_from(minus_c);
        reduced.view_mut().block(0..m, 0..2 * q).copy_from(left.view());
        for first in (0..m).step_by(BAND) {
            let band = first..m.min(first + BAND);
            reduced.view_mut().block(band.clone(), 2 * q + first..q + p).add_product(
                1.0,
                left.view().block(band, 0..2 * q),
                right.view().block(0..2 * q, q + first..p),
            );
        }
        clear_lower(reduced, 0..m);
        m == 0 || eliminate(reduced, 0..m)
    }

    /// `Ξ = A⁻¹ ([I, 0] − Gᵀ Zᵀ)` above `Zᵀ`, and `Υ = A⁻¹ (Gᵀ G − K₁₁) A⁻ᵀ`.
    fn invert(&mut self, inverse: &mut Matrix, corner: &mut Matrix) {
        let (q, p) = (self.swaps.len(), self.order.len());
        let (reduced, sums) = (self.reduced.view(), &mut self.left);
        sums.reset(q, q + p);
        sums.view_mut().block(0..q, 0..q).copy_from(self.right.view().block(q..2 * q, 0..q));
        (0..q).for_each(|i| sums[(i, q + i)] = 1.0);
        // R⁻¹ is a lower triangle, so a band's rows end at its last diagonal entry.
        for first in (0..p - q).step_by(WIDE_BAND) {
            let band = first..(p - q).min(first + WIDE_BAND);
            let (g, cols) = (reduced.block(band.clone(), 0..q), 0..2 * q + band.end);
            sums.view_mut().block(0..q, cols.clone()).add_product(
                -1.0,
                g.t(),
                reduced.block(band, cols),
            );
        }
        let transposed_inverse = self.elimination.view().block(0..q, p..p + q);
        self.right.assign_product(transposed_inverse.t(), sums.view());
        corner.reset(q, q);
        let half = self.right.view().block(0..q, 0..q);
        corner.view_mut().add_symmetric_product(-1.0, half, transposed_inverse);
        for (i, source) in self.right.iter_rows().chain(self.reduced.iter_rows()).enumerate() {
            let row = &mut inverse.row_mut(i)[..p];
            row.copy_from_slice(&source[q..]);
            self.swaps.iter().enumerate().rev().for_each(|(j, other)| row.swap(j, *other));
        }
    }
}

/// Turns these rows of `[B, S]` into those of `R⁻¹ [B, I]`, where `S = R Rᵀ` is given by its upper
/// triangle. False unless `S` is positive definite.
///
/// This is Cholesky's elimination on whole rows. Each entry of `Rᵀ` is cleared once it has served
/// as a multiplier, and `R⁻¹` grows in the space below, so that nearly all work is in wide
/// products.
fn eliminate(matrix: &mut Matrix, rows: Range<usize>) -> bool {
    let (width, offset) = (matrix.cols(), matrix.cols() - matrix.rows());
    if rows.len() == 1 {
        let row = matrix.row_mut(rows.start);
        let square = std::mem::replace(&mut row[offset + rows.start], 1.0);
        vector::scale(row, square.sqrt().recip());
        return square > 0.0 && square.is_finite();
    }
    let half = rows.len() / 2;
    let later_len = if rows.len() > GROUP { half.next_multiple_of(GROUP) } else { half };
    let middle = rows.end - later_len;
    if !eliminate(matrix, rows.start..middle) {
        return false;
    }
    let both = &mut matrix.as_mut_slice()[rows.start * width..rows.end * width];
    let (done, later) = both.split_at_mut((middle - rows.start) * width);
    let columns = offset + middle..offset + rows.end;
    subtract_multiples(later, View::new(done, middle - rows.start, width), columns.clone());
    done.chunks_exact_mut(width).for_each(|row| row[columns.clone()].fill(0.0));
    clear_lower(matrix, middle..rows.end);
    eliminate(matrix, middle..rows.end)
}

/// Subtracts from the `later` rows the multiples of those `done` that stand in these `columns` of
/// them.
fn subtract_multiples(later: &mut [f64], done: View<'_>, columns: Range<usize>) {
    let (depth, width, count) = (done.rows(), done.cols(), columns.len());
    let mut subtract = |rows: Range<usize>, inner: Range<usize>, cols: Range<usize>| {
        let own = columns.start + rows.start..columns.start + rows.end;
        let (multipliers, source) =
            (done.block(inner.clone(), own), done.block(inner, cols.clone()));
        ViewMut::new(later, count, width).block(rows, cols).add_product(
            -1.0,
            multipliers.t(),
            source,
        );
    };
    if depth <= BAND {
        return subtract(0..count, 0..depth, 0..width);
    }
    // Leave out the zeros above the diagonal of R⁻¹, and what falls below that of S.
    let triangle = columns.start - depth;
    subtract(0..count, 0..depth, 0..triangle);
    for first in (0..depth).step_by(BAND) {
        subtract(0..count, first..depth, triangle + first..triangle + depth.min(first + BAND));
    }
    for first in (0..count).step_by(BAND) {
        let end = count.min(first + BAND);
        subtract(0..end, 0..depth, columns.start + first..columns.start + end);
    }
    subtract(0..count, 0..depth, columns.end..width);
}

/// Clears what lies below the diagonal of `S`, in these rows and columns of it.
fn clear_lower(matrix: &mut Matrix, rows: Range<usize>) {
    let offset = matrix.cols() - matrix.rows();
    for i in rows.clone().skip(1) {
        matrix.row_mut(i)[offset + rows.start..offset + i].fill(0.0);
    }
}
