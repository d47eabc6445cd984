//! The O(p²) changes to the set of points.

use super::{InterpolationSystem, LOST, read_column};
use crate::{LinalgError, vector};

/// A new point's variance is a difference of terms as large as `k(z, z)`. Below this fraction of
/// that, it has too few correct digits to divide by.
const LEAST_VARIANCE: f64 = 1e-12;
/// A smaller sum of squares may have lost digits to underflow, and its rotation would not be
/// orthogonal.
const LEAST_SQUARES: f64 = 1e-290;

impl InterpolationSystem {
    /// Adds the proposed point as the last.
    ///
    /// # Errors
    /// [`LinalgError::Singular`] if there is no proposed point or no room, or the point's variance
    /// is lost in rounding. Nothing changes then.
    pub fn add(&mut self) -> Result<(), LinalgError> {
        let (p, q) = (self.len, self.tail.cols());
        let new = &self.candidate;
        if !new.live || p == self.kernel.rows() || new.variance <= LEAST_VARIANCE * new.own {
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
    /// If there is no such point or no proposed one, or the new system is singular. It stays as it
    /// was then.
    pub fn replace(&mut self, index: usize) -> Result<(), LinalgError> {
        self.check_index(index)?;
        if !self.candidate.live {
            return Err(LinalgError::Singular);
        }
        let (p, q) = (self.len, self.tail.cols());
        let pivot = self.isolate(index);
        let (alpha, beta, tau) = (pivot * pivot, self.variance(), self.candidate.lagrange[index]);
        let sigma = alpha * beta + tau * tau;
        // If the other points do not determine the tail, this one's Lagrange function is affine,
        // and its value τ at the new point must not vanish.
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
        // Givens rotations fold each entry in turn into the last, which ends as their norm.
        vector::scale(&mut self.work, length.recip());
        let (sines, cosines) = (&mut self.work, &mut self.column);
        let mut gathered = sines.pop().unwrap_or(0.0);
        let mut squares = gathered * gathered;
        cosines.resize(sines.len(), 0.0);
        for (sin, cos) in sines.iter_mut().zip(cosines.iter_mut()) {
            squares += *sin * *sin;
            if squares < LEAST_SQUARES {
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
}
