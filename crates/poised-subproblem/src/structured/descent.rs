//! Sequential QP whose iterates all satisfy the constraints, and each improve on the last.

use poised_linalg::{Matrix, vector};

use super::point::{Point, Task};
use super::restoration::Restoration;
use super::subproblem::{Region, Request, Subproblem};
use super::terms::{Form, Terms};

/// A sound descent converges in a few iterations. Each is feasible, so stopping early is safe.
const ITERATIONS: usize = 30;
/// Each failed iteration raises the damping tenfold or more. After these, more would not help.
const FAILURES: usize = 5;
/// The descent ends when it expects less than this fraction of what it has gained.
const CONVERGED: f64 = 1e-10;
/// The same for a norm or cutting planes, whose subproblems are solved only about this well.
const ROUGHLY_CONVERGED: f64 = 1e-7;
/// The relative error of an output's change.
const ROUNDING: f64 = 1e-15;
/// A move below this share of the step changes only its last digits.
const LEAST_MOVE: f64 = 1e-14;
/// The relative error at which cutting planes stop. The next iteration corrects it.
const CUT_PRECISION: f64 = 0.01;
/// A move that gains this fraction of its predicted decrease needs no second-order correction.
const GOOD_SHARE: f64 = 0.7;
/// The share of its prediction that a move must gain: Armijo's condition.
const SUFFICIENT_SHARE: f64 = 0.1;
/// The backtracking factor. `TRIALS` trials reach about a thousandth of the move. If it must be
/// shorter still, it is better recomputed with damping.
const BACKTRACK: f64 = 0.4;
const TRIALS: i32 = 8;
/// The factor on the damping after a full move, so that Newton's rate of convergence soon returns.
const RELAXATION: f64 = 0.1;
/// If the line search accepts `t ≥ FAIR_FRACTION`, the damping stays. For a smaller `t` it grows by
/// `FAIR_FRACTION / t` times the curvature along the move, `predicted / ‖d‖²`.
const FAIR_FRACTION: f64 = 0.3;
/// After a failed line search the damping grows by this times that curvature, which makes the next
/// move about as short as the last trial.
const FAILED_STIFFNESS: f64 = 1e3;
/// A QP that predicts no decrease may be indefinite. The damping then grows by this factor, from
/// `FIRST_DAMPING` of the Hessian's norm, so that the second such failure makes it convex.
const DAMPING_GROWTH: f64 = 10.0;
const FIRST_DAMPING: f64 = 0.1;
/// Outside these, either the damping or an objective of order 1 is lost beside the other.
const LEAST_DAMPING: f64 = 1e-12;
const MOST_DAMPING: f64 = 1e12;

#[derive(Clone, Debug, Default)]
pub(super) struct Descent {
    pub restoration: Restoration,
    /// The multipliers of the last subproblem.
    pub weights: Vec<f64>,
    subproblem: Subproblem,
    curvature: Matrix,
    trial: Point,
    /// The point, with its changes shifted by the error that a trial has shown.
    shifted: Point,
    shift: Vec<f64>,
    correction: Vec<f64>,
    negligible: f64,
}

impl Descent {
    /// Lowers the terms from `point`, which satisfies the constraints. True if it converged
    /// with no failed iteration.
    ///
    /// The subproblem has the Lagrangian's own Hessian, which need only be positive on the active
    /// face. A multiple of the identity is added after an iteration that fails.
    pub(crate) fn minimize(
        &mut self,
        task: Task<'_>,
        terms: &mut Terms,
        point: &mut Point,
    ) -> bool {
        self.subproblem.reset(task, terms);
        vector::assign(&mut self.weights, &self.subproblem.weights);
        if !terms.unit.is_normal() {
            terms.unit = 1.0;
        }
        let (mut gained, mut damping, mut failures) = (0.0, 0.0, 0);
        for iteration in 0..ITERATIONS {
            let curvature_size = self.set_curvature(task, terms.unit, damping);
            self.negligible = negligible(task, terms, point, gained);
            let request = request(task, point, true, &self.curvature, self.negligible);
            let predicted = self.subproblem.solve(request, terms).unwrap_or(f64::NEG_INFINITY);
            let length = vector::norm(&self.subproblem.shift);
            if predicted >= -self.negligible {
                self.weights.copy_from_slice(&self.subproblem.weights);
                if predicted <= self.negligible
                    || length <= LEAST_MOVE * vector::norm(&point.position)
                {
                    return failures == 0;
                }
            }
            let found =
                (predicted > 0.0).then(|| self.search(task, terms, point, predicted)).flatten();
            if let Some((decrease, _)) = found {
                std::mem::swap(point, &mut self.trial);
                gained += decrease;
            } else if failures < FAILURES {
                failures += 1;
                self.subproblem.forget();
            } else {
                break;
            }
            // The first iteration knew no multipliers, so its errors say nothing of the next.
            if iteration > 0 {
                let stiffness = predicted / terms.unit / length / length;
                damping = match found {
                    Some((_, 1.0)) => RELAXATION * damping,
                    Some((_, FAIR_FRACTION..)) => damping,
                    Some((_, fraction)) => damping + FAIR_FRACTION * stiffness / fraction,
                    None if predicted > 0.0 => damping + FAILED_STIFFNESS * stiffness,
                    None => (DAMPING_GROWTH * damping)
                        .max(FIRST_DAMPING * curvature_size)
                        .max(LEAST_DAMPING),
                }
                .min(MOST_DAMPING);
            }
        }
        false
    }

    /// Returns the size of the Lagrangian's Hessian, before damping.
    fn set_curvature(&mut self, task: Task<'_>, unit: f64, damping: f64) -> f64 {
        task.model.models.weighted_hessian(&self.weights, &mut self.curvature);
        vector::scale(self.curvature.as_mut_slice(), task.radius / unit * task.radius);
        let size = vector::norm(self.curvature.as_slice());
        (0..self.curvature.rows()).for_each(|j| self.curvature[(j, j)] += damping);
        size
    }

    /// Searches the arc `t d + t² (d' − d)`, where `d'` is the move `d` corrected to second order.
    /// It is a convex combination of 0, `d` and `d'`, so it keeps within the ball and the walls.
    /// Returns the decrease at the trial point, and `t`.
    fn search(
        &mut self,
        task: Task<'_>,
        terms: &mut Terms,
        point: &Point,
        predicted: f64,
    ) -> Option<(f64, f64)> {
        vector::assign(&mut self.shift, &self.subproblem.shift);
        vector::reset(&mut self.correction, self.shift.len());
        self.place_trial(task, point, 1.0);
        self.shift_point(point);
        let plain = self.judge_trial(task, terms, point);
        if plain >= GOOD_SHARE * predicted {
            return Some((plain, 1.0));
        }
        let request = request(task, &self.shifted, false, &self.curvature, self.negligible);
        if !task.model.models.is_linear() && self.subproblem.solve(request, terms).is_some() {
            self.correction.copy_from_slice(&self.subproblem.shift);
            vector::add_scaled(&mut self.correction, -1.0, &self.shift);
        }
        for fraction in (0..TRIALS).map(|k| BACKTRACK.powi(k)) {
            self.place_trial(task, point, fraction);
            let decrease = self.judge_trial(task, terms, point);
            if decrease >= plain.max(SUFFICIENT_SHARE * fraction * predicted) {
                return Some((decrease, fraction));
            }
            if plain >= SUFFICIENT_SHARE * fraction * predicted {
                self.correction.fill(0.0);
                self.place_trial(task, point, 1.0);
                let decrease = self.judge_trial(task, terms, point);
                return Some((decrease, 1.0));
            }
        }
        None
    }

    fn place_trial(&mut self, task: Task<'_>, point: &Point, fraction: f64) {
        vector::assign(&mut self.trial.position, &point.position);
        vector::add_scaled(&mut self.trial.position, fraction, &self.shift);
        vector::add_scaled(&mut self.trial.position, fraction * fraction, &self.correction);
        self.trial.update(task);
    }

    /// The decrease at the trial point, once that is back on the constraints.
    fn judge_trial(&mut self, task: Task<'_>, terms: &mut Terms, point: &Point) -> f64 {
        if self.restoration.restore(task, 1.0, &mut self.trial) {
            terms.decrease(task.model, &point.changes, &self.trial.changes)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// Shifts the linearization at `point` so that it is exact at the trial point.
    fn shift_point(&mut self, point: &Point) {
        vector::assign(&mut self.shifted.position, &point.position);
        self.shifted.slopes.assign(point.slopes.view());
        let errors =
            self.trial.changes.iter().zip(&self.subproblem.changes).map(|(q, line)| q - line);
        vector::collect(&mut self.shifted.changes, errors.zip(&point.changes).map(|(e, q)| q + e));
    }
}

fn request<'a>(
    task: Task<'a>,
    point: &'a Point,
    inside: bool,
    curvature: &'a Matrix,
    negligible: f64,
) -> Request<'a> {
    Request {
        task,
        region: Region::Ball,
        point,
        inside,
        curvature,
        precision: CUT_PRECISION,
        negligible,
    }
}

/// A decrease that is not worth another iteration.
fn negligible(task: Task<'_>, terms: &Terms, point: &Point, gained: f64) -> f64 {
    let rounding = ROUNDING * terms.unit * vector::norm(&point.position);
    match terms.form {
        // A sum of squares can fall far below the rounding of its decrease so far, so the tolerance
        // also follows what is left of it.
        Form::Squares if !terms.smooth => {
            let (c, changes) = (task.model.models.values(), &point.changes);
            let squares = task.model.components().map(|i| (c[i] + changes[i]).powi(2));
            let noise = task.model.components().map(|i| (ROUNDING * changes[i]).powi(2));
            let (left, noise) = (squares.sum::<f64>(), noise.sum::<f64>());
            CONVERGED * gained.min(left) + noise + noise.sqrt() * left.sqrt()
        }
        Form::Norm | Form::Cuts => ROUGHLY_CONVERGED * gained + rounding,
        _ => CONVERGED * gained + rounding,
    }
}
