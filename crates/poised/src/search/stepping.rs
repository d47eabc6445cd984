//! The phases that take a step: propose, try, recover, move on.

use std::slice;

use poised_linalg::vector;
use poised_policy::recovery::Retry;
use poised_policy::{Progress, Region};

use super::batch::{self, RoundShape};
use super::proposal::Proposal;
use super::trial::{Trial, Verdict};
use super::{LocalSearch, Phase};
use crate::evaluator::{Evaluator, Sample};

/// A step to the model's minimizer is negligible below this share of the final radius. The model
/// may still be inaccurate: with a share of 0.1 or more, its error shows in the final values of the
/// benchmark `stopping.py`.
const NEGLIGIBLE_STEP: f64 = 0.05;

/// The most times that a policy may ask for another step in one iteration. By then a penalty that
/// doubles, or a step that halves, has changed by more than a float's 53 bits.
const MOST_RETRIES: usize = 60;

/// After a failure, this share of the step is tried: near enough to gain as much, if the failure
/// was chance.
pub(super) const SECOND_TRY: f64 = 0.95;

/// A recovery may move the center at most this far, so that the point's square is finite.
const LONGEST_MOVE: f64 = 1e90;

impl LocalSearch {
    /// Computes the step, and the penalty by which to judge it.
    pub(super) fn propose(&mut self, evaluator: &mut Evaluator) -> Proposal {
        evaluator.count_iteration();
        self.failures.raise_fence(self.surrogate.ground(self.region.radius()));
        let (mut proposal, mut attempts) =
            (self.propose_within(self.region.radius(), evaluator), 1);
        while self.update_penalty(&proposal)
            && self.proposer.step().uses_penalty()
            && attempts < MOST_RETRIES
        {
            self.proposer.discard(proposal);
            (proposal, attempts) =
                (self.propose_within(self.region.radius(), evaluator), attempts + 1);
        }
        proposal
    }

    pub(super) fn propose_within(&mut self, radius: f64, evaluator: &Evaluator) -> Proposal {
        let within = self.failures.enclose(evaluator.domain());
        let context = self.surrogate.context(&self.merit, within, radius);
        self.proposer.propose(&context, &self.surrogate.center().outputs)
    }

    /// Says whether the penalty rose.
    fn update_penalty(&mut self, proposal: &Proposal) -> bool {
        if self.merit.layout().ranges.is_empty() {
            return false;
        }
        let old = self.merit.penalty();
        let new = proposal.penalty(&mut *self.policies.penalty, old);
        if new != old && self.merit.set_penalty(new) {
            self.policies.reference.reset();
            self.surrogate.mark_moved();
        }
        self.merit.penalty() > old
    }

    pub(super) fn is_worthwhile(&self, proposal: &Proposal) -> bool {
        proposal.is_worthwhile(&self.merit, self.policies.radius.shortest_step(self.region.get()))
    }

    /// Evaluates the step if it is worthwhile, with the rest of a batch, and judges the best step
    /// of the round.
    pub(super) async fn try_step(
        &mut self,
        proposal: Proposal,
        evaluator: &mut Evaluator,
    ) -> Phase<Trial> {
        let reference = self.policies.reference.update(self.value(), self.surrogate.take_moved());
        let is_worthwhile = self.is_worthwhile(&proposal);
        self.begin_round();
        if is_worthwhile {
            self.fill_round(proposal, evaluator);
            self.evaluate_round(evaluator).await?;
        } else {
            self.round.push().fail();
            self.round.attach(proposal);
        }
        let (proposal, sample) = self.round.take_best_step(&self.merit);
        let mut trial = Trial {
            proposal,
            sample,
            fraction: 1.0,
            reference,
            verdict: Verdict::Invalid,
            departure: None,
        };
        if !is_worthwhile {
            return Ok(trial);
        }
        // With a fence nearby, a failure is unlikely to be chance, so there is no second try.
        if !trial.sample.is_ok() && self.failures.fence().is_none() {
            self.shorten(&mut trial, SECOND_TRY, evaluator).await?;
        }
        trial.verdict = self.verdict_on(&trial, evaluator);
        Ok(trial)
    }

    pub(super) fn verdict_on(&mut self, trial: &Trial, evaluator: &Evaluator) -> Verdict {
        if trial.sample.is_ok() {
            self.judge(trial, evaluator)
        } else {
            Verdict::Failed { steers: self.failures.steer_round(&trial.sample.point) }
        }
    }

    /// Whether the step was made at another center or in another region than the present ones.
    pub(super) fn is_late(&self, trial: &Trial) -> bool {
        trial.departure.as_ref().is_some_and(|from| {
            from.center.point != self.center().point
                || from.region != self.region.get()
                || trial.proposal.radius != self.region.radius()
        })
    }

    /// In an asynchronous run, a round has only the one point that a phase needs.
    fn round_shape(&self, evaluator: &Evaluator) -> RoundShape {
        RoundShape::new(
            if evaluator.overlaps() { 1 } else { self.batch },
            self.surrogate.model().capacity(),
        )
    }

    pub(super) fn begin_round(&mut self) {
        self.round.clear().for_each(|proposal| self.proposer.discard(proposal));
    }

    pub(super) async fn evaluate_round(&mut self, evaluator: &mut Evaluator) -> Phase {
        Ok(self.surrogate.screen(&self.merit).evaluate(evaluator, self.round.samples_mut()).await?)
    }

    /// Places the first step, then steps at other radii, then explorers.
    fn fill_round(&mut self, first: Proposal, evaluator: &Evaluator) {
        let (radii, length) = (batch::further_radii(&first), first.length);
        self.add_step(first, evaluator);
        if self.batch == 1 {
            return;
        }
        let shape = self.round_shape(evaluator);
        for radius in radii {
            if self.round.proposals().len() == shape.steps {
                break;
            }
            let new = self.propose_within(radius, evaluator);
            if self.is_worthwhile(&new) && batch::is_distinct(&new, self.round.proposals()) {
                self.add_step(new, evaluator);
            } else {
                self.proposer.discard(new);
            }
        }
        self.add_explorers(length.max(self.region.resolution()), evaluator);
    }

    pub(super) fn add_step(&mut self, proposal: Proposal, evaluator: &Evaluator) {
        let within = self.failures.enclose(evaluator.domain());
        self.surrogate.place(within, &proposal.step, 1.0, &mut self.round.push().point);
        self.round.attach(proposal);
    }

    /// Fills the round with points where the model knows least.
    pub(super) fn add_explorers(&mut self, radius: f64, evaluator: &Evaluator) {
        let shape = self.round_shape(evaluator);
        while self.round.samples().len() < shape.size {
            vector::assign(&mut self.round.push().point, &self.surrogate.center().point);
            let (samples, domain) = (self.round.samples_mut(), evaluator.domain());
            self.explorer.place_last(
                samples,
                &mut self.surrogate,
                &mut self.prober,
                domain,
                radius,
            );
        }
    }

    /// Evaluates this share of the trial's step in its place.
    async fn shorten(
        &mut self,
        trial: &mut Trial,
        fraction: f64,
        evaluator: &mut Evaluator,
    ) -> Phase {
        let within = self.failures.enclose(evaluator.domain());
        trial.fraction = fraction;
        self.surrogate.place(within, &trial.proposal.step, fraction, &mut trial.sample.point);
        let sample: &mut [Sample] = slice::from_mut(&mut trial.sample);
        Ok(self.surrogate.screen(&self.merit).evaluate(evaluator, sample).await?)
    }

    /// Asks the acceptance rule about a successful sample.
    fn judge(&mut self, trial: &Trial, evaluator: &Evaluator) -> Verdict {
        let shape = trial.shape(self.surrogate.model(), &self.merit);
        let center = trial.departure.as_ref().map_or(self.center(), |from| &from.center);
        let (mut facts, miss) = trial.assess(&self.merit, &center.outputs, shape);
        self.accuracy.note(miss, self.region.resolution(), self.merit.noise());
        let needs = self.policies.acceptance.needs(facts.ratio);
        facts.convex = !needs.convexity
            || (shape.curvature > 0.0 && !self.proposer.step().met_negative_curvature());
        facts.trusted = !needs.trust || self.find_flaw(evaluator).is_none();
        if needs.gradient {
            trial.gradient(self.surrogate.model(), miss.error, &mut self.trial_gradient);
            let [gradient, _] = &mut self.trial_gradient;
            evaluator.domain().project_gradient(&trial.sample.point, gradient);
            facts.gradient = gradient;
        }
        let ratio = facts.ratio;
        if self.policies.acceptance.accepts(&facts) {
            Verdict::Accepted { ratio }
        } else {
            Verdict::Rejected { ratio }
        }
    }

    /// Searches along a rejected or failed step, as the recovery policy directs.
    pub(super) async fn recover(&mut self, trial: &mut Trial, evaluator: &mut Evaluator) -> Phase {
        for attempts in 0..MOST_RETRIES {
            if matches!(trial.verdict, Verdict::Accepted { .. } | Verdict::Invalid)
                || self.is_late(trial)
            {
                break;
            }
            let shape = trial.shape(self.surrogate.model(), &self.merit);
            let mut rejection = trial.rejection(&self.merit, self.value(), shape);
            rejection.attempts = attempts;
            trial.verdict = match (self.policies.recovery.recover(&rejection), trial.verdict) {
                (Retry::Take, Verdict::Rejected { ratio }) => Verdict::Accepted { ratio },
                (Retry::Shorten(fraction), _) if fraction > 0.0 && fraction < 1.0 => {
                    self.shorten(trial, fraction, evaluator).await?;
                    if trial.sample.is_ok() {
                        self.judge(trial, evaluator)
                    } else {
                        Verdict::Failed { steers: false }
                    }
                }
                (Retry::Move(multiple), _)
                    if multiple > 0.0 && multiple * trial.proposal.length < LONGEST_MOVE =>
                {
                    return self.move_unjudged(trial, multiple, evaluator).await;
                }
                _ => break,
            };
        }
        Ok(())
    }

    /// Accepts this multiple of a rejected or failed step, unless its evaluation fails.
    async fn move_unjudged(
        &mut self,
        trial: &mut Trial,
        multiple: f64,
        evaluator: &mut Evaluator,
    ) -> Phase {
        let ratio =
            if let Verdict::Rejected { ratio } = trial.verdict { ratio } else { f64::NEG_INFINITY };
        self.shorten(trial, multiple, evaluator).await?;
        trial.verdict = if trial.sample.is_ok() {
            Verdict::Accepted { ratio }
        } else {
            Verdict::Failed { steers: false }
        };
        Ok(())
    }

    /// How the iteration went, as far as that is known before the model takes its points.
    pub(super) fn progress_of(&self, trial: &Trial, measure: f64) -> Progress {
        let mut progress = Progress::default();
        progress.region = Region::with_resolution(trial.proposal.radius, self.region.resolution());
        (progress.step_length, progress.measure) = (trial.proposal.length, measure);
        progress.shortened = trial.fraction < 1.0;
        (progress.ratio, progress.accepted) = match trial.verdict {
            Verdict::Accepted { ratio } => (ratio, true),
            // A rule may reject a good ratio. The region must shrink all the same, or the step
            // would recur.
            Verdict::Rejected { ratio } => (ratio.min(0.0), false),
            Verdict::Failed { .. } | Verdict::Invalid => (f64::NEG_INFINITY, false),
        };
        progress
    }

    /// Gives the model the round's points, and moves the center if the trial was accepted.
    pub(super) fn move_on(&mut self, trial: Trial, progress: &mut Progress) {
        // An accepted step from an earlier center may be no better than the present center.
        let is_overtaken = trial.departure.as_ref().is_some_and(|from| {
            from.center.point != self.center().point
                && trial.sample.is_ok()
                && self.merit.value(&trial.sample.outputs) >= self.value()
        });
        let (radius, geometry) = (self.region.radius(), &mut *self.policies.geometry);
        if trial.sample.is_ok() {
            progress.placement = self.surrogate.admit(
                &trial.sample,
                progress.accepted && !is_overtaken,
                radius,
                geometry,
            );
        }
        for sample in self.round.samples().iter().filter(|sample| sample.is_ok()) {
            self.surrogate.admit(sample, false, radius, geometry);
        }
        self.last_ratio = progress.ratio;
        if progress.accepted {
            self.failures.note_progress();
        }
        progress.model_error = self.accuracy.model_error(self.region.resolution());
        self.round.recycle(trial.sample);
        // A negligible step ends the search only if neither a criticality test nor the user's final
        // radius decides that.
        let is_free = self.policies.criticality.is_none() && self.region.has_default_end();
        let shortest = if is_free { NEGLIGIBLE_STEP * self.region.final_radius() } else { 0.0 };
        self.proposer.retire(trial.proposal, &self.merit, shortest);
    }
}
