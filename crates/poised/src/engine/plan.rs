//! Computing a step, and what the model promises for it.

use poised_linalg::vector;
use poised_policy::penalty::Tradeoff;

use super::Engine;
use crate::step::{Context, Prediction};

/// The most times that a penalty may ask for a new step.
const MAX_RETRIES: usize = 60;

/// A step from the center, in the metric's coordinates, and what the model expects of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub(super) step: Vec<f64>,
    pub(super) radius: f64,
    pub(super) length: f64,
    pub(super) prediction: Prediction,
}

impl Engine {
    /// Computes the step, and the penalty by which to judge it.
    pub(super) fn plan_step(&mut self) {
        self.oracle.ledger.iterations += 1;
        self.watch_slopes();
        self.hazards.raise_fence(&self.center.point, &self.source, self.region.radius);
        for _ in 0..MAX_RETRIES {
            self.plan(0, self.region.radius);
            if !(self.update_penalty() && self.step.uses_penalty()) {
                break;
            }
        }
    }

    /// Fills in one plan. A model that is not finite gives the zero step.
    pub(super) fn plan(&mut self, slot: usize, radius: f64) {
        let context = Context::new(
            &self.source,
            &self.oracle.space,
            &self.merit,
            &self.hazards,
            &self.center.point,
            radius,
        );
        let plan = &mut self.plans[slot];
        vector::reset(&mut plan.step, self.center.point.len());
        let prediction = self
            .step
            .compute(&context, &mut plan.step)
            .ok()
            .filter(|_| vector::all_finite(&plan.step));
        if prediction.is_none() {
            plan.step.fill(0.0);
        }
        (plan.radius, plan.length, plan.prediction) =
            (radius, self.step.length(&plan.step), prediction.unwrap_or_default());
    }

    /// Says whether the penalty rose.
    fn update_penalty(&mut self) -> bool {
        if self.merit.layout.ranges.is_empty() {
            return false;
        }
        let (prediction, layout) = (self.plans[0].prediction, &self.merit.layout);
        let mut tradeoff = Tradeoff::default();
        tradeoff.penalty = self.merit.penalty;
        tradeoff.multipliers = self
            .step
            .multipliers()
            .iter()
            .skip(layout.first_constraint())
            .map(|weight| weight.abs())
            .sum();
        tradeoff.violation = layout.violation(&self.center.outputs);
        tradeoff.objective_decrease = prediction.objective;
        tradeoff.violation_decrease = prediction.violation;
        tradeoff.attainable_decrease = prediction.attainable;
        let penalty = self.policies.penalty.update(&tradeoff);
        if penalty != tradeoff.penalty && penalty.is_finite() && penalty > 0.0 {
            self.merit.penalty = penalty;
            self.policies.reference.reset();
            self.moved = true;
        }
        self.merit.penalty > tradeoff.penalty
    }

    /// The decrease of the merit that a plan promises.
    pub(super) fn promise(&self, plan: &Plan) -> f64 {
        plan.prediction.objective + self.merit.penalty * plan.prediction.violation
    }

    /// Whether a step promises more than rounding, and is long enough to teach the model something
    /// or else needed for feasibility.
    pub(super) fn is_worthwhile(&self, plan: &Plan) -> bool {
        let shortest = self.policies.radius.shortest_step(self.region);
        let violation = self.merit.layout.violation(&self.center.outputs);
        let restores = violation > 1e-13 && plan.prediction.violation > 0.5 * violation;
        let rounding = f64::EPSILON * self.merit.value(&self.center.outputs).abs();
        self.promise(plan) > rounding && (plan.length > shortest || restores)
    }
}
