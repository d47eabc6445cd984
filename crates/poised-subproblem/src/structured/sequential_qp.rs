use poised_linalg::vector;

use super::StructuredModel;
use super::descent::Descent;
use super::multipliers::MultiplierFit;
use super::point::{Point, Task};
use super::restoration::holds;
use super::terms::Terms;
use crate::contract;
use crate::error::{StepError, require};
use crate::{Polytope, PolytopeSolver};

/// The share of the radius that the normal step may take. The rest is room for the objective.
const NORMAL_SHARE: f64 = 0.8;
/// The slacks by which redundant constraints are loosened in turn, relative to their change within
/// the radius. The first covers rounding in their models, and the second an ill-conditioned fit.
const SLACKS: [f64; 2] = [1e-12, 1e-9];
/// If a constraint's term in the Lagrangian is this many times the objective's, multipliers must be
/// cancelling each other, so the constraints are nearly dependent.
const WEDGED_FORCE: f64 = 1e4;
/// Any slack gains about its own size. A gain this many times larger shows that it has freed a
/// direction.
const LEAST_RETURN: f64 = 1e3;
/// The fraction of that gain which may be given up to satisfy the constraints exactly again.
const TIGHTENING_PRICE: f64 = 0.01;

/// What the models predict for a step. Both figures come from changes, so they stay accurate when
/// far smaller than the outputs, except through a [`Custom`](crate::Outer::Custom) `h`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StructuredStep {
    /// The decrease in `f + h(c)`. It is negative only where the violation falls.
    pub objective_decrease: f64,
    /// The decrease in the largest violation, at least 0.
    pub violation_decrease: f64,
}

/// Finds a local minimizer of `f + h(c)` of quadratic or linear models in a ball cut by walls,
/// subject to the models' ranges.
///
/// A normal step minimizes the largest violation within 0.8 of the radius, and is a short one if it
/// can reach feasibility. A tangential step then lowers the objective, with each range widened by
/// the remaining violation. Both use sequential QP with second-order corrections. They satisfy the
/// quadratic constraints to rounding or, if those are nearly dependent, to 1e-9 of their change
/// within the radius. The result does not depend on earlier calls.
///
/// ```
/// use poised_subproblem::{Outer, Polytope, Quadratics, SequentialQp, StructuredModel};
///
/// // max(1 − s, s²) is least where its pieces cross, at the golden section.
/// let mut models = Quadratics::zeros(2, 1);
/// models.values_mut()[0] = 1.0;
/// models.gradient_mut(0)[0] = -1.0;
/// models.hessian_mut(1)[0] = 2.0;
/// let model = StructuredModel::new(&models).outer(Some(&Outer::Max));
///
/// let mut step = [0.0];
/// let found = SequentialQp::default().solve(model, 1.0, &Polytope::new(1), &mut step)?;
/// assert!((step[0] - 0.618_033_989).abs() < 1e-8 && found.objective_decrease > 0.6);
/// # Ok::<(), poised_subproblem::StepError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SequentialQp {
    reaches: Vec<f64>,
    room: Vec<(f64, f64)>,
    loose_room: Vec<(f64, f64)>,
    zeros: Vec<f64>,
    weights: Vec<f64>,
    terms: Terms,
    point: Point,
    candidate: Point,
    descent: Descent,
    fit: MultiplierFit,
    polytope: PolytopeSolver,
}

impl SequentialQp {
    /// Writes the step. `s = 0` must satisfy the walls; a negative limit counts as 0.
    ///
    /// # Errors
    /// If the sizes do not match, a model is not finite, a range is empty, or the radius is not
    /// positive.
    pub fn solve(
        &mut self,
        model: StructuredModel<'_>,
        radius: f64,
        walls: &Polytope,
        step: &mut [f64],
    ) -> Result<StructuredStep, StepError> {
        model.check(radius, walls, step)?;
        let models = model.models;
        vector::collect(&mut self.reaches, (0..models.outputs()).map(|i| models.reach(i, radius)));
        require(vector::all_finite(&self.reaches), "the models", "finite")?;
        vector::reset(&mut self.zeros, models.outputs());
        let (reaches, mut room) =
            (std::mem::take(&mut self.reaches), std::mem::take(&mut self.room));
        let task = Task { model, radius, walls, reaches: &reaches, room: &[] };
        let feasible = self.normal_step(task, &mut room);
        self.tangential_step(Task { room: &room, ..task }, feasible);
        let found = self.finish(task, step);
        (self.reaches, self.room) = (reaches, room);
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(contract::within_walls(step, walls, radius), "s is within the walls");
        debug_assert!(
            !model.smooth
                || model.outer.is_some()
                || contract::agree(
                    found.objective_decrease,
                    -models.change(0, step),
                    self.reaches[0]
                ),
            "f(0) − f(s)"
        );
        Ok(found)
    }

    /// A weight for each output, such that `Σ wᵢ qᵢ` is the Lagrangian at the last step.
    ///
    /// It is 1 for `f`, and a subgradient of `h` for the components. A constraint's is at least 0
    /// at its upper limit and at most 0 at its lower; where they are not unique, they are near the
    /// least.
    pub fn multipliers(&self) -> &[f64] {
        &self.weights
    }

    /// Takes the normal step, and writes the `room` that the constraints leave for the tangential
    /// step. True if it reaches feasibility.
    fn normal_step(&mut self, task: Task<'_>, room: &mut Vec<(f64, f64)>) -> bool {
        let (model, c) = (task.model, task.model.models.values());
        let ranges = model.constraints().zip(model.ranges);
        room.clear();
        room.extend(ranges.map(|(i, (lower, upper))| (lower - c[i], upper - c[i])));
        self.point.reset(task);
        if self.descent.restoration.restore(Task { room, ..task }, NORMAL_SHARE, &mut self.point) {
            return true;
        }
        let inner = Task { radius: NORMAL_SHARE * task.radius, ..task };
        self.point.reset(inner);
        self.terms.assign_violation(inner);
        self.descent.minimize(inner, &mut self.terms, &mut self.point);
        vector::scale(&mut self.point.position, NORMAL_SHARE);
        self.point.update(task);
        let (before, change) =
            (model.violation(c), self.terms.violation.change(&self.point.changes));
        let reached = &self.point.changes[model.constraints()];
        for ((lower, upper), &reached) in room.iter_mut().zip(reached) {
            *lower = (*lower - before - change).min(reached);
            *upper = (*upper + before + change).max(reached);
        }
        before + change <= SLACKS[1] * self.terms.unit
    }

    fn tangential_step(&mut self, task: Task<'_>, feasible: bool) {
        self.terms.assign_objective(task, true);
        self.try_unconstrained(task);
        let converged = self.descent.minimize(task, &mut self.terms, &mut self.point);
        vector::assign(&mut self.weights, &self.descent.weights);
        if feasible && !task.room.is_empty() && (!converged || self.is_wedged(task)) {
            self.loosen(task);
        }
        self.fit.fit(task, &self.point, self.terms.unit, &mut self.weights);
        self.terms.restore_norm(task.model, &self.point.changes, &mut self.weights);
    }

    /// Whether some constraints nearly depend on others, as their huge multipliers show.
    fn is_wedged(&self, task: Task<'_>) -> bool {
        let force = |i: usize| self.descent.weights[i].abs() * task.reaches[i];
        task.model.constraints().any(|i| force(i) > WEDGED_FORCE * self.terms.unit)
    }

    /// Models of redundant constraints differ by their errors, and so block directions that are
    /// really free. A little slack frees them. It is kept only if it gains far more than its size.
    fn loosen(&mut self, task: Task<'_>) {
        let mut room = std::mem::take(&mut self.loose_room);
        for slack in SLACKS {
            room.clear();
            room.extend(task.limits().map(|(i, (lower, upper))| {
                (lower - slack * task.reaches[i], upper + slack * task.reaches[i])
            }));
            let (loose, terms) = (Task { room: &room, ..task }, &mut self.terms);
            self.candidate.move_to(task, &self.point.position);
            let converged = self.descent.minimize(loose, terms, &mut self.candidate);
            let gain = terms.decrease(task.model, &self.point.changes, &self.candidate.changes);
            if gain > LEAST_RETURN * slack * terms.unit {
                std::mem::swap(&mut self.point, &mut self.candidate);
                self.weights.copy_from_slice(&self.descent.weights);
                self.tighten(task, TIGHTENING_PRICE * gain);
            }
            if converged && !self.is_wedged(task) {
                break;
            }
        }
        self.loose_room = room;
    }

    /// Restores the exact constraints, if that raises the objective by less than `price`.
    fn tighten(&mut self, task: Task<'_>, price: f64) {
        self.candidate.move_to(task, &self.point.position);
        if self.descent.restoration.restore(task, 1.0, &mut self.candidate)
            && self.terms.decrease(task.model, &self.candidate.changes, &self.point.changes) < price
        {
            std::mem::swap(&mut self.point, &mut self.candidate);
        }
    }

    /// Starts from the smooth term's own step if the constraints allow it, since that step
    /// follows negative curvature where the gradient does not lead.
    fn try_unconstrained(&mut self, task: Task<'_>) {
        let Task { model, radius, walls, .. } = task;
        if !model.smooth || model.outer.is_some() {
            return;
        }
        let Some(hessian) = model.models.hessian(0) else { return };
        let (gradient, position) = (model.models.gradients().row(0), &mut self.candidate.position);
        vector::reset(position, gradient.len());
        if self.polytope.solve(gradient, hessian, radius, walls, position).is_ok() {
            position.iter_mut().for_each(|s| *s /= radius);
            self.candidate.update(task);
            if holds(task, &self.candidate) && self.candidate.changes[0] < self.point.changes[0] {
                std::mem::swap(&mut self.point, &mut self.candidate);
            }
        }
    }

    fn finish(&mut self, task: Task<'_>, step: &mut [f64]) -> StructuredStep {
        let (changes, length) = (&self.point.changes, vector::norm(&self.point.position));
        let objective_decrease = self.terms.decrease(task.model, &self.zeros, changes);
        self.terms.violation.assign_violation(task);
        let violation_decrease = (-self.terms.violation.change(changes)).max(0.0);
        step.fill(0.0);
        if objective_decrease.is_finite() && (objective_decrease > 0.0 || violation_decrease > 0.0)
        {
            vector::add_scaled(step, 1.0 / length.max(1.0), &self.point.step);
            StructuredStep { objective_decrease, violation_decrease }
        } else {
            StructuredStep::default()
        }
    }
}
