//! When a run ends, and what the engine has to say then.

use poised_linalg::vector;
use poised_policy::Region;

use super::sensitivity::Sensitivity;
use super::{Engine, Phase, Sample};
use crate::Status;

/// The iterations without a new evaluation after which the region is halved, and the run stalls.
const IDLE_SHRINK: usize = 50;
const IDLE_STALL: usize = 5000;

/// The engine's last word.
#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub(crate) status: Status,
    /// Those of the nonlinear constraints, in the user's units.
    pub(crate) multipliers: Vec<f64>,
    /// With noise: the history's entry that the model rates best, and the noise's size.
    pub(crate) rated_best: Option<usize>,
    pub(crate) noise: Option<f64>,
    pub(crate) sensitivity: Sensitivity,
}

impl Summary {
    pub(crate) fn new(status: Status) -> Self {
        Self {
            status,
            multipliers: Vec::new(),
            rated_best: None,
            noise: None,
            sensitivity: Sensitivity::default(),
        }
    }
}

impl Engine {
    pub(super) async fn check_for_end(&mut self) -> Phase {
        self.idle += 1;
        if self.idle > IDLE_SHRINK {
            // The policies keep asking for points that are known.
            self.region = Region::new(0.5 * self.region.resolution);
        }
        if self.idle > IDLE_STALL {
            return Err(Status::Stalled);
        }
        let falls = self.merit.value(&self.center.outputs) < -1e150
            && self.region.radius > self.initial_radius;
        if vector::max_abs(&self.center.point) > 1e100 || falls {
            return Err(Status::Unbounded);
        }
        // A search that has travelled far needs a resolution that its position can hold.
        if self.region.radius > 1e6 * self.rounding().max(self.region.resolution) {
            self.region.resolution = self.region.resolution.max(1e3 * self.rounding());
        }
        if self.region.resolution < self.finest_resolution() || self.is_stalled_in_noise() {
            self.conclude().await?;
        }
        if self.settings.max_iterations.is_some_and(|limit| self.oracle.ledger.iterations >= limit)
        {
            return Err(Status::MaxIterations);
        }
        Ok(())
    }

    /// The size against which distances near the center are small.
    pub(super) fn center_size(&self) -> f64 {
        vector::max_abs(&self.center.point).max(self.initial_radius.min(1.0))
    }

    /// The least distance that the center's coordinates can hold.
    fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * self.center_size()
    }

    /// The final radius, or else what rounding allows: while the model can still lessen the
    /// violation of an infeasible center, or the default final radius proves coarse.
    pub(super) fn finest_resolution(&self) -> f64 {
        let violation = self.merit.layout.violation(&self.center.outputs);
        let improves = !self.merit.is_feasible(&self.center.outputs)
            && self.plans[0].prediction.attainable > 0.01 * violation;
        let goes_on = self.region.resolution < self.final_radius && (improves || self.is_coarse());
        if goes_on { self.rounding() } else { self.final_radius.max(self.rounding()) }
    }

    /// Whether every point of the set differs clearly from the center in value, beside the value
    /// itself and all that the run has gained. The variables' scale is then finer than was assumed.
    fn is_coarse(&self) -> bool {
        let Some(set) = self.source.set() else {
            return false;
        };
        let value = self.merit.layout.objective(&self.center.outputs);
        let first = self.first_value();
        let size = value
            .abs()
            .max(first.map_or(0.0, |first| (first / self.merit.objective_unit() - value).abs()));
        let changes = set
            .values()
            .iter_rows()
            .map(|outputs| (self.merit.layout.objective(outputs) - value).abs());
        let is_default = self.settings.final_radius.is_none() && !self.settings.noisy && size > 0.0;
        is_default && changes.filter(|change| *change <= 1e-4 * size).count() == 1
    }

    /// The first finite objective of the run, in the user's units.
    fn first_value(&self) -> Option<f64> {
        self.oracle.ledger.history.iter().map(|record| record.fun).find(|fun| fun.is_finite())
    }

    /// The search has settled. Ends the run, unless there is reason to search again.
    pub(super) async fn conclude(&mut self) -> Phase {
        if let Some(radius) = self.restart_radius() {
            return self.search_again(radius);
        }
        self.take_last_step().await?;
        if self.merit.is_feasible(&self.center.outputs) {
            self.center = self.passed_over().ok_or(Status::Converged)?;
            self.search_again(self.initial_radius)?;
            self.enter().await?;
            return self.sample_afresh().await;
        }
        let could_improve = self.plans[0].prediction.attainable
            > 1e-6 * self.plans[0].radius.min(self.merit.layout.violation(&self.center.outputs));
        let penalty = self
            .policies
            .penalty
            .escalate(self.merit.penalty)
            .filter(|penalty| could_improve && penalty.is_finite());
        self.merit.penalty = penalty.ok_or(Status::Infeasible)?;
        self.search_again(self.initial_radius)
    }

    /// The best point, if it is clearly better than the center and no search has begun from it. It
    /// would be the result, but a rule that moves only by steps has shown nothing about it.
    fn passed_over(&mut self) -> Option<Sample> {
        let (ledger, unit) = (&self.oracle.ledger, self.merit.objective_unit());
        let may_pass = !self.policies.acceptance.follows_best_point() && !self.settings.noisy;
        let best = ledger.best().filter(|_| may_pass && self.source.sampled().is_some())?;
        let first = self.first_value()?;
        let size = best.fun.abs().max((first - best.fun).abs().min(unit));
        let center = self.merit.layout.objective(&self.center.outputs) * unit;
        if best.fun >= center.min(self.resumed_at) - 1e-6 * size {
            return None;
        }
        self.resumed_at = best.fun;
        Some(self.oracle.recall(ledger.best_entry()?, &self.merit.units)).filter(Sample::is_ok)
    }

    /// Widens the region, and clears the policies' memories.
    fn search_again(&mut self, radius: f64) -> Phase {
        self.idle += 10;
        self.region = Region::new(radius);
        self.moved = true;
        self.policies.reference.reset();
        self.policies.acceptance.reset();
        self.policies.radius.reset();
        self.policies.criticality.iter_mut().for_each(|policy| policy.reset());
        if self.idle > IDLE_STALL { Err(Status::Stalled) } else { Ok(()) }
    }

    /// Evaluates a step that was too short to be worth it before, since no later one will cover it.
    async fn take_last_step(&mut self) -> Phase {
        if !self.refresh() {
            return Ok(());
        }
        self.plan(0, self.region.radius);
        let value = self.merit.value(&self.center.outputs);
        if self.promise(&self.plans[0]) > f64::EPSILON * value.abs() {
            self.place(0, 0, 1.0);
            // The run has converged, whether or not the budget allows this.
            self.evaluate(1).await.map_err(|status| {
                if status == Status::MaxEvals { Status::Converged } else { status }
            })?;
            let sample = &self.samples[0];
            if sample.is_ok()
                && self.merit.value(&sample.outputs) < value
                && self.merit.is_feasible(&sample.outputs)
            {
                self.source.admit(
                    &self.center,
                    sample,
                    true,
                    self.region.radius,
                    &mut *self.policies.geometry,
                );
                self.center.assign(sample);
            }
        }
        Ok(())
    }

    pub(super) fn summarize(&mut self, status: Status) -> Summary {
        let mut summary = Summary::new(status);
        if self.settings.noisy && !self.merit.units.is_empty() && self.refresh() {
            summary.rated_best = self.oracle.entry(&self.center.point);
            summary.noise = self.noise().map(|noise| noise * self.merit.objective_unit());
        }
        let weights = self
            .step
            .multipliers()
            .iter()
            .zip(&self.merit.units)
            .skip(self.merit.layout.first_constraint());
        summary.multipliers =
            weights.map(|(weight, unit)| weight * self.merit.objective_unit() / unit).collect();
        summary.sensitivity = self.sensitivity(summary.rated_best);
        summary
    }
}
