//! When a search has settled, and the ways in which the run may set it going again.

use poised_linalg::vector;

use super::noise::NoiseWatch;
use super::proposal::NO_VIOLATION;
use super::{LocalSearch, Phase, Settled};
use crate::evaluator::Evaluator;

/// A search gives up after `IDLE_STALL` iterations with no new evaluation: enough to halve the
/// largest radius down to the smallest. A widening counts as `IDLE_WIDENING` of them, so that a
/// loop of widenings ends too.
const IDLE_STALL: usize = 1000;
const IDLE_WIDENING: usize = 10;

/// A center or a merit beyond these is on its way to overflow.
const FARTHEST_CENTER: f64 = 1e100;
const LOWEST_MERIT: f64 = -1e150;

/// An infeasible search goes on below the final radius while a step could remove this share of the
/// violation.
const USEFUL_RESTORATION: f64 = 0.01;

/// A higher penalty can help if a step could remove this share of the violation, or of the radius.
const ANY_RESTORATION: f64 = 1e-6;

/// A search ends after this many drowned steps in a row (see `Outlook::drowned`). Further geometry
/// steps would only repeat the work of the examination.
const DROWNED_STEPS: usize = 2;

/// A settled search takes up to `LAST_STEPS` more steps, while each lowers the merit by the share
/// `LAST_GAIN`. That happens in a nearly exact fit, whose standard errors depend on the last digits
/// of the residuals.
const LAST_STEPS: usize = 3;
const LAST_GAIN: f64 = 0.5;

/// Counts the iterations since the last new evaluation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Idleness {
    count: usize,
    evaluations: usize,
}

impl Idleness {
    /// Adds iterations, now that there are this many evaluations.
    fn add(&mut self, iterations: usize, evaluations: usize) -> Result<(), Settled> {
        let before = if evaluations == self.evaluations { self.count } else { 0 };
        *self = Self { count: before + iterations, evaluations };
        if self.count > IDLE_STALL { Err(Settled::NoStep) } else { Ok(()) }
    }
}

impl LocalSearch {
    pub(super) fn check_for_end(&mut self, evaluator: &mut Evaluator) -> Result<(), Settled> {
        self.idleness.add(1, evaluator.archive().len())?;
        evaluator.stand_at(self.surrogate.center());
        let center = &self.surrogate.center().point;
        let falls =
            self.value() < LOWEST_MERIT && self.region.radius() > self.region.initial_radius();
        if vector::max_abs(center) > FARTHEST_CENTER || falls {
            return Err(Settled::Unbounded);
        }
        let rounding = self.rounding(evaluator);
        self.region.keep_up_with(rounding);
        if self.is_too_fine(self.region.resolution(), rounding, evaluator)
            || self.noise.is_exhausted(center.len())
            || self.proposer.outlook().drowned >= DROWNED_STEPS
        {
            return Err(self.reason_to_settle(evaluator));
        }
        Ok(())
    }

    pub(super) fn reason_to_settle(&self, evaluator: &mut Evaluator) -> Settled {
        if self.noise.is_exhausted(self.center().point.len()) {
            Settled::NoiseFloor
        } else if self.proposer.outlook().has_failed {
            Settled::NoStep
        } else if evaluator.is_feasible(self.center()) {
            Settled::Resolved
        } else {
            Settled::Infeasible
        }
    }

    /// The shortest step from the center that survives rounding, both in the search's variables `y`
    /// and in the user's `x`.
    pub(super) fn rounding(&self, evaluator: &Evaluator) -> f64 {
        let (domain, center) = (evaluator.domain(), &self.center().point);
        self.region.rounding(domain.largest_magnitude(center)).max(domain.largest_grain(center))
    }

    /// Whether a radius is below rounding, or below the final radius. The second is no reason to
    /// stop while the model can still lessen the violation of an infeasible center.
    pub(super) fn is_too_fine(
        &self,
        radius: f64,
        rounding: f64,
        evaluator: &mut Evaluator,
    ) -> bool {
        let mut can_restore = || {
            let violation = self.merit.layout().violation(&self.center().outputs);
            violation > NO_VIOLATION
                && self.proposer.outlook().attainable > USEFUL_RESTORATION * violation
                && !evaluator.is_feasible(self.center())
        };
        radius < rounding || (radius < self.region.final_radius() && !can_restore())
    }

    /// Widens the region, and clears the memories of the policies.
    pub(crate) fn widen(&mut self, radius: f64, evaluator: &Evaluator) -> Result<(), Settled> {
        self.region.reset(radius);
        self.surrogate.mark_moved();
        self.policies.reset();
        self.noise = NoiseWatch::default();
        self.idleness.add(IDLE_WIDENING, evaluator.archive().len())
    }

    /// Raises the penalty, if the policy will and the model says that the violation could fall.
    pub(crate) fn escalate_penalty(&mut self) -> bool {
        let (outlook, old) = (self.proposer.outlook(), self.merit.penalty());
        let violation = self.merit.layout().violation(&self.center().outputs);
        let could_improve = outlook.attainable > ANY_RESTORATION * outlook.radius.min(violation);
        let raised = self.policies.penalty.escalate(old).filter(|_| could_improve);
        raised.is_some_and(|penalty| self.merit.set_penalty(penalty))
    }

    /// Evaluates steps that were too short to be worthwhile before, since no longer one will
    /// follow.
    pub(crate) async fn take_last_steps(&mut self, evaluator: &mut Evaluator) -> Phase {
        for _ in 0..LAST_STEPS {
            let before = self.value();
            self.take_last_step(evaluator).await?;
            if before - self.value() <= LAST_GAIN * before.abs() {
                break;
            }
        }
        Ok(())
    }

    async fn take_last_step(&mut self, evaluator: &mut Evaluator) -> Phase {
        if !self.refresh() {
            return Ok(());
        }
        let proposal = self.propose_within(self.region.radius(), evaluator);
        if !proposal.promises_a_gain(&self.merit)
            || proposal.promise(&self.merit) <= self.merit.noise()
        {
            self.proposer.retire(proposal, &self.merit, 0.0);
            return Ok(());
        }
        self.begin_round();
        self.add_step(proposal, evaluator);
        self.evaluate_round(evaluator).await?;
        let (proposal, sample) = self.round.take_best_step(&self.merit);
        self.proposer.retire(proposal, &self.merit, 0.0);
        if sample.is_ok()
            && self.merit.value(&sample.outputs) < self.value()
            && evaluator.is_feasible(&sample)
        {
            self.surrogate.admit(&sample, true, self.region.radius(), &mut *self.policies.geometry);
        }
        Ok(())
    }
}
