//! The working set of the active-set method, with its null space and the reduced Hessian.

use poised_linalg::{Matrix, View, vector};

/// A working set of walls, which are said to be *held*. The face is the affine space in which they
/// are all active. Holding or releasing a wall takes `O(n²)` operations.
#[derive(Clone, Debug, Default)]
pub(super) struct Face {
    /// Orthonormal rows: first `Z`, along the face, and then one for each wall, the newest first.
    basis: Matrix,
    /// Its leading block is `Z H Zᵀ`.
    hessian: Matrix,
    /// Row `k` gives the normal of held wall `k` from the last `k + 1` rows of `basis`, last first.
    triangle: Matrix,
    held: Vec<usize>,
    is_held: Vec<bool>,
    reflector: Vec<f64>,
    work: Vec<f64>,
}

impl Face {
    pub(super) fn reserve(&mut self, n: usize, wall_count: usize) {
        for matrix in [&mut self.basis, &mut self.hessian, &mut self.triangle] {
            matrix.reserve(n, n);
        }
        super::reserve([&mut self.reflector, &mut self.work], n);
        self.held.reserve(n.saturating_sub(self.held.len()));
        self.is_held.reserve(wall_count.saturating_sub(self.is_held.len()));
    }

    /// Releases everything.
    pub(super) fn reset(&mut self, hessian: &Matrix, wall_count: usize) {
        let n = hessian.rows();
        self.basis.reset_identity(n);
        self.hessian.assign(hessian.view());
        self.triangle.reset(n, n);
        self.held.clear();
        self.is_held.clear();
        self.is_held.resize(wall_count, false);
        vector::reset(&mut self.reflector, n);
        vector::reset(&mut self.work, n);
    }

    pub(super) fn dimension(&self) -> usize {
        self.basis.rows() - self.held.len()
    }

    pub(super) fn held(&self) -> &[usize] {
        &self.held
    }

    pub(super) fn holds(&self, wall: usize) -> bool {
        self.is_held[wall]
    }

    /// `Z`.
    pub(super) fn tangents(&self) -> View<'_> {
        self.basis.view().block(0..self.dimension(), 0..self.basis.cols())
    }

    /// `Z H Zᵀ`.
    pub(super) fn hessian(&self) -> View<'_> {
        self.hessian.view().block(0..self.dimension(), 0..self.dimension())
    }

    /// `out = Z x`.
    pub(super) fn reduce(&self, x: &[f64], out: &mut Vec<f64>) {
        vector::reset(out, self.dimension());
        self.tangents().mul_vec(x, out);
    }

    /// Adds a wall to the working set. Its normal must be independent of those that are held.
    pub(super) fn hold(&mut self, wall: usize, normal: &[f64]) {
        let (n, free, k) = (normal.len(), self.dimension(), self.held.len());
        self.basis.mul_vec(normal, &mut self.reflector);
        let (v, across) = self.reflector.split_at_mut(free);
        let row = self.triangle.row_mut(k);
        row.iter_mut().zip(across.iter().rev()).for_each(|(entry, value)| *entry = *value);
        // The reflection I − v vᵀ turns the normal's part along the face into the last tangent.
        let length = vector::norm(v).copysign(v[free - 1]);
        row[k] = -length;
        v[free - 1] += length;
        vector::scale(v, 1.0 / (length * v[free - 1]).sqrt());

        self.basis.view().block(0..free, 0..n).t().mul_vec(v, &mut self.work);
        self.basis.view_mut().block(0..free, 0..n).add_outer(-1.0, v, &self.work);
        let w = &mut self.work[..free];
        self.hessian.view().block(0..free, 0..free).mul_vec(v, w);
        vector::add_scaled(w, -0.5 * vector::dot(v, w), v);
        self.hessian.view_mut().block(0..free, 0..free).add_outer(-1.0, v, w);
        self.hessian.view_mut().block(0..free, 0..free).add_outer(-1.0, w, v);
        self.held.push(wall);
        self.is_held[wall] = true;
    }

    /// Releases the wall at this position of [`Self::held`].
    pub(super) fn release(&mut self, position: usize, hessian: &Matrix) {
        let n = self.basis.rows();
        self.is_held[self.held.remove(position)] = false;
        let count = self.held.len();
        self.triangle.as_mut_slice().copy_within((position + 1) * n..(count + 1) * n, position * n);
        for j in position..count {
            let (a, b) = (self.triangle[(j, j)], self.triangle[(j, j + 1)]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            let rotate = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for i in j..count {
                let row = self.triangle.row_mut(i);
                (row[j], row[j + 1]) = rotate(row[j], row[j + 1]);
            }
            let pair = &mut self.basis.as_mut_slice()[(n - 2 - j) * n..][..2 * n];
            let (second, first) = pair.split_at_mut(n);
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = rotate(*a, *b));
        }
        let free = self.dimension();
        hessian.mul_vec(self.basis.row(free - 1), &mut self.work);
        let column = &mut self.reflector[..free];
        self.basis.view().block(0..free, 0..n).mul_vec(&self.work, column);
        for (i, value) in column.iter().enumerate() {
            self.hessian[(i, free - 1)] = *value;
            self.hessian[(free - 1, i)] = *value;
        }
    }

    /// The weights `y` of the held walls that bring `gradient + Σ yₖ normalₖ` nearest to zero.
    pub(super) fn multipliers(&self, gradient: &[f64], out: &mut Vec<f64>) {
        let n = gradient.len();
        vector::reset(out, self.held.len());
        self.basis.view().block(self.dimension()..n, 0..n).mul_vec(gradient, out);
        out.reverse();
        vector::scale(out, -1.0);
        for k in (0..out.len()).rev() {
            let row = self.triangle.row(k);
            out[k] /= row[k];
            let (rest, solved) = out.split_at_mut(k);
            vector::add_scaled(rest, -solved[0], &row[..k]);
        }
    }
}
