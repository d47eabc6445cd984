//! The phases that keep the model and the region sound: fit, inspect, resize, repair.

use poised_policy::{Placement, Progress, Region};

use super::accuracy::Miss;
use super::{LocalSearch, Phase, Sampler, Settled, SpanningSet};
use crate::domain::Enclosure;
use crate::evaluator::{Evaluator, Sample};
use crate::model::Flaw;

/// Getting a model may take `ATTEMPTS_PER_POINT` attempts for each point that it needs, plus
/// `SPARE_ATTEMPTS`. One for each point is enough unless evaluations fail.
const ATTEMPTS_PER_POINT: usize = 4;
const SPARE_ATTEMPTS: usize = 8;

/// The distances, in radii, at which a repair is tried while its evaluations fail.
const REPAIR_DISTANCES: [f64; 3] = [1.0, 0.7, 0.3];

impl LocalSearch {
    /// Fits the model at the center, after whatever samples it lacks.
    pub(super) async fn fit_model(&mut self, evaluator: &mut Evaluator) -> Phase {
        for _ in 0..ATTEMPTS_PER_POINT * self.surrogate.model().least_points() + SPARE_ATTEMPTS {
            if !self.refresh() {
                self.resample(evaluator).await?;
            } else if self.surrogate.is_short() {
                self.repair_geometry(Flaw::Missing, evaluator).await?;
            } else {
                return Ok(());
            }
        }
        if self.refresh() { Ok(()) } else { Err(Settled::NoStep.into()) }
    }

    /// Brings the model up to date, and says whether there is one.
    pub(crate) fn refresh(&mut self) -> bool {
        let multipliers = self.proposer.step().multipliers();
        self.surrogate.refresh(&self.merit, self.region.radius(), multipliers)
    }

    /// Starts the model anew, on new points round the center.
    async fn resample(&mut self, evaluator: &mut Evaluator) -> Phase {
        let mut set = SpanningSet::new(self.center().clone());
        let kind = self.surrogate.model().first_sample();
        let mut sampler = Sampler {
            evaluator,
            prober: &mut self.prober,
            screen: self.surrogate.screen(&self.merit),
            radius: self.region.radius(),
            batch: self.batch,
            follows_best: self.surrogate.follows_best(),
        };
        sampler.sample(&mut set, kind).await?;
        Ok(self.seed(&set.samples)?)
    }

    /// The model's worst departure from the geometry's standard.
    pub(super) fn find_flaw(&mut self, evaluator: &Evaluator) -> Option<Flaw> {
        let mut standard = self.policies.geometry.standard();
        standard.reach *= self.proposer.step().stretch(self.center().point.len());
        let within = Enclosure::new(evaluator.domain(), None);
        self.surrogate.model_mut().flaw(standard, self.region.radius(), within)
    }

    /// Whether the model that made the step meets the standard, if the geometry policy asks that.
    pub(super) fn judge_model(
        &mut self,
        progress: &Progress,
        evaluator: &Evaluator,
    ) -> Option<bool> {
        let geometry = &self.policies.geometry;
        let asks = geometry.judges_before_entry() && geometry.inspects(progress);
        asks.then(|| self.find_flaw(evaluator).is_none())
    }

    /// Finds a flaw, if the geometry policy asks for an inspection. After a step on a model that
    /// `was_trusted`, a poor ratio is put down to the radius, and nothing is repaired.
    pub(super) fn inspect_geometry(
        &mut self,
        progress: &mut Progress,
        was_trusted: Option<bool>,
        evaluator: &Evaluator,
    ) -> Option<Flaw> {
        let inspects = was_trusted != Some(true)
            && self.policies.geometry.inspects(progress)
            && self.refresh();
        let flaw = if inspects { self.find_flaw(evaluator) } else { None };
        progress.trusted = was_trusted.unwrap_or(flaw.is_none());
        flaw
    }

    /// Takes the radius policy's region, but keeps the resolution at the noise floor or above.
    /// Where the floor binds, it returns a flaw that asks for one more sample.
    pub(super) fn update_radius(&mut self, progress: &Progress, is_late: bool) -> Option<Flaw> {
        let region = self.policies.radius.update(progress);
        // A late step was made at another center or radius. It counts only if it would move the
        // radius the right way: down after a poor step, and not down after a good one.
        let agrees = (region.radius < self.region.radius()) == progress.is_poor();
        if is_late && !agrees {
            return None;
        }
        self.region.set(region);
        let model = self.surrogate.model();
        let floor = model.noise_floor()?.min(progress.region.resolution);
        if self.region.resolution() >= floor {
            return None;
        }
        self.region.set(Region::with_resolution(self.region.radius(), floor));
        self.noise.hold(self.value(), model.noise().unwrap_or(0.0));
        Some(Flaw::Missing)
    }

    /// Spends a round of evaluations on a flaw. If the model keeps none of them, it tries nearer
    /// the center. At last it drops the flawed point, or else halves the resolution.
    pub(super) async fn repair_geometry(&mut self, flaw: Flaw, evaluator: &mut Evaluator) -> Phase {
        for share in REPAIR_DISTANCES {
            self.place_repairs(flaw, share * self.region.radius(), evaluator);
            self.evaluate_round(evaluator).await?;
            self.note_repairs(share < 1.0);
            if self.admit_repairs(flaw) {
                return Ok(());
            }
        }
        if !matches!(flaw, Flaw::Point(index) if self.surrogate.model_mut().discard(index)) {
            self.region.give_ground();
        }
        Ok(())
    }

    /// Places a sample that mends the flaw, and for a batch more that improve the model.
    fn place_repairs(&mut self, flaw: Flaw, radius: f64, evaluator: &Evaluator) {
        self.begin_round();
        if let Flaw::Point(index) = flaw {
            let within = self.failures.enclose(evaluator.domain());
            self.surrogate.place_replacement(within, index, radius, &mut self.round.push().point);
        }
        self.add_explorers(radius, evaluator);
    }

    /// Notes the model's error at the first repair, before the model learns from it. A failure is a
    /// hazard if it `is_repeated`.
    fn note_repairs(&mut self, is_repeated: bool) {
        let first = std::mem::take(&mut self.round.samples_mut()[0]);
        if first.is_ok() {
            self.note_miss(&first);
        } else if is_repeated {
            self.failures.record(&first.point);
            self.failures.raise_fence(self.surrogate.ground(self.region.radius()));
        }
        self.round.samples_mut()[0] = first;
    }

    pub(super) fn note_miss(&mut self, sample: &Sample) {
        let (value, (expected, length)) =
            (self.value(), self.surrogate.predict(&self.merit, &sample.point));
        let error = self.merit.value(&sample.outputs) - expected;
        let miss = Miss { error, predicted: expected - value, value, length };
        self.accuracy.note(miss, self.region.resolution(), self.merit.noise());
    }

    /// Says whether the model kept any of the round's samples.
    fn admit_repairs(&mut self, flaw: Flaw) -> bool {
        let (radius, geometry) = (self.region.radius(), &mut *self.policies.geometry);
        let mut entered = false;
        for (slot, sample) in self.round.samples().iter().enumerate().filter(|(_, s)| s.is_ok()) {
            entered |= match flaw {
                Flaw::Point(index) if slot == 0 => {
                    self.surrogate.model_mut().replace(index, sample)
                }
                _ => self.surrogate.admit(sample, false, radius, geometry) != Placement::Discarded,
            };
        }
        entered
    }
}
