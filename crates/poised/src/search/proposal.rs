//! Computing a step, and its *promise*: the decrease of the merit that the model predicts.

use poised_linalg::vector;
use poised_policy::Penalty;
use poised_policy::penalty::Tradeoff;

use super::pool::Pool;
use crate::merit::Merit;
use crate::step::{Context, OVERSHOOT, Prediction, Step};

/// A violation below this is rounding, for a constraint whose slope is about 1.
pub(super) const NO_VIOLATION: f64 = 1e-13;

/// A step that removes this share of the violation is worth an evaluation, however short it is.
const RESTORING_SHARE: f64 = 0.5;

/// A step shorter than this share of its radius was not held back by the region.
const INTERIOR: f64 = 0.9;

/// A step from the center, in the metric's coordinates, and what the model expects of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Proposal {
    pub(super) step: Vec<f64>,
    pub(super) length: f64,
    /// The radius of the region that it was computed in.
    pub(super) radius: f64,
    /// None if the solver failed; the step is then zero.
    pub(super) prediction: Option<Prediction>,
    /// `‖λ‖₁` of the constraints' multipliers.
    multipliers: f64,
    /// The objective and the violation at the center that it was computed at.
    objective: f64,
    violation: f64,
}

impl Proposal {
    /// Whether it is the model's minimizer, which a larger region would only find again.
    pub(super) fn is_interior(&self) -> bool {
        self.length < INTERIOR * self.radius
    }

    /// The decrease of the merit that it promises.
    pub(super) fn promise(&self, merit: &Merit) -> f64 {
        self.prediction.map_or(0.0, |prediction| prediction.of_merit(merit.penalty()))
    }

    /// Whether it promises more than the merit's rounding.
    pub(super) fn promises_a_gain(&self, merit: &Merit) -> bool {
        let value = self.objective + merit.penalty() * self.violation;
        self.promise(merit) > f64::EPSILON * value.abs()
    }

    /// Whether it predicts a decrease, and either removes much of the violation, or is longer than
    /// `shortest` with a predicted decrease above the noise.
    pub(super) fn is_worthwhile(&self, merit: &Merit, shortest: f64) -> bool {
        let restores = |prediction: Prediction| {
            self.violation > NO_VIOLATION && prediction.violation > RESTORING_SHARE * self.violation
        };
        let teaches = self.length > shortest && self.promise(merit) > merit.noise();
        self.promises_a_gain(merit) && (teaches || self.prediction.is_some_and(restores))
    }

    /// The penalty that a policy wants for judging this step.
    pub(super) fn penalty(&self, policy: &mut dyn Penalty, old: f64) -> f64 {
        let (prediction, mut tradeoff) = (self.prediction.unwrap_or_default(), Tradeoff::default());
        tradeoff.penalty = old;
        tradeoff.multipliers = self.multipliers;
        tradeoff.violation = self.violation;
        tradeoff.objective_decrease = prediction.objective;
        tradeoff.violation_decrease = prediction.violation;
        tradeoff.attainable_decrease = prediction.attainable;
        policy.update(&tradeoff)
    }
}

/// What the latest subproblem showed: the `attainable` decrease of the violation within `radius`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    pub(super) attainable: f64,
    pub(super) radius: f64,
    pub(super) has_failed: bool,
    /// The number of *drowned* steps in a row: interior steps from a feasible center that were
    /// negligibly short, or predicted a decrease below the noise.
    pub(super) drowned: usize,
}

/// The step solver, with checks on what it returns.
pub(super) struct Proposer {
    step: Box<dyn Step>,
    outlook: Outlook,
    spare: Pool<Proposal>,
}

impl Proposer {
    pub(super) fn new(step: Box<dyn Step>) -> Self {
        Self { step, outlook: Outlook::default(), spare: Pool::default() }
    }

    pub(super) fn step(&self) -> &dyn Step {
        &*self.step
    }

    pub(super) fn step_mut(&mut self) -> &mut dyn Step {
        &mut *self.step
    }

    pub(super) fn outlook(&self) -> Outlook {
        self.outlook
    }

    /// Solves the subproblem, at a center with these outputs.
    pub(super) fn propose(&mut self, context: &Context<'_>, outputs: &[f64]) -> Proposal {
        let (mut step, layout) = (self.spare.take().step, context.layout());
        vector::reset(&mut step, context.center().len());
        let prediction =
            self.step.compute(context, &mut step).ok().filter(|_| vector::all_finite(&step));
        if prediction.is_none() {
            step.fill(0.0);
        }
        let (length, radius) = (self.step.length(&step), context.radius());
        debug_assert!(length <= radius * (1.0 + OVERSHOOT), "‖s‖ = {length:e} ≤ Δ = {radius:e}");
        // Under constraints, a step may trade the objective for feasibility.
        let rises = prediction.is_some_and(|prediction| prediction.objective < 0.0);
        debug_assert!(!rises || !layout.ranges.is_empty(), "m(s) ≤ m(0), but {prediction:?}");
        let multipliers = self.step.multipliers().iter().skip(layout.first_constraint());
        Proposal {
            length,
            step,
            radius,
            prediction,
            multipliers: multipliers.map(|weight| weight.abs()).sum(),
            objective: layout.objective(outputs),
            violation: layout.violation(outputs),
        }
    }

    /// Records the iteration's proposal in the outlook, and recycles it. A step shorter than
    /// `shortest` is negligible.
    pub(super) fn retire(&mut self, proposal: Proposal, merit: &Merit, shortest: f64) {
        let attainable = proposal.prediction.unwrap_or_default().attainable;
        let has_failed = proposal.prediction.is_none();
        let is_drowned = proposal.is_interior()
            && proposal.violation <= NO_VIOLATION
            && (proposal.promise(merit) < merit.noise() || proposal.length < shortest);
        let drowned = if is_drowned { self.outlook.drowned + 1 } else { 0 };
        self.outlook = Outlook { attainable, radius: proposal.radius, has_failed, drowned };
        self.discard(proposal);
    }

    /// Recycles a proposal without recording it.
    pub(super) fn discard(&mut self, proposal: Proposal) {
        self.spare.give(proposal);
    }
}
