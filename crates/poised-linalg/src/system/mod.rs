//! The interpolation system and its updates.

mod factorize;

use std::ops::Range;

use crate::{LinalgError, Matrix, View, vector};

/// A number this small beside its terms is lost in rounding.
const LOST: f64 = 1e-13;

/// What fits in a first-level cache, beside a few vectors.
const CACHED_ENTRIES: usize = 2000;

/// The factorized inverse of the system that interpolates at `p` points,
///
/// ```text
/// W = [K  P]      W⁻¹ = [Z Zᵀ  Ξᵀ]
///     [Pᵀ 0]            [Ξ     Υ ]
/// ```
///
/// where the kernel matrix `K` is positive semidefinite and the `q` columns of `P` hold the
/// polynomial tail. Adding, replacing or dropping a point takes O(p²) work and no allocation.
///
/// Holding the first block as `Z Zᵀ` keeps its rank and sign exact whatever the rounding: Powell,
/// "On updating the inverse of a KKT matrix" (2004). Each diagonal entry of `K` is raised by a
/// relative 1e-14 or so, which keeps `W` regular when points nearly depend on one another.
#[derive(Clone, Debug, Default)]
pub struct InterpolationSystem {
    len: usize,
    /// `K`, in the corner of a matrix of the full capacity.
    kernel: Matrix,
    tail: Matrix,
    /// `Ξ` above `Zᵀ`: `p` by `p`, stored like `kernel`.
    inverse: Matrix,
    corner: Matrix,
    nugget: f64,
    candidate: Candidate,
    /// A column of `W⁻¹`: its entries for the points and for the tail.
    column: Vec<f64>,
    column_tail: Vec<f64>,
    work: Vec<f64>,
    factorizer: factorize::Workspace,
}

/// A point that may enter, with the column `w` that it would have in `W`.
#[derive(Clone, Debug, Default)]
struct Candidate {
    live: bool,
    kernel: Vec<f64>,
    own: f64,
    tail: Vec<f64>,
    /// `W⁻¹ w`.
    lagrange: Vec<f64>,
    lagrange_tail: Vec<f64>,
    /// `own − wᵀ W⁻¹ w`.
    variance: f64,
}

impl InterpolationSystem {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether nothing is factorized.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// `Ξ` above `Zᵀ`. Its product with values at the points gives the interpolant's `q` tail
    /// coefficients, then a vector `t` whose squared length is the interpolant's squared norm.
    pub fn projector(&self) -> View<'_> {
        self.inverse.view().block(0..self.len, 0..self.len)
    }

    /// `Z`. Its product with the `t` of [`projector`](Self::projector) gives the kernel weights.
    pub fn factor(&self) -> View<'_> {
        self.inverse.view().block(self.tail.cols().min(self.len)..self.len, 0..self.len).t()
    }

    /// For each row of `values`, writes its product with the [`projector`](Self::projector) and the
    /// interpolant's kernel `weights`.
    ///
    /// # Errors
    /// Unless a row has a value for each point.
    pub fn interpolate(
        &self,
        values: &Matrix,
        projected: &mut Matrix,
        weights: &mut Matrix,
    ) -> Result<(), LinalgError> {
        let (count, p, q) = (values.rows(), self.len, self.tail.cols().min(self.len));
        LinalgError::check_length("a row of values", values.cols(), p)?;
        if count > 4 {
            projected.assign_product(values.view(), self.projector().t());
            weights.assign_product(projected.view().block(0..count, q..p), self.factor().t());
            return Ok(());
        }
        projected.reshape(count, p);
        weights.reset(count, p);
        for (k, values) in values.iter_rows().enumerate() {
            self.projector().block(0..q, 0..p).mul_vec(values, &mut projected.row_mut(k)[..q]);
        }
        // A band of Z is fetched once, and serves every row from the cache.
        let height = (CACHED_ENTRIES / p.max(1)).max(1).next_multiple_of(4);
        for band in (q..p).step_by(height).map(|first| first..p.min(first + height)) {
            for (k, values) in values.iter_rows().enumerate() {
                let image = &mut projected.row_mut(k)[band.clone()];
                self.projector().block(band.clone(), 0..p).round_trip(
                    values,
                    &[],
                    image,
                    weights.row_mut(k),
                );
            }
        }
        Ok(())
    }

    /// The kernel `weights` and the `tail` coefficients of the Lagrange function of one point.
    ///
    /// # Errors
    /// If there is no such point.
    pub fn lagrange_coefficients(
        &self,
        index: usize,
        weights: &mut Vec<f64>,
        tail: &mut Vec<f64>,
    ) -> Result<(), LinalgError> {
        self.check_index(index)?;
        let (p, q) = (self.len, self.tail.cols());
        read_column(&self.inverse, 0..p, index, tail);
        // An update leaves the new point's row of Z zero but for its last entry.
        let first = (q..p).find(|&i| tail[i] != 0.0).unwrap_or(p);
        weights.resize(p, 0.0);
        self.inverse.view().block(first..p, 0..p).t().mul_vec(&tail[first..], weights);
        tail.truncate(q);
        Ok(())
    }

    /// Examines a new point, given its `kernel` with each point, its kernel with itself (`own`) and
    /// its row of the `tail`. Working from the difference to a `nearby` point avoids cancellation.
    ///
    /// # Errors
    /// If a size or the index is wrong, or a number is not finite.
    pub fn propose(
        &mut self,
        kernel: &[f64],
        own: f64,
        tail: &[f64],
        nearby: usize,
    ) -> Result<(), LinalgError> {
        let (p, q) = (self.len, self.tail.cols());
        self.check_index(nearby)?;
        LinalgError::check_length("the kernel column", kernel.len(), p)?;
        LinalgError::check_length("the tail row", tail.len(), q)?;
        let (gap, gap_tail, new) = (&mut self.column, &mut self.column_tail, &mut self.candidate);
        vector::collect(
            gap,
            kernel.iter().zip(self.kernel.row(nearby)).map(|(new, old)| new - old),
        );
        vector::collect(
            gap_tail,
            tail.iter().zip(self.tail.row(nearby)).map(|(new, old)| new - old),
        );
        let projector = self.inverse.view().block(0..p, 0..p);
        self.work.resize(p, 0.0);
        vector::reset(&mut new.lagrange, p);
        projector.round_trip(gap, gap_tail, &mut self.work, &mut new.lagrange);
        new.lagrange_tail.resize(q, 0.0);
        self.corner.mul_vec(gap_tail, &mut new.lagrange_tail);
        vector::add_scaled(&mut new.lagrange_tail, 1.0, &self.work[..q]);
        let explained = vector::dot(&self.work[q..], &self.work[q..])
            + vector::dot(gap_tail, &self.work[..q])
            + vector::dot(gap_tail, &new.lagrange_tail);
        new.lagrange[nearby] += 1.0;
        new.own = own * (1.0 + self.nugget);
        new.variance = new.own - 2.0 * kernel[nearby] + self.kernel[(nearby, nearby)] - explained;
        vector::assign(&mut new.kernel, kernel);
        vector::assign(&mut new.tail, tail);
        new.live = new.variance.is_finite() && vector::all_finite(&new.lagrange);
        if new.live { Ok(()) } else { Err(LinalgError::NotFinite) }
    }

    /// Each point's Lagrange function at the proposed point.
    pub fn lagrange(&self) -> &[f64] {
        &self.candidate.lagrange
    }

    /// The factor by which adding the proposed point multiplies the determinant. It is also the
    /// variance of the prediction there, if the kernel is read as a covariance.
    pub fn variance(&self) -> f64 {
        self.candidate.variance.max(0.0)
    }

    /// How far rounding has taken the factorization from the system: the largest residual of
    /// `W (W⁻¹ w) = w` for the proposed point, relative to the terms of its row. It takes O(p²) work.
    pub fn drift(&self) -> f64 {
        let new = &self.candidate;
        if !new.live {
            return 0.0;
        }
        let size = vector::norm(&new.lagrange);
        let mut worst = 0.0_f64;
        let (mut constant, mut constant_size) = (-new.tail[0], 0.0_f64);
        for (i, tail) in self.tail.iter_rows().enumerate() {
            let kernel = &self.kernel.row(i)[..self.len];
            let residual = vector::dot(kernel, &new.lagrange)
                + vector::dot(tail, &new.lagrange_tail)
                - new.kernel[i];
            let terms =
                vector::norm(kernel) * size + vector::norm(tail) * vector::norm(&new.lagrange_tail);
            worst = worst.max(residual.abs() / terms);
            constant += tail[0] * new.lagrange[i];
            constant_size = constant_size.max(tail[0].abs());
        }
        worst.max(constant.abs() / (size * constant_size))
    }

    /// Adds the proposed point as the last.
    ///
    /// # Errors
    /// [`LinalgError::Singular`] if there is no proposed point or no room, or the point's variance
    /// is lost in rounding. Nothing changes then.
    pub fn add(&mut self) -> Result<(), LinalgError> {
        let (p, q) = (self.len, self.tail.cols());
        let new = &self.candidate;
        if !new.live || p == self.kernel.rows() || new.variance <= 1e-12 * new.own {
            return Err(LinalgError::Singular);
        }
        // W⁻¹ gains v vᵀ / variance, where v = (W⁻¹ w, −1).
        vector::assign(&mut self.column, &new.lagrange);
        self.column.push(-1.0);
        (0..p).for_each(|i| self.inverse[(i, p)] = 0.0);
        let weight = 1.0 / new.variance;
        self.inverse.view_mut().block(0..q, 0..p + 1).add_outer(
            weight,
            &new.lagrange_tail,
            &self.column,
        );
        self.corner.add_outer(weight, &new.lagrange_tail, &new.lagrange_tail);
        vector::scale(&mut self.column, weight.sqrt());
        self.inverse.row_mut(p)[..=p].copy_from_slice(&self.column);
        self.tail.push_zero_row();
        self.len += 1;
        self.record_candidate(p);
        Ok(())
    }

    /// Puts the proposed point in the place of point `index`.
    ///
    /// # Errors
    /// If there is no such point or no proposed one, or the new system is singular. It stays as it was then.
    pub fn replace(&mut self, index: usize) -> Result<(), LinalgError> {
        self.check_index(index)?;
        if !self.candidate.live {
            return Err(LinalgError::Singular);
        }
        let (p, q) = (self.len, self.tail.cols());
        let pivot = self.isolate(index);
        let (alpha, beta, tau) = (pivot * pivot, self.variance(), self.candidate.lagrange[index]);
        let sigma = alpha * beta + tau * tau;
        // A point that the tail cannot do without has an affine Lagrange function, which is τ here.
        let terms = || vector::norm(&self.column_tail) * vector::norm(&self.candidate.tail);
        if !sigma.is_normal() || (self.is_indispensable(pivot) && tau.abs() <= LOST * terms()) {
            return Err(LinalgError::Singular);
        }
        // With h = W⁻¹ e and v = W⁻¹ w − e, W⁻¹ gains (α v vᵀ − β h hᵀ − τ (h vᵀ + v hᵀ)) / σ.
        let (v, v_tail) = (&mut self.candidate.lagrange, &self.candidate.lagrange_tail);
        v[index] -= 1.0;
        self.work.resize(2 * q, 0.0);
        let (with_v, with_h) = self.work.split_at_mut(q);
        let [a, b, t] = [alpha, beta, tau].map(|term| term / sigma);
        for (i, (v, h)) in v_tail.iter().zip(&self.column_tail).enumerate() {
            (with_v[i], with_h[i]) = (a * v - t * h, -t * v - b * h);
        }
        self.inverse
            .view_mut()
            .block(0..q, 0..p)
            .add_two_outers([with_v, with_h], [v, &self.column]);
        self.corner.view_mut().add_two_outers([with_v, with_h], [v_tail, &self.column_tail]);
        if p > q {
            let last = &mut self.inverse.row_mut(p - 1)[..p];
            vector::scale(last, tau / sigma.sqrt());
            vector::add_scaled(last, -pivot / sigma.sqrt(), v);
        }
        self.record_candidate(index);
        Ok(())
    }

    /// Drops point `index`; the last point takes its place.
    ///
    /// # Errors
    /// If there is no such point, or the others do not determine the tail. It stays as it was then.
    pub fn remove(&mut self, index: usize) -> Result<(), LinalgError> {
        self.check_index(index)?;
        let (p, q) = (self.len, self.tail.cols());
        let pivot = self.isolate(index);
        if self.is_indispensable(pivot) {
            return Err(LinalgError::Singular);
        }
        // W⁻¹ loses h hᵀ / hᵢ, where h = W⁻¹ eᵢ: all of the last column of Z.
        let weight = -1.0 / (pivot * pivot);
        self.inverse.view_mut().block(0..q, 0..p).add_outer(
            weight,
            &self.column_tail,
            &self.column,
        );
        self.corner.add_outer(weight, &self.column_tail, &self.column_tail);
        let last = p - 1;
        for i in 0..p {
            self.inverse[(i, index)] = self.inverse[(i, last)];
            self.kernel[(i, index)] = self.kernel[(i, last)];
        }
        (0..last).for_each(|j| self.kernel[(index, j)] = self.kernel[(last, j)]);
        self.tail.swap_remove_row(index);
        self.len = last;
        self.candidate.live = false;
        Ok(())
    }

    /// Rotates `Z` so that its row `index` is zero but for the last entry, which is returned.
    /// Leaves column `index` of `W⁻¹` in `column` and `column_tail`.
    fn isolate(&mut self, index: usize) -> f64 {
        let (p, q) = (self.len, self.tail.cols());
        read_column(&self.inverse, 0..q, index, &mut self.column_tail);
        read_column(&self.inverse, q..p, index, &mut self.work);
        let length = vector::norm(&self.work);
        if length < f64::MIN_POSITIVE {
            vector::reset(&mut self.column, p);
            return 0.0;
        }
        // Each entry in turn joins the last, whose size is then the norm of those gathered.
        vector::scale(&mut self.work, length.recip());
        let (sines, cosines) = (&mut self.work, &mut self.column);
        let mut gathered = sines.pop().unwrap_or(0.0);
        let mut squares = gathered * gathered;
        cosines.resize(sines.len(), 0.0);
        for (sin, cos) in sines.iter_mut().zip(cosines.iter_mut()) {
            squares += *sin * *sin;
            if squares < 1e-290 {
                (*cos, *sin) = (1.0, 0.0);
            } else {
                let size = squares.sqrt();
                (*cos, *sin, gathered) = (gathered / size, *sin / size, size);
            }
        }
        self.inverse.view_mut().block(q..p, 0..p).rotate_into_last(cosines, sines);
        (q..p - 1).for_each(|i| self.inverse[(i, index)] = 0.0);
        let pivot = self.inverse[(p - 1, index)];
        vector::collect(&mut self.column, self.inverse.row(p - 1)[..p].iter().map(|z| pivot * z));
        pivot
    }

    /// Whether the others fail to determine the tail, given a point's pivot from `isolate`.
    fn is_indispensable(&self, pivot: f64) -> bool {
        pivot.abs() <= LOST * vector::max_abs(&self.inverse.row(self.len - 1)[..self.len])
    }

    /// Writes the proposed point into `K` and `P`.
    fn record_candidate(&mut self, index: usize) {
        let column = &self.candidate.kernel;
        self.kernel.row_mut(index)[..column.len()].copy_from_slice(column);
        column.iter().enumerate().for_each(|(j, entry)| self.kernel[(j, index)] = *entry);
        self.kernel[(index, index)] = self.candidate.own;
        self.tail.row_mut(index).copy_from_slice(&self.candidate.tail);
        self.candidate.live = false;
    }

    fn check_index(&self, index: usize) -> Result<(), LinalgError> {
        if index < self.len { Ok(()) } else { Err(LinalgError::Index { index, len: self.len }) }
    }
}

#[inline]
fn read_column(matrix: &Matrix, rows: Range<usize>, column: usize, out: &mut Vec<f64>) {
    let (entries, stride) = (matrix.as_slice(), matrix.cols());
    vector::collect(out, rows.map(|i| entries[i * stride + column]));
}
