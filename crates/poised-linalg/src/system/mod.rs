//! The interpolation system: solves for given values, and Lagrange functions at new points.

mod factorize;
mod update;

use std::ops::Range;

use crate::simd::GROUP;
use crate::{LinalgError, Matrix, View, vector};

/// A number below this fraction of its terms is rounding error.
const LOST: f64 = 1e-13;

/// The entries that fit in a first-level cache, along with a few vectors.
const CACHED_ENTRIES: usize = 2000;
/// Up to this many rows of values, one pass over the factor beats two matrix products.
const FEW_OUTPUTS: usize = 4;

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
/// relative 1e-15, or by up to 1e-5 if that is needed to keep `W` regular when points nearly depend
/// on one another.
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

    /// `Υ`. If the kernel is read as a covariance, `−Υ` is that of the tail's coefficients.
    pub fn corner(&self) -> View<'_> {
        self.corner.view()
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
        if count > FEW_OUTPUTS {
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
        let height = (CACHED_ENTRIES / p.max(1)).max(1).next_multiple_of(GROUP);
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
    /// `W (W⁻¹ w) = w` for the proposed point, relative to the terms of its row. It takes O(p²)
    /// work.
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

    fn check_index(&self, index: usize) -> Result<(), LinalgError> {
        if index < self.len { Ok(()) } else { Err(LinalgError::Index { index, len: self.len }) }
    }
}

#[inline]
fn read_column(matrix: &Matrix, rows: Range<usize>, column: usize, out: &mut Vec<f64>) {
    let (entries, stride) = (matrix.as_slice(), matrix.cols());
    vector::collect(out, rows.map(|i| entries[i * stride + column]));
}
