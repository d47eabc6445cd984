//! *Slope probes*: evaluations near the center, along the directions in which the gradient is least
//! known. Each step makes the gradient uncertain in all directions, and its own evaluation corrects
//! only one of them.

use poised_interp::Uncertainty;
use poised_linalg::vector;
use poised_policy::Progress;

use super::{LocalSearch, Phase};
use crate::evaluator::Evaluator;

/// A probe's distance is this share of `‖s‖ / √k`, for a step `s` and `k` probes. A step is the sum
/// of about `k` corrections of that size, and a shorter probe is less disturbed by curvature.
const PROBE_SHARE: f64 = 0.2;

/// With noise, the distance is at least this share of the radius at which noise hides the curvature.
/// A slope shows at a shorter distance than that.
const NOISE_FLOORS: f64 = 0.4;

/// No probes follow a step of fewer final radii than this, since the search is about to end.
const FINAL_RADII: f64 = 10.0;

#[derive(Debug, Default)]
pub(super) struct SlopeProbes {
    uncertainty: Uncertainty,
    /// The last step, in the metric's coordinates.
    step: Vec<f64>,
    direction: Vec<f64>,
}

impl SlopeProbes {
    pub(super) fn follow(&mut self, step: &[f64]) {
        vector::assign(&mut self.step, step);
    }
}

impl LocalSearch {
    /// Makes the probes that the geometry policy asks for, as far as they fill whole rounds.
    pub(super) async fn probe_slopes(
        &mut self,
        progress: &Progress,
        evaluator: &mut Evaluator,
    ) -> Phase {
        let wanted = self.policies.geometry.slope_probes(progress, self.center().point.len());
        let count = wanted - wanted % self.batch;
        if count == 0 || !self.gains_from_probes(progress) || !self.measure_uncertainty() {
            return Ok(());
        }
        let radius = self.region.radius();
        let audible = NOISE_FLOORS * self.surrogate.model().noise_floor().unwrap_or(0.0);
        let wanted = PROBE_SHARE * progress.step_length / (count as f64).sqrt();
        let distance = wanted.max(audible).min(radius);
        self.begin_round();
        (0..count).for_each(|_| self.add_slope_probe(distance, evaluator));
        for round in self.round.samples_mut().chunks_mut(self.batch) {
            self.surrogate.screen(&self.merit).evaluate(evaluator, round).await?;
        }
        for sample in self.round.samples().iter().filter(|sample| sample.is_ok()) {
            self.surrogate.admit(sample, false, radius, &mut *self.policies.geometry);
        }
        Ok(())
    }

    /// Not at the end, nor near a fence, where about half of them would fail. Nor with residuals or
    /// components, whose models need the curvature of the far points that probes would push out.
    fn gains_from_probes(&self, progress: &Progress) -> bool {
        progress.step_length >= FINAL_RADII * self.region.final_radius()
            && self.failures.fence().is_none()
            && self.merit.layout().outer.is_none()
    }

    /// Says whether the model has an interpolation set to measure it by.
    fn measure_uncertainty(&mut self) -> bool {
        if self.surrogate.model().interpolation().is_some_and(|set| !set.is_factorized()) {
            self.refresh();
        }
        let interpolation = self.surrogate.model().interpolation();
        interpolation.is_some_and(|set| self.slope_probes.uncertainty.measure(set).is_ok())
    }

    fn add_slope_probe(&mut self, distance: f64, evaluator: &Evaluator) {
        let SlopeProbes { uncertainty, step, direction } = &mut self.slope_probes;
        vector::reset(direction, step.len());
        self.prober.perturb(direction);
        if !uncertainty.take_least_known(direction).unwrap_or(false) {
            return;
        }
        // The side that goes on with the step is more often downhill.
        if vector::dot(direction, step) < 0.0 {
            vector::scale(direction, -1.0);
        }
        let (center, metric) = (&self.surrogate.center().point, self.surrogate.model().metric());
        let point = &mut self.round.push().point;
        self.prober.toward(evaluator.domain(), metric, center, direction, distance, point);
    }
}
