//! The O(p³) factorization from scratch.
//!
//! Elimination picks `q` anchors that determine the tail. With `C` the other points' coordinates in
//! the anchors, `N = [−Cᵀ; I]` spans the null space of `Pᵀ`, and `Z = N R⁻ᵀ` for `Nᵀ K N = R Rᵀ`.
//! Scaling `K` to a unit diagonal first makes near points the anchors. An orthogonal `N` would mix
//! them with points whose kernel is many orders larger, and lose them.

use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::{triangular_inverse, triangular_solve};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use super::InterpolationSystem;
use crate::scratch::Scratch;
use crate::{LinalgError, Matrix, View, vector};

/// The relative raises of the kernel's diagonal to try, in turn.
const NUGGETS: [f64; 4] = [1e-14, 1e-12, 1e-9, 1e-5];

#[derive(Clone, Debug, Default)]
pub(super) struct Workspace {
    scales: Vec<f64>,
    /// The points, anchors first, and each point's position in that order.
    order: Vec<usize>,
    position: Vec<usize>,
    /// The transpose of the anchors' LU factors above `C`.
    elimination: Matrix,
    reduced: Matrix,
    coupling: Matrix,
    scratch: Scratch,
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
        work.invert(self.inverse.view_mut().block(0..p, 0..p).faer(), &mut self.corner);
        for i in 0..p {
            self.kernel[(i, i)] *= 1.0 + self.nugget;
            let row = &mut self.inverse.row_mut(i)[..p];
            vector::assign(&mut self.work, row);
            for ((entry, position), scale) in row.iter_mut().zip(&work.position).zip(&work.scales) {
                *entry = self.work[*position] * scale;
            }
        }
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
    /// Scales the points, orders them by pivoted elimination, and finds `C`.
    fn choose_anchors(&mut self, kernel: &Matrix, tail: &Matrix) -> Result<(), LinalgError> {
        let (p, q) = (tail.rows(), tail.cols());
        let diagonal = (0..p).map(|i| kernel[(i, i)]);
        let least =
            diagonal.clone().filter(|entry| entry.is_normal()).reduce(f64::min).unwrap_or(1.0);
        vector::collect(
            &mut self.scales,
            diagonal.map(|entry| entry.max(0.01 * least).sqrt().recip()),
        );
        self.elimination.assign(tail.view().t());
        for j in 0..q {
            self.elimination
                .row_mut(j)
                .iter_mut()
                .zip(&self.scales)
                .for_each(|(entry, scale)| *entry *= scale);
        }
        self.order.resize(p, 0);
        self.position.resize(p, 0);
        let mut lu = self.elimination.view_mut().faer().transpose_mut();
        let stack = self.scratch.stack(lu_in_place_scratch::<usize, f64>(
            p,
            q,
            Par::Seq,
            Default::default(),
        ));
        lu_in_place(
            lu.rb_mut(),
            &mut self.order,
            &mut self.position,
            Par::Seq,
            stack,
            Default::default(),
        );
        let is_sound = |(j, &point): (usize, &usize)| {
            lu[(j, j)].abs() > 1e-13 * self.scales[point] * vector::max_abs(tail.row(point))
        };
        if !self.order[..q].iter().enumerate().all(is_sound) {
            return Err(LinalgError::Singular);
        }
        let (anchors, others) = lu.split_at_row_mut(q);
        triangular_solve::solve_unit_upper_triangular_in_place(
            anchors.rb().transpose(),
            others.transpose_mut(),
            Par::Seq,
        );
        Ok(())
    }

    /// Forms `E = K₂₁ − C K₁₁` and `Nᵀ K N = K₂₂ − E Cᵀ − C K₁₂`, and tries to factorize the latter.
    fn reduce(&mut self, kernel: &Matrix, nugget: f64) -> bool {
        let (q, p) = (self.elimination.rows(), self.elimination.cols());
        self.reduced.reset(p, p);
        for (i, &point) in self.order.iter().enumerate() {
            let (source, row, scale) =
                (kernel.row(point), self.reduced.row_mut(i), self.scales[point]);
            let first = if i < q { 0 } else { i };
            for (entry, &other) in row[first..].iter_mut().zip(&self.order[first..]) {
                *entry = source[other] * scale * self.scales[other];
            }
            row[i] *= 1.0 + nugget;
        }
        self.coupling.assign(self.reduced.view().block(0..q, q..p));
        let c = self.elimination.view().t().block(q..p, 0..q).faer();
        let mut e = self.coupling.view_mut().faer().transpose_mut();
        let (k11, _, k21, mut k22) =
            self.reduced.view_mut().faer().transpose_mut().split_at_mut(q, q);
        matmul(e.rb_mut(), Accum::Add, c, k11.rb(), -1.0, Par::Seq);
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        for (left, right) in [(e.rb(), c), (c, k21.rb())] {
            triangular::matmul(
                k22.rb_mut(),
                lower,
                Accum::Add,
                left,
                full,
                right.transpose(),
                full,
                -1.0,
                Par::Seq,
            );
        }
        let stack = self.scratch.stack(cholesky_in_place_scratch::<f64>(
            p - q,
            Par::Seq,
            Default::default(),
        ));
        let done = cholesky_in_place(
            k22.rb_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        done.is_ok() && (0..p - q).all(|i| k22[(i, i)].is_finite())
    }

    /// With `A` the anchors' rows of `P`, and `G = R⁻¹ E`: `Zᵀ = R⁻¹ [−C, I]`,
    /// `Ξ = A⁻¹ ([I, 0] − Gᵀ Zᵀ)` and `Υ = A⁻¹ (Gᵀ G − K₁₁) A⁻ᵀ`.
    fn invert(&mut self, mut inverse: MatMut<'_, f64>, corner: &mut Matrix) {
        let q = self.elimination.rows();
        let (anchors, c) = self.elimination.view().t().faer().split_at_row(q);
        let (k11, _, _, r) = self.reduced.view().t().faer().split_at(q, q);
        inverse.fill(0.0);
        let (mut xi, mut z) = inverse.split_at_row_mut(q);
        let (z_anchors, mut r_inverse) = z.rb_mut().split_at_col_mut(q);
        triangular_inverse::invert_lower_triangular(r_inverse.rb_mut(), r, Par::Seq);
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(
            z_anchors,
            full,
            Accum::Replace,
            r_inverse.rb(),
            lower,
            c,
            full,
            -1.0,
            Par::Seq,
        );
        let mut g = self.coupling.view_mut().faer().transpose_mut();
        triangular_solve::solve_lower_triangular_in_place(r, g.rb_mut(), Par::Seq);

        let solve_anchors = |mut right_side: MatMut<'_, f64>| {
            triangular_solve::solve_unit_lower_triangular_in_place(
                anchors,
                right_side.rb_mut(),
                Par::Seq,
            );
            triangular_solve::solve_upper_triangular_in_place(anchors, right_side, Par::Seq);
        };
        (0..q).for_each(|i| xi[(i, i)] = 1.0);
        matmul(xi.rb_mut(), Accum::Add, g.rb().transpose(), z.rb(), -1.0, Par::Seq);
        solve_anchors(xi);
        corner.reset(q, q);
        let mut upsilon = corner.view_mut().faer();
        (0..q * q).for_each(|k| upsilon[(k / q, k % q)] = -k11[(k % q, k / q)]);
        matmul(upsilon.rb_mut(), Accum::Add, g.rb().transpose(), g.rb(), 1.0, Par::Seq);
        solve_anchors(upsilon.rb_mut());
        solve_anchors(upsilon.transpose_mut());
        corner.view_mut().mirror_lower();
    }
}
