//! The criticality step: where the model is nearly stationary, the region shrinks and the model is
//! *certified* on it, that is, its geometry is repaired until it meets the standard.

use poised_policy::criticality::{Demand, Stationarity};

use super::{LocalSearch, Phase};
use crate::evaluator::Evaluator;

/// The most certifications in one criticality step. By then, any usual shrinking factor has taken
/// the radius below the range of floats.
const MOST_CERTIFICATIONS: usize = 2000;

/// A certification gives up after this many repairs for each point that the model holds.
const REPAIRS_PER_POINT: usize = 5;

/// With an inexact gradient, the radius policy may shrink the radius to no less than this share
/// before a step.
const MOST_SHRINKAGE: f64 = 0.25;

/// The largest criticality measure that a model has had, up to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Steepest(f64);

impl Steepest {
    /// `measure / min(1, largest measure so far)`. Criticality tests compare the measure with a
    /// radius, so an objective in small units would otherwise seem stationary everywhere.
    fn relative(&mut self, measure: f64) -> f64 {
        if !measure.is_normal() {
            return measure;
        }
        self.0 = self.0.max(measure).min(1.0);
        measure / self.0
    }
}

impl LocalSearch {
    /// Runs the criticality policy's loop, and returns the measure; NaN if no policy needs it.
    pub(super) async fn test_criticality(&mut self, evaluator: &mut Evaluator) -> Phase<f64> {
        if self.policies.criticality.is_none() && !self.policies.radius.needs_measure() {
            return Ok(f64::NAN);
        }
        let mut state = Stationarity::default();
        state.exact = self.surrogate.model().needs_gradient();
        state.last_ratio = self.last_ratio;
        let is_raw = state.exact || self.policies.raw_measure;
        let measure = loop {
            (state.radius, state.value) = (self.region.radius(), self.value());
            let measure = self.measure(evaluator);
            state.measure = if is_raw { measure } else { self.steepest.relative(measure) };
            let policy = self.policies.criticality.as_mut();
            match policy.map_or(Demand::Proceed(state.radius), |policy| policy.check(&state)) {
                Demand::Proceed(radius) => {
                    self.region.resize(radius);
                    break measure;
                }
                Demand::Certify(radius)
                    if !self.is_too_fine(radius, self.rounding(evaluator), evaluator)
                        && state.certifications < MOST_CERTIFICATIONS =>
                {
                    self.region.resize(radius);
                    self.certify(evaluator).await?;
                    state.certifications += 1;
                }
                _ => return Err(self.reason_to_settle(evaluator).into()),
            }
        };
        let old = self.region.radius();
        self.region.set(self.policies.radius.before_step(self.region.get(), measure));
        // An inaccurate model's measure must neither end the run nor widen the region, on which the
        // model would be less accurate still.
        let bounded = self.region.radius().clamp(MOST_SHRINKAGE * old, old);
        if !state.exact && bounded != self.region.radius() {
            self.region.reset(bounded);
        }
        Ok(measure)
    }

    fn measure(&mut self, evaluator: &Evaluator) -> f64 {
        let within = self.failures.enclose(evaluator.domain());
        let context = self.surrogate.context(&self.merit, within, self.region.radius());
        self.proposer.step_mut().measure(&context)
    }

    /// Repairs the model until it meets the geometry's standard, or that has cost too much.
    async fn certify(&mut self, evaluator: &mut Evaluator) -> Phase {
        // A model may claim any capacity, but this is twice what a quadratic needs.
        let most = (self.center().point.len() + 2).pow(2);
        for _ in 0..REPAIRS_PER_POINT * self.surrogate.model().capacity().min(most) {
            self.fit_model(evaluator).await?;
            let Some(flaw) = self.find_flaw(evaluator) else { break };
            self.repair_geometry(flaw, evaluator).await?;
        }
        self.fit_model(evaluator).await
    }
}
