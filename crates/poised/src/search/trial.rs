//! A step that has been tried, and the numbers by which the policies judge it.

use poised_linalg::{SymmetricOperator, vector};
use poised_policy::Region;
use poised_policy::acceptance::{self, Change};
use poised_policy::recovery::Rejection;

use super::accuracy::Miss;
use super::proposal::Proposal;
use crate::evaluator::Sample;
use crate::merit::Merit;
use crate::model::Model;

/// What became of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// There was no step, or none worth an evaluation.
    Invalid,
    /// Its evaluation failed. If it `steers`, the next step goes round it in the same region.
    Failed {
        steers: bool,
    },
    /// The ratio is that of the actual decrease to the predicted one.
    Rejected {
        ratio: f64,
    },
    Accepted {
        ratio: f64,
    },
}

#[derive(Debug)]
pub(super) struct Trial {
    pub(super) proposal: Proposal,
    /// The point at this share of the step. It means nothing if the step is invalid.
    pub(super) sample: Sample,
    pub(super) fraction: f64,
    /// The reference value in the ratio `(reference − merit) / predicted decrease`.
    pub(super) reference: f64,
    pub(super) verdict: Verdict,
    /// None if the step was made in this iteration.
    pub(super) departure: Option<Departure>,
}

/// The search's state when a step was started. An asynchronous run judges the step by it.
#[derive(Debug)]
pub(super) struct Departure {
    pub(super) center: Sample,
    pub(super) reference: f64,
    pub(super) shape: Shape,
    pub(super) region: Region,
}

impl Proposal {
    /// The model's slope and curvature along the step. A model of several outputs counts as linear.
    pub(super) fn shape(&self, model: &dyn Model, merit: &Merit) -> Shape {
        let promise = self.promise(merit);
        if !merit.layout().is_plain() {
            return Shape { slope: -promise, curvature: 0.0 };
        }
        let slope = vector::dot(model.expansion().gradient(), &self.step);
        Shape { slope, curvature: -2.0 * (promise + slope) }
    }
}

/// `g · s` and `sᵀ H s` of a whole step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) slope: f64,
    pub(super) curvature: f64,
}

impl Trial {
    pub(super) fn steers(&self) -> bool {
        self.verdict == Verdict::Failed { steers: true }
    }

    pub(super) fn shape(&self, model: &dyn Model, merit: &Merit) -> Shape {
        self.departure.as_ref().map_or_else(|| self.proposal.shape(model, merit), |from| from.shape)
    }

    /// Compares the successful sample with a center whose outputs are `before`. Returns what the
    /// acceptance rule needs, and the model's error.
    pub(super) fn assess<'a>(
        &self,
        merit: &Merit,
        before: &[f64],
        Shape { slope, curvature }: Shape,
    ) -> (acceptance::Trial<'a>, Miss) {
        let (promise, fraction) = (self.proposal.promise(merit), self.fraction);
        let predicted = if fraction == 1.0 {
            promise
        } else {
            (-fraction * (slope + 0.5 * fraction * curvature)).max(fraction * fraction * promise)
        };
        debug_assert!(promise > 0.0, "only a step that promises a decrease is evaluated");
        let (layout, prediction) = (merit.layout(), self.proposal.prediction.unwrap_or_default());
        let (after, share) = (&self.sample.outputs[..], predicted / promise);
        let change = |of: &dyn Fn(&[f64]) -> f64, by: f64| Change::new(of(before), of(after), by);
        let mut trial = acceptance::Trial::default();
        trial.merit = change(&|outputs| merit.value(outputs), predicted);
        trial.objective = change(&|row| layout.objective(row), share * prediction.objective);
        trial.violation = change(&|row| layout.violation(row), share * prediction.violation);
        trial.ratio = (self.reference - trial.merit.after) / predicted;
        trial.slope = fraction * slope;
        let (value, length) = (trial.merit.before, fraction * self.proposal.length);
        (trial, Miss { error: trial.merit.after - (value - predicted), predicted, value, length })
    }

    /// Writes the gradient at the sample. Without the true one it is the model's, with the
    /// curvature along the step corrected by the model's `error`.
    pub(super) fn gradient(
        &self,
        model: &dyn Model,
        error: f64,
        [gradient, slopes]: &mut [Vec<f64>; 2],
    ) {
        if !self.sample.gradient.is_empty() {
            return vector::assign(gradient, &self.sample.gradient);
        }
        let (expansion, step, fraction) = (model.expansion(), &self.proposal.step, self.fraction);
        vector::reset(slopes, step.len());
        vector::reset(gradient, step.len());
        expansion.apply(step, slopes);
        vector::scale(slopes, fraction);
        vector::add_scaled(slopes, 1.0, expansion.gradient());
        vector::add_scaled(slopes, 2.0 * error / (fraction * vector::dot(step, step)), step);
        model.metric().normal_for_displacements(slopes, gradient);
    }

    /// What a recovery policy sees, at a center of this merit.
    pub(super) fn rejection(&self, merit: &Merit, center: f64, shape: Shape) -> Rejection {
        let mut rejection = Rejection::default();
        (rejection.fraction, rejection.reference) = (self.fraction, self.reference);
        rejection.value =
            if self.sample.is_ok() { merit.value(&self.sample.outputs) } else { f64::INFINITY };
        (rejection.center, rejection.slope, rejection.curvature) =
            (center, shape.slope, shape.curvature);
        rejection
    }
}
