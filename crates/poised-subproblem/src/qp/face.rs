//! The factorizations of a working set, updated by plane rotations in `O(n²)`.

use poised_linalg::{Matrix, vector};

use super::turn::Turn;

/// Curvature below this fraction of the Hessian's norm is rounding error.
const FLAT: f64 = 1e-15;
/// A normal at a smaller angle to the span of the earlier ones would magnify the rounding of its
/// residual over a thousand times.
const NEARLY_DEPENDENT: f64 = 1e-3;
/// A Newton step is taken unless the reduced gradient is below this fraction of the noise level, so
/// that what remains is not mistaken for a slope or a multiplier.
const NEWTON_NOISE: f64 = 0.01;
/// A Cholesky pivot suffers cancellation. Below this times `flat_curvature` it may be all rounding
/// error, so it is recomputed as `dᵀHd`.
const DOUBTFUL_PIVOT: f64 = 1e11;

/// The objective along a unit direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub slope: f64,
    pub curvature: f64,
}

/// An orthonormal basis in three parts: directions `Z` in the face on which the Hessian is positive
/// definite, the face's other directions, and, from the last row backward, the span of the normals.
#[derive(Clone, Debug, Default)]
pub(super) struct Face {
    basis: Matrix,
    /// Row `j` gives normal `j` in the last `j + 1` rows of the basis, taken backward.
    normals: Matrix,
    /// The lower triangle `L` with `L Lᵀ = Z H Zᵀ`.
    factor: Matrix,
    curved: usize,
    dimension: usize,
    flat_curvature: f64,
    weights: Vec<f64>,
    product: Vec<f64>,
}

impl Face {
    /// Becomes the whole space.
    pub(crate) fn reset(&mut self, n: usize) {
        self.basis.reset_identity(n);
        self.normals.reset(n, n);
        self.factor.reset(n, n);
        (self.curved, self.dimension) = (0, n);
        vector::reset(&mut self.weights, n);
        vector::reset(&mut self.product, n);
    }

    /// Factorizes a new Hessian on the face, if it is positive definite there. None is zero.
    pub(crate) fn set_hessian(&mut self, hessian: Option<&Matrix>, scratch: &mut [f64]) {
        self.curved = 0;
        if let Some(hessian) = hessian {
            self.flat_curvature = FLAT * vector::norm(hessian.as_slice());
            while self.curved < self.dimension && self.extend(hessian, scratch).is_none() {}
            // If H is singular on the face, Z is grown later along the gradients, which leads to
            // the nearest of the many minimizers.
            if self.curved < self.dimension {
                self.curved = 0;
            }
        }
    }

    /// Adds a unit normal, unless its angle to the span of the others is below `least_angle`.
    pub(crate) fn add(&mut self, normal: &[f64], least_angle: f64) -> bool {
        let n = normal.len();
        self.basis.mul_vec(normal, &mut self.weights);
        if vector::norm(&self.weights[..self.dimension]) <= least_angle {
            return false;
        }
        for i in 0..self.dimension - 1 {
            let Some(turn) = self.gather(i, i + 1) else { continue };
            if i + 1 < self.curved {
                self.turn_factor(i, turn);
            } else {
                self.curved = self.curved.min(i);
            }
        }
        let row = self.normals.row_mut(n - self.dimension);
        self.dimension -= 1;
        self.curved = self.curved.min(self.dimension);
        row.fill(0.0);
        row.iter_mut().zip(self.weights[self.dimension..].iter().rev()).for_each(|(r, w)| *r = *w);
        true
    }

    /// Removes the normal at this position; the later ones move up.
    pub(crate) fn remove(&mut self, position: usize) {
        let n = self.basis.rows();
        let count = n - self.dimension;
        self.normals.as_mut_slice().copy_within((position + 1) * n..count * n, position * n);
        for j in position..count - 1 {
            if let Some(turn) = Turn::onto_first(self.normals[(j, j)], self.normals[(j, j + 1)]) {
                (j..count - 1).for_each(|i| turn.entries(self.normals.row_mut(i), j));
                turn.rows(&mut self.basis, n - 1 - j, n - 2 - j);
            }
        }
        self.dimension += 1;
    }

    /// Makes the shortest change to `x` that adds `gaps[j]` to its product with normal `j`. A gap
    /// within `noise` is left where a nearly dependent normal would magnify it.
    pub(crate) fn close_gaps(&self, gaps: &mut [f64], noise: f64, x: &mut [f64]) {
        for j in 0..gaps.len() {
            let row = self.normals.row(j);
            let gap = gaps[j] - vector::dot(&row[..j], &gaps[..j]);
            gaps[j] = if gap.abs() <= noise && row[j].abs() < NEARLY_DEPENDENT {
                0.0
            } else {
                gap / row[j]
            };
            vector::add_scaled(x, gaps[j], self.basis.row(x.len() - 1 - j));
        }
    }

    /// The `λ` that makes `gradient + Σ λⱼ normalⱼ` shortest.
    pub(crate) fn multipliers(&self, gradient: &[f64], multipliers: &mut Vec<f64>) {
        let span = (self.dimension..gradient.len()).rev();
        vector::collect(multipliers, span.map(|i| -vector::dot(self.basis.row(i), gradient)));
        solve_transposed(&self.normals, multipliers);
    }

    /// `direction = −Zᵀ (Z H Zᵀ)⁻¹ Z gradient`. Returns `√(−gradient · direction)`, and takes a
    /// reduced gradient within `noise` for zero.
    pub(crate) fn newton(&mut self, gradient: &[f64], noise: f64, direction: &mut [f64]) -> f64 {
        direction.fill(0.0);
        self.reduce(gradient);
        if vector::norm(&self.weights[..self.curved]) <= noise {
            return 0.0;
        }
        solve(&self.factor, &mut self.weights[..self.curved]);
        let size = vector::norm(&self.weights[..self.curved]);
        self.subtract_solution(direction);
        size
    }

    /// A unit direction of descent in the face: Newton's, or one without positive curvature on
    /// which the slope is steeper than `noise`. None at a stationary point.
    pub(crate) fn descend(
        &mut self,
        hessian: Option<&Matrix>,
        gradient: &[f64],
        noise: f64,
        direction: &mut [f64],
    ) -> Option<Ray> {
        loop {
            let size = self.newton(gradient, NEWTON_NOISE * noise, direction);
            let Some(slope) = self.steepest_other(hessian, gradient, noise, direction) else {
                let length = normalize(direction, 1.0);
                let root = size / length;
                return (length > 0.0)
                    .then_some(Ray { slope: -size * root, curvature: root * root });
            };
            let curvature = match hessian {
                Some(hessian) => self.extend(hessian, direction),
                None => {
                    direction.copy_from_slice(self.basis.row(self.curved));
                    Some(0.0)
                }
            };
            // Otherwise `Z` has grown, which it can do only n times.
            if let Some(curvature) = curvature {
                return Some(Ray { slope: -slope / normalize(direction, -1.0), curvature });
            }
        }
    }

    /// Turns the directions outside `Z` so that only the first has a slope after the Newton step.
    fn steepest_other(
        &mut self,
        hessian: Option<&Matrix>,
        gradient: &[f64],
        noise: f64,
        newton: &[f64],
    ) -> Option<f64> {
        let others = self.curved..self.dimension;
        if others.is_empty() {
            return None;
        }
        match hessian {
            Some(hessian) => hessian.mul_vec(newton, &mut self.product),
            None => self.product.fill(0.0),
        }
        vector::add_scaled(&mut self.product, 1.0, gradient);
        others
            .clone()
            .for_each(|i| self.weights[i] = vector::dot(self.basis.row(i), &self.product));
        let slope = normalize(&mut self.weights[others], 1.0);
        if slope <= noise || !slope.is_finite() {
            return None;
        }
        for i in (self.curved + 1..self.dimension).rev() {
            self.gather(i, i - 1);
        }
        vector::scale(self.basis.row_mut(self.curved), self.weights[self.curved].signum());
        Some(slope)
    }

    /// Moves the next direction into `Z` if its part `conjugate` to `Z` has positive curvature.
    /// If not, returns that curvature.
    fn extend(&mut self, hessian: &Matrix, conjugate: &mut [f64]) -> Option<f64> {
        let next = self.curved;
        conjugate.copy_from_slice(self.basis.row(next));
        let mut product = std::mem::take(&mut self.product);
        hessian.mul_vec(conjugate, &mut product);
        self.reduce(&product);
        solve(&self.factor, &mut self.weights[..next]);
        let (row, known) = (self.factor.row_mut(next), &self.weights[..next]);
        row.fill(0.0);
        row[..next].copy_from_slice(known);
        let mut pivot = vector::dot(conjugate, &product) - vector::dot(known, known);
        let mut squared_length = 1.0;
        if pivot <= DOUBTFUL_PIVOT * self.flat_curvature {
            self.subtract_solution(conjugate);
            hessian.mul_vec(conjugate, &mut product);
            pivot = vector::dot(conjugate, &product);
            squared_length = vector::dot(conjugate, conjugate);
        }
        self.product = product;
        let curvature = pivot / squared_length;
        if curvature > self.flat_curvature {
            self.factor[(next, next)] = pivot.sqrt();
            self.curved += 1;
            return None;
        }
        Some(if curvature < -self.flat_curvature { curvature } else { 0.0 })
    }

    /// `weights = Z x`.
    fn reduce(&mut self, x: &[f64]) {
        let curved = self.basis.view().block(0..self.curved, 0..x.len());
        curved.mul_vec(x, &mut self.weights[..self.curved]);
    }

    /// `x −= Zᵀ L⁻ᵀ weights`.
    fn subtract_solution(&mut self, x: &mut [f64]) {
        let weights = &mut self.weights[..self.curved];
        solve_transposed(&self.factor, weights);
        self.basis.iter_rows().zip(weights).for_each(|(row, w)| vector::add_scaled(x, -*w, row));
    }

    /// Turns two rows of the basis so that the weight of `from` passes to `to`.
    fn gather(&mut self, from: usize, to: usize) -> Option<Turn> {
        let turn = Turn::onto_first(self.weights[to], self.weights[from])?;
        self.weights[to] = turn.apply(self.weights[to], self.weights[from]).0;
        turn.rows(&mut self.basis, to, from);
        Some(turn)
    }

    /// Follows a turn of rows `i + 1` and `i` of `Z`, and makes the factor triangular again.
    fn turn_factor(&mut self, i: usize, turn: Turn) {
        turn.rows(&mut self.factor, i + 1, i);
        let (diagonal, excess) = (self.factor[(i, i)], self.factor[(i, i + 1)]);
        let size = diagonal.abs() + excess.abs();
        if let Some(back) = Turn::onto_first(diagonal / size, excess / size) {
            (i..self.curved).for_each(|k| back.entries(self.factor.row_mut(k), i));
        }
        self.factor[(i, i + 1)] = 0.0;
    }
}

/// Gives `x` the signed `length`, unless it is zero. Returns the length that it had.
pub(super) fn normalize(x: &mut [f64], length: f64) -> f64 {
    let old = vector::norm(x);
    if old < f64::MIN_POSITIVE {
        x.fill(0.0);
        return 0.0;
    }
    vector::scale(x, length / old);
    old
}

/// `x = lower⁻¹ x`, on the leading block.
fn solve(lower: &Matrix, x: &mut [f64]) {
    for i in 0..x.len() {
        let row = lower.row(i);
        x[i] = (x[i] - vector::dot(&row[..i], &x[..i])) / row[i];
    }
}

/// `x = lower⁻ᵀ x`, on the leading block.
fn solve_transposed(lower: &Matrix, x: &mut [f64]) {
    for i in (0..x.len()).rev() {
        let row = lower.row(i);
        x[i] /= row[i];
        let (rest, solved) = x.split_at_mut(i);
        vector::add_scaled(rest, -solved[0], &row[..i]);
    }
}
