//! The phases that try a step: evaluate, judge, recover, move on.

use poised_linalg::{SymmetricOperator, vector};
use poised_policy::acceptance::{Change, Trial};
use poised_policy::recovery::{Rejection, Retry};
use poised_policy::{Progress, Region};

use super::{Engine, Phase, Sample};

/// A value this many times any in the set counts as a failure.
const WILD_FACTOR: f64 = 1e10;

/// The most times that a recovery may ask for a shorter step.
const MAX_RETRIES: usize = 60;

/// What is known of the iteration's trial point, which is the first of the engine's samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    /// How many samples were evaluated; none if the step was not worth it.
    pub(super) evaluated: usize,
    /// The share of the step that was taken.
    pub(super) fraction: f64,
    pub(super) reference: f64,
    pub(super) ratio: f64,
    pub(super) accepted: bool,
    /// Whether the point failed, and the next step will steer round it in the same region.
    pub(super) steers: bool,
}

impl Engine {
    /// Evaluates the step if it is worthwhile, together with the rest of a batch.
    pub(super) async fn evaluate_step(&mut self) -> Phase<Verdict> {
        let reference = self
            .policies
            .reference
            .update(self.merit.value(&self.center.outputs), std::mem::take(&mut self.moved));
        let mut verdict = Verdict {
            evaluated: 0,
            fraction: 1.0,
            reference,
            ratio: f64::NEG_INFINITY,
            accepted: false,
            steers: false,
        };
        if !self.is_worthwhile(&self.plans[0]) {
            return Ok(verdict);
        }
        self.place(0, 0, 1.0);
        let (steps, count) = self.fill_batch();
        self.evaluate(count).await?;
        self.choose_among_steps(steps);
        verdict.evaluated = count;
        if !self.samples[0].is_ok() {
            self.meet_failure(&mut verdict).await?;
        }
        Ok(verdict)
    }

    /// Puts a sample at this share of a plan's step.
    pub(super) fn place(&mut self, sample: usize, plan: usize, fraction: f64) {
        let displacement = &mut self.scratch[0];
        vector::reset(displacement, self.center.point.len());
        self.source.metric().to_displacement(&self.plans[plan].step, displacement);
        vector::scale(displacement, fraction);
        self.oracle.space.displace(
            &self.center.point,
            displacement,
            &mut self.samples[sample].point,
        );
    }

    /// Evaluates the first `count` samples. A value that the model could not use counts as a
    /// failure.
    pub(super) async fn evaluate(&mut self, count: usize) -> Phase {
        if self.oracle.evaluate(&mut self.samples[..count], &self.merit.units).await? {
            self.idle = 0;
        }
        for sample in
            self.samples[..count].iter_mut().filter(|sample| sample.is_ok() && self.center.is_ok())
        {
            let others = self.source.set().map(|set| set.values().iter_rows());
            let is_wild = others.is_some_and(|others| {
                self.merit.is_wild(&sample.outputs, &self.center.outputs, others, WILD_FACTOR)
            });
            if is_wild || !self.source.can_use(sample) || self.merit.value(&sample.outputs).is_nan()
            {
                sample.outputs.clear();
            }
        }
        Ok(())
    }

    pub(super) fn reserve_samples(&mut self, count: usize) {
        self.samples.resize(count.max(self.samples.len()), Sample::default());
    }

    /// `g · s` and `sᵀ H s` of the whole step. A structured model counts as linear along it.
    fn shape_of_step(&self) -> (f64, f64) {
        let (plan, promise) = (&self.plans[0], self.promise(&self.plans[0]));
        if !self.merit.layout.is_plain() {
            return (-promise, 0.0);
        }
        let slope = vector::dot(self.source.model().gradient(), &plan.step);
        (slope, -2.0 * (promise + slope))
    }

    /// Computes the ratio, and asks the acceptance rule.
    pub(super) fn judge(&mut self, verdict: &mut Verdict) {
        if verdict.evaluated == 0 || !self.samples[0].is_ok() {
            return;
        }
        let ((slope, curvature), fraction) = (self.shape_of_step(), verdict.fraction);
        let promise = self.promise(&self.plans[0]);
        let predicted = if fraction == 1.0 {
            promise
        } else {
            (-fraction * (slope + 0.5 * fraction * curvature)).max(fraction * fraction * promise)
        };
        let (layout, prediction) = (&self.merit.layout, self.plans[0].prediction);
        let (before, after, share) =
            (&self.center.outputs, &self.samples[0].outputs, predicted / promise);
        let mut trial = Trial::default();
        trial.merit = Change::new(self.merit.value(before), self.merit.value(after), predicted);
        trial.objective = Change::new(
            layout.objective(before),
            layout.objective(after),
            share * prediction.objective,
        );
        trial.violation = Change::new(
            layout.violation(before),
            layout.violation(after),
            share * prediction.violation,
        );
        trial.ratio = (verdict.reference - trial.merit.after) / predicted;
        trial.slope = fraction * slope;
        let error = trial.merit.after - (trial.merit.before - predicted);
        self.note_error(error, predicted, fraction * self.plans[0].length);

        let needs = self.policies.acceptance.needs(trial.ratio);
        trial.convex = !needs.convexity || (curvature > 0.0 && !self.step.met_negative_curvature());
        trial.trusted = !needs.trust || self.find_flaw().is_none();
        self.scratch[0].clear();
        if needs.gradient {
            self.estimate_trial_gradient(fraction, error);
        }
        trial.gradient = &self.scratch[0];
        verdict.ratio = trial.ratio;
        verdict.accepted = self.policies.acceptance.accepts(&trial);
    }

    /// Leaves the projected gradient at the trial point in the first scratch. Without the true one,
    /// it is the model's, with the curvature along the step corrected by the model's error.
    fn estimate_trial_gradient(&mut self, fraction: f64, error: f64) {
        let ([gradient, work], model, step) =
            (&mut self.scratch, self.source.model(), &self.plans[0].step);
        if self.samples[0].gradient.is_empty() {
            vector::reset(work, step.len());
            model.apply(step, work);
            vector::scale(work, fraction);
            vector::add_scaled(work, 1.0, model.gradient());
            vector::add_scaled(work, 2.0 * error / (fraction * vector::dot(step, step)), step);
            vector::reset(gradient, step.len());
            self.source.metric().normal_for_displacements(work, gradient);
        } else {
            vector::assign(gradient, &self.samples[0].gradient);
        }
        self.oracle.space.project_gradient(&self.samples[0].point, gradient);
    }

    /// Searches along a rejected step, as the recovery policy directs.
    pub(super) async fn recover(&mut self, verdict: &mut Verdict) -> Phase {
        for attempts in 0..MAX_RETRIES {
            if verdict.accepted || verdict.evaluated == 0 {
                break;
            }
            let trial = &self.samples[0];
            let mut rejection = Rejection::default();
            (rejection.attempts, rejection.fraction, rejection.reference) =
                (attempts, verdict.fraction, verdict.reference);
            rejection.value =
                if trial.is_ok() { self.merit.value(&trial.outputs) } else { f64::INFINITY };
            rejection.center = self.merit.value(&self.center.outputs);
            (rejection.slope, rejection.curvature) = self.shape_of_step();
            match self.policies.recovery.recover(&rejection) {
                Retry::Take if trial.is_ok() => verdict.accepted = true,
                Retry::Shorten(fraction) if fraction > 0.0 && fraction < 1.0 => {
                    (verdict.fraction, verdict.ratio, verdict.steers) =
                        (fraction, f64::NEG_INFINITY, false);
                    self.place(0, 0, fraction);
                    self.evaluate(1).await?;
                    self.judge(verdict);
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// Gives the source the new points, and moves the center if the trial was accepted.
    pub(super) fn move_on(&mut self, verdict: &Verdict, measure: f64) -> Progress {
        // A rule may reject a good ratio. The region must shrink all the same, or the step would
        // recur.
        let ratio = if verdict.accepted { verdict.ratio } else { verdict.ratio.min(0.0) };
        let mut progress = Progress::default();
        progress.region = Region::with_resolution(self.plans[0].radius, self.region.resolution);
        (progress.step_length, progress.ratio, progress.measure) =
            (self.plans[0].length, ratio, measure);
        progress.shortened = verdict.fraction < 1.0;
        for slot in (0..verdict.evaluated).filter(|slot| self.samples[*slot].is_ok()) {
            let (sample, accepted) = (&self.samples[slot], verdict.accepted && slot == 0);
            let placement = self.source.admit(
                &self.center,
                sample,
                accepted,
                self.region.radius,
                &mut *self.policies.geometry,
            );
            if slot == 0 {
                progress.placement = placement;
            }
            if accepted {
                self.center.assign(sample);
                (self.moved, progress.accepted) = (true, true);
                self.hazards.note_progress();
            }
        }
        progress.model_error = self.model_error();
        progress
    }
}
