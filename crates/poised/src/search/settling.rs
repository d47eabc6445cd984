//! When a search has settled, and the ways in which a strategy may set it going again.

use poised_linalg::{Matrix, vector};

use super::noise::NoiseWatch;
use super::{LocalSearch, Phase, Settled};
use crate::archive::Id;
use crate::evaluator::Evaluator;

/// The iterations without a new evaluation after which the region is halved, and the search gives
/// up. A widening counts as several, so that widenings that find nothing new end too.
const IDLE_SHRINK: usize = 50;
const IDLE_STALL: usize = 5000;
const IDLE_WIDENING: usize = 10;

/// A center or a merit beyond these is on its way to overflow.
const FARTHEST_CENTER: f64 = 1e100;
const LOWEST_MERIT: f64 = -1e150;

/// An infeasible search refines on while a step could remove this share of the violation.
const USEFUL_RESTORATION: f64 = 0.01;

/// A higher penalty can help if a step could remove this share of the violation, or of the radius.
const ANY_RESTORATION: f64 = 1e-6;

/// The objective still varies at a radius where it differs by this share of its size.
const CLEAR_CHANGE: f64 = 1e-4;

/// Counts the iterations since the last new evaluation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Idleness {
    count: usize,
    evaluations: usize,
}

impl Idleness {
    /// Adds iterations, now that there are this many evaluations, and returns the count.
    fn add(&mut self, iterations: usize, evaluations: usize) -> Result<usize, Settled> {
        let before = if evaluations == self.evaluations { self.count } else { 0 };
        *self = Self { count: before + iterations, evaluations };
        if self.count > IDLE_STALL { Err(Settled::NoStep) } else { Ok(self.count) }
    }
}

impl LocalSearch {
    pub(super) fn check_for_end(&mut self, evaluator: &Evaluator) -> Result<(), Settled> {
        if self.idleness.add(1, evaluator.archive().len())? > IDLE_SHRINK {
            // The policies keep asking for points that are known.
            self.region.give_ground();
        }
        let center = &self.surrogate.center().point;
        let falls =
            self.value() < LOWEST_MERIT && self.region.radius() > self.region.initial_radius();
        if vector::max_abs(center) > FARTHEST_CENTER || falls {
            return Err(Settled::Unbounded);
        }
        self.region.keep_up_with(center);
        if self.region.resolution() < self.finest_resolution(evaluator)
            || self.noise.is_exhausted(center.len())
        {
            return Err(self.reason_to_settle(evaluator));
        }
        Ok(())
    }

    pub(super) fn reason_to_settle(&self, evaluator: &Evaluator) -> Settled {
        if self.noise.is_exhausted(self.center().point.len()) {
            Settled::NoiseFloor
        } else if self.is_feasible(evaluator) {
            Settled::Resolved
        } else {
            Settled::Infeasible
        }
    }

    /// Whether the center meets the constraints.
    pub(crate) fn is_feasible(&self, evaluator: &Evaluator) -> bool {
        evaluator.is_feasible(self.merit.layout(), &self.center().outputs)
    }

    /// The final radius, or else what rounding allows: while the model can still lessen the
    /// violation of an infeasible center, or the default final radius proves coarse.
    pub(super) fn finest_resolution(&self, evaluator: &Evaluator) -> f64 {
        let (center, final_radius) = (self.center(), self.region.final_radius());
        let improves = || {
            let violation = self.merit.layout().violation(&center.outputs);
            !self.is_feasible(evaluator)
                && self.proposer.outlook().attainable > USEFUL_RESTORATION * violation
        };
        let goes_on =
            self.region.resolution() < final_radius && (improves() || self.is_coarse(evaluator));
        self.region.rounding(&center.point).max(if goes_on { 0.0 } else { final_radius })
    }

    /// True if `|f(y) − f(center)| > CLEAR_CHANGE · max(|f|, f₀ − f)` at every other point `y` of
    /// the model: `f` still varies at this radius, so the variables' scales were too coarse.
    fn is_coarse(&self, evaluator: &Evaluator) -> bool {
        let Some(set) = self.surrogate.model().points() else { return false };
        let layout = self.merit.layout();
        let value = layout.objective(&self.center().outputs);
        let first = evaluator.archive().first_value().map(|f| f / evaluator.units().of_objective());
        let size = value.abs().max(first.map_or(0.0, |first| (first - value).abs()));
        let is_level = |row: &&[f64]| (layout.objective(row) - value).abs() <= CLEAR_CHANGE * size;
        self.region.has_default_end()
            && !self.surrogate.is_noisy()
            && size > 0.0
            && set.values().iter_rows().filter(is_level).count() == 1
    }

    /// Widens the region, and clears the memories of the policies.
    pub(crate) fn widen(&mut self, radius: f64, evaluator: &Evaluator) -> Result<(), Settled> {
        self.region.reset(radius);
        self.surrogate.mark_moved();
        self.policies.reset();
        self.noise = NoiseWatch::default();
        self.idleness.add(IDLE_WIDENING, evaluator.archive().len()).map(drop)
    }

    /// Raises the penalty, if the policy will and the model says that the violation could fall.
    pub(crate) fn escalate_penalty(&mut self) -> bool {
        let (outlook, old) = (self.proposer.outlook(), self.merit.penalty());
        let violation = self.merit.layout().violation(&self.center().outputs);
        let could_improve = outlook.attainable > ANY_RESTORATION * outlook.radius.min(violation);
        let raised = self.policies.penalty.escalate(old).filter(|_| could_improve);
        raised.is_some_and(|penalty| self.merit.set_penalty(penalty))
    }

    /// Evaluates a step that was too short to be worth it before, since no later one will cover it.
    pub(crate) async fn take_last_step(&mut self, evaluator: &mut Evaluator) -> Phase {
        if !self.refresh() {
            return Ok(());
        }
        let proposal = self.propose_within(self.region.radius(), evaluator);
        if !proposal.promises_a_gain(&self.merit) {
            self.proposer.retire(proposal);
            return Ok(());
        }
        self.begin_round();
        self.add_step(proposal, evaluator);
        self.evaluate_round(evaluator).await?;
        let (proposal, sample) = self.round.take_best_step(&self.merit);
        self.proposer.retire(proposal);
        if sample.is_ok()
            && self.merit.value(&sample.outputs) < self.value()
            && evaluator.is_feasible(self.merit.layout(), &sample.outputs)
        {
            self.surrogate.admit(&sample, true, self.region.radius(), &mut *self.policies.geometry);
        }
        Ok(())
    }

    /// The best slopes of the outputs that the search has had for an evaluation's point.
    pub(crate) fn final_slopes(&mut self, id: Id, evaluator: &Evaluator) -> Option<Matrix> {
        let has_model = self.surrogate.model().points().is_some()
            && self.surrogate.fit(self.region.radius(), self.proposer.step().multipliers());
        let (point, surrogate) = (evaluator.recall(id).point, has_model.then_some(&self.surrogate));
        self.slopes.finish(point, surrogate, self.region.resolution(), evaluator)
    }
}
