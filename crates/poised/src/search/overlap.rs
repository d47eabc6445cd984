//! Taking a step while others are under way.
//!
//! An iteration gives every free worker a point, and then judges whichever comes back first. That
//! may be a step of an earlier iteration, so each step keeps the center that it was made at.

use poised_linalg::vector;

use super::batch;
use super::proposal::Proposal;
use super::stepping::SECOND_TRY;
use super::trial::{Departure, Trial, Verdict};
use super::{LocalSearch, Phase};
use crate::evaluator::{Evaluator, Sample, Ticket};
use crate::model::Flaw;

/// While there are steps worth taking, at most this share of the points under way are repairs.
const MOST_REPAIRS: f64 = 0.5;

/// A point that is neither a step nor a repair enters the model only within this many radii, or if
/// it is better than the center. One that an earlier search started may lie too far away.
const USEFUL_RADII: f64 = 30.0;

/// The purpose of a point under way. Explorers have none on record.
enum Errand {
    /// A trial step, and the fraction of it that is evaluated.
    Step(Proposal, Box<Departure>, f64),
    /// A geometry step, to replace this interpolation point.
    Repair(Vec<f64>),
}

#[derive(Default)]
pub(super) struct Errands {
    under_way: Vec<(Ticket, Errand)>,
    /// The flaw that the next free worker is to repair.
    pub(super) flaw: Option<Flaw>,
}

impl Errands {
    fn take(&mut self, ticket: Ticket) -> Option<Errand> {
        let slot = self.under_way.iter().position(|(own, _)| *own == ticket)?;
        Some(self.under_way.swap_remove(slot).1)
    }

    fn repairs(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.under_way.iter().filter_map(|(_, errand)| match errand {
            Errand::Repair(old) => Some(old),
            Errand::Step(..) => None,
        })
    }
}

impl LocalSearch {
    /// The asynchronous form of [`try_step`](Self::try_step). None if the point that came back was
    /// not a trial step.
    pub(super) async fn exchange(
        &mut self,
        proposal: Proposal,
        evaluator: &mut Evaluator,
    ) -> Phase<Option<Trial>> {
        if let Some((ticket, sample)) = evaluator.arrival() {
            self.proposer.discard(proposal);
            return Ok(self.receive(ticket, sample, evaluator));
        }
        let (mut flaw, end) = (self.errands.flaw.take(), self.end_of(&proposal, evaluator));
        // No worker is needed for a step that has been evaluated already, nor for one that is not
        // worthwhile while there is no flaw to repair.
        let needs_worker = match self.is_worthwhile(&proposal) {
            true => evaluator.find(&end).is_none(),
            false => flaw.is_some(),
        };
        if !needs_worker {
            return self.try_step(proposal, evaluator).await.map(Some);
        }
        let employ = |evaluator: &mut _| self.employ_workers(&proposal, flaw.take(), evaluator);
        let Some((ticket, sample)) = evaluator.next_arrival(employ).await? else {
            return self.try_step(proposal, evaluator).await.map(Some);
        };
        self.proposer.discard(proposal);
        Ok(self.receive(ticket, sample, evaluator))
    }

    /// Starts a repair, the step, steps at other radii, and then explorers, while workers are free.
    fn employ_workers(&mut self, step: &Proposal, flaw: Option<Flaw>, evaluator: &mut Evaluator) {
        let is_worthwhile = self.is_worthwhile(step);
        let repairs = self.errands.repairs().count() as f64;
        let may_repair = !is_worthwhile
            || !evaluator.expects_any()
            || repairs < MOST_REPAIRS * evaluator.under_way().len() as f64;
        if let Some(flaw) = flaw.filter(|_| may_repair && evaluator.has_room()) {
            self.start_repair(flaw, evaluator);
        }
        let mut reach = self.region.resolution();
        if is_worthwhile {
            reach = reach.max(step.length);
            if evaluator.has_room() {
                self.start_step(step.clone(), evaluator);
            }
            for radius in batch::further_radii(step) {
                if evaluator.has_room() {
                    let other = self.propose_within(radius, evaluator);
                    self.start_step(other, evaluator);
                }
            }
        }
        let center = self.center().point.clone();
        while evaluator.has_room() && self.start_explorer(&center, reach, evaluator) {}
    }

    fn end_of(&mut self, proposal: &Proposal, evaluator: &Evaluator) -> Vec<f64> {
        let (within, mut point) = (self.failures.enclose(evaluator.domain()), Vec::new());
        self.surrogate.place(within, &proposal.step, 1.0, &mut point);
        point
    }

    /// Starts a step, unless it is not worthwhile or nearly duplicates a point under way.
    fn start_step(&mut self, proposal: Proposal, evaluator: &mut Evaluator) {
        let end = self.end_of(&proposal, evaluator);
        let least = batch::DISTINCT * proposal.length;
        let is_apart =
            evaluator.under_way().iter().all(|other| self.surrogate.distance(&end, other) > least);
        if is_apart
            && self.is_worthwhile(&proposal)
            && let Some(ticket) = evaluator.start(&end)
        {
            let departure = Departure {
                center: self.center().clone(),
                reference: self
                    .policies
                    .reference
                    .update(self.value(), self.surrogate.take_moved()),
                shape: proposal.shape(self.surrogate.model(), &self.merit),
                region: self.region.get(),
            };
            self.errands.under_way.push((ticket, Errand::Step(proposal, Box::new(departure), 1.0)));
        }
    }

    fn start_repair(&mut self, flaw: Flaw, evaluator: &mut Evaluator) {
        let old = match flaw {
            Flaw::Point(index) => self
                .surrogate
                .model()
                .points()
                .and_then(|set| set.points().iter_rows().nth(index).map(<[f64]>::to_vec)),
            _ => None,
        };
        let (radius, center) = (self.region.radius(), self.center().point.clone());
        if let (Flaw::Point(index), Some(old)) = (flaw, old)
            && self.errands.repairs().all(|other| *other != old)
        {
            let (within, mut point) = (self.failures.enclose(evaluator.domain()), Vec::new());
            self.surrogate.place_replacement(within, index, radius, &mut point);
            if let Some(ticket) = evaluator.start(&point) {
                return self.errands.under_way.push((ticket, Errand::Repair(old)));
            }
        }
        self.start_explorer(&center, radius, evaluator);
    }

    /// Starts a point at this distance from another, where the model knows least.
    fn start_explorer(&mut self, from: &[f64], radius: f64, evaluator: &mut Evaluator) -> bool {
        let mut samples = Vec::from_iter(evaluator.under_way().into_iter().map(Sample::at));
        samples.push(Sample::at(from.to_vec()));
        let (surrogate, prober) = (&mut self.surrogate, &mut self.prober);
        self.explorer.place_last(&mut samples, surrogate, prober, evaluator.domain(), radius);
        samples.last().and_then(|sample| evaluator.start(&sample.point)).is_some()
    }

    /// Judges a step that has come back. Any other point goes to the model at once.
    fn receive(
        &mut self,
        ticket: Ticket,
        mut sample: Sample,
        evaluator: &mut Evaluator,
    ) -> Option<Trial> {
        self.surrogate.screen(&self.merit).apply(&mut sample);
        self.begin_round();
        match self.errands.take(ticket) {
            // The penalty may have changed, so that the step no longer predicts a decrease.
            Some(Errand::Step(proposal, departure, fraction))
                if proposal.promise(&self.merit) > 0.0 =>
            {
                if !sample.is_ok() && fraction == 1.0 && self.failures.fence().is_none() {
                    let pairs = departure.center.point.iter().zip(&sample.point);
                    let nearer =
                        Vec::from_iter(pairs.map(|(from, to)| from + SECOND_TRY * (to - from)));
                    if let Some(ticket) = evaluator.start(&nearer) {
                        self.errands
                            .under_way
                            .push((ticket, Errand::Step(proposal, departure, SECOND_TRY)));
                        return None;
                    }
                }
                let (reference, verdict) = (departure.reference, Verdict::Invalid);
                let mut trial = Trial {
                    proposal,
                    sample,
                    fraction,
                    reference,
                    verdict,
                    departure: Some(*departure),
                };
                trial.verdict = self.verdict_on(&trial, evaluator);
                return Some(trial);
            }
            Some(Errand::Repair(old)) => self.take_repair(&old, &sample),
            _ => self.take_explorer(&sample),
        }
        None
    }

    fn take_repair(&mut self, old: &[f64], sample: &Sample) {
        let set = self.surrogate.model().points();
        let index = set.and_then(|set| set.points().iter_rows().position(|point| point == old));
        if !sample.is_ok() {
            self.failures.record(&sample.point);
            if !index.is_some_and(|index| self.surrogate.model_mut().discard(index)) {
                self.region.give_ground();
            }
            return;
        }
        self.note_miss(sample);
        if !index.is_some_and(|index| self.surrogate.model_mut().replace(index, sample)) {
            self.take_explorer(sample);
        }
    }

    fn take_explorer(&mut self, sample: &Sample) {
        let (radius, center) = (self.region.radius(), self.center().clone());
        let is_near = self.surrogate.distance(&sample.point, &center.point) < USEFUL_RADII * radius;
        if sample.is_ok() && vector::all_finite(&sample.point) {
            let is_better = !self.surrogate.is_noisy()
                && self.merit.layout().dominates(&sample.outputs, &center.outputs);
            if is_near || is_better {
                self.surrogate.admit(sample, is_better, radius, &mut *self.policies.geometry);
            }
        }
    }
}
