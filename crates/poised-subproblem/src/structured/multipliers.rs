use poised_linalg::{Matrix, vector};

use super::point::{Point, Task};
use crate::QpStatus;
use crate::qp::ActiveSet;

/// A constraint, a wall or the sphere is active within this many radii: far more than
/// the error with which a step meets it.
const NEAR: f64 = 1e-6;
/// Undamped, the multipliers of nearly dependent constraints grow without bound.
const DAMPING: f64 = 1e-8;

/// The constraints' multipliers by damped least squares, with their signs enforced.
#[derive(Clone, Debug, Default)]
pub(super) struct MultiplierFit {
    qp: ActiveSet,
    normals: Matrix,
    signs: Vec<(f64, f64)>,
    outputs: Vec<usize>,
    gradient: Vec<f64>,
}

impl MultiplierFit {
    /// Replaces the constraints' weights, given the objective's, whose change has the size `unit`.
    pub(crate) fn fit(&mut self, task: Task<'_>, point: &Point, unit: f64, weights: &mut [f64]) {
        let (n, constraints) = (point.position.len(), task.model.constraints());
        self.find_active(task, point);
        let count = self.signs.len();
        if count > most_fitted(n) {
            return;
        }
        weights[constraints].fill(0.0);
        if self.outputs.is_empty() {
            return;
        }
        vector::reset(&mut self.gradient, n);
        point.slopes.mul_transposed_vec(weights, &mut self.gradient);
        vector::scale(&mut self.gradient, 1.0 / unit);
        self.qp.reset(count);
        self.qp.forget();
        self.qp.hessian.assign_product(self.normals.view(), self.normals.view().t());
        self.normals.mul_vec(&self.gradient, &mut self.qp.gradient);
        for (k, signs) in self.signs.iter().enumerate() {
            self.qp.hessian[(k, k)] += DAMPING;
            self.qp.rows.push_bound(k, *signs);
        }
        if self.qp.solve() == QpStatus::Optimal {
            for ((&i, y), (least, most)) in self.outputs.iter().zip(&self.qp.x).zip(&self.signs) {
                weights[i] = y.clamp(*least, *most) * unit / task.reaches[i];
            }
        }
    }

    fn find_active(&mut self, task: Task<'_>, point: &Point) {
        let Self { normals, signs, outputs, .. } = self;
        normals.reset(0, point.position.len());
        signs.clear();
        outputs.clear();
        let mut push = |normal: &[f64], size: f64, gaps: (f64, f64)| {
            let bound = |gap: f64| if gap <= NEAR * size { f64::INFINITY } else { 0.0 };
            let active = size.is_normal() && gaps.0.min(gaps.1) <= NEAR * size;
            if active {
                vector::add_scaled(normals.push_zero_row(), 1.0 / size, normal);
                signs.push((-bound(gaps.0), bound(gaps.1)));
            }
            active
        };
        for (i, (lower, upper)) in task.limits() {
            let gaps = (point.changes[i] - lower, upper - point.changes[i]);
            outputs.extend(push(point.slopes.row(i), task.reaches[i], gaps).then_some(i));
        }
        for (normal, limit) in task.walls.walls() {
            let gap = limit / task.radius - vector::dot(normal, &point.position);
            push(normal, vector::norm(normal), (f64::INFINITY, gap));
        }
        push(&point.position, 1.0, (f64::INFINITY, 1.0 - vector::norm(&point.position)));
    }
}

/// The fit costs the cube of the number of active rows. With more than these, the subproblem's own
/// multipliers stay, which are valid too.
fn most_fitted(n: usize) -> usize {
    100 + 4 * n
}
