//! The one trust-region loop. A method is a choice of model, step and policies.

mod accuracy;
mod batch;
mod criticality;
mod failures;
mod noise;
mod overlap;
mod pool;
mod proposal;
mod region;
mod round;
mod sampling;
mod scout;
mod screen;
mod settling;
mod slopes;
mod stepping;
mod surrogate;
mod trial;
mod upkeep;

use poised_policy::{Acceptance, Criticality, Geometry, Penalty, Radius, Recovery, Reference};

use self::accuracy::Accuracy;
use self::batch::Explorer;
use self::criticality::Steepest;
use self::failures::Failures;
use self::noise::NoiseWatch;
use self::overlap::Errands;
use self::proposal::Proposer;
pub(crate) use self::region::TrustRegion;
use self::round::Round;
pub(crate) use self::sampling::{Probe, Sampler, SpanningSet};
pub(crate) use self::scout::Scout;
pub(crate) use self::screen::Screen;
use self::settling::Idleness;
use self::slopes::SlopeProbes;
pub(crate) use self::surrogate::Surrogate;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};
use crate::merit::Merit;
use crate::model::Model;
use crate::step::Step;

/// What a recipe gives one search.
pub(crate) struct Parts {
    pub(crate) model: Box<dyn Model>,
    pub(crate) step: Box<dyn Step>,
    pub(crate) policies: Policies,
}

pub(crate) struct Policies {
    pub(crate) reference: Box<dyn Reference>,
    pub(crate) acceptance: Box<dyn Acceptance>,
    pub(crate) recovery: Box<dyn Recovery>,
    pub(crate) radius: Box<dyn Radius>,
    pub(crate) geometry: Box<dyn Geometry>,
    pub(crate) criticality: Option<Box<dyn Criticality>>,
    pub(crate) penalty: Box<dyn Penalty>,
    /// Whether the criticality test sees a model's measure in the objective's own units.
    pub(crate) raw_measure: bool,
}

impl Policies {
    /// Clears their memories.
    fn reset(&mut self) {
        self.reference.reset();
        self.acceptance.reset();
        self.radius.reset();
        self.criticality.iter_mut().for_each(|policy| policy.reset());
    }
}

/// Why a search has stopped, or *settled*. The run turns that into a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Settled {
    /// The resolution is as fine as was asked, at a center that seems feasible.
    Resolved,
    /// The same, at a center that breaks a constraint.
    Infeasible,
    /// Noise keeps the resolution from falling, and more samples there have brought no gain.
    NoiseFloor,
    /// Evaluations fail in every attempt along some direction.
    Blocked,
    /// No model can be fitted, no step computed, or the policies keep asking for known points.
    NoStep,
    /// The center or its value has left the range of ordinary numbers.
    Unbounded,
}

/// What cuts a phase short.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Settled(Settled),
    Stopped(Stop),
}

impl From<Settled> for Halt {
    fn from(reason: Settled) -> Self {
        Self::Settled(reason)
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(crate) type Phase<T = ()> = Result<T, Halt>;

/// One trust-region search from one point. It holds no evaluator, so it can be paused between
/// iterations, and several searches can share one.
pub(crate) struct LocalSearch {
    surrogate: Surrogate,
    region: TrustRegion,
    merit: Merit,
    proposer: Proposer,
    policies: Policies,
    failures: Failures,
    noise: NoiseWatch,
    accuracy: Accuracy,
    steepest: Steepest,
    last_ratio: f64,
    idleness: Idleness,
    prober: Prober,
    /// The most points in a round.
    batch: usize,
    explorer: Explorer,
    slope_probes: SlopeProbes,
    /// The points of the present round that no phase has taken.
    round: Round,
    errands: Errands,
    /// Room for the gradient at a trial point, and for the work of estimating it.
    trial_gradient: [Vec<f64>; 2],
}

impl LocalSearch {
    /// A search that must be [seeded](Self::seed) before its first iteration.
    pub(crate) fn new(
        Parts { model, step, policies }: Parts,
        evaluator: &Evaluator,
        region: TrustRegion,
        prober: Prober,
        batch: usize,
        noisy: bool,
    ) -> Self {
        Self {
            surrogate: Surrogate::new(model, policies.acceptance.follows_best_point(), noisy),
            region,
            merit: Merit::new(evaluator.layout(), policies.penalty.initial()),
            proposer: Proposer::new(step),
            policies,
            failures: Failures::default(),
            noise: NoiseWatch::default(),
            accuracy: Accuracy::default(),
            steepest: Steepest::default(),
            last_ratio: f64::NAN,
            idleness: Idleness::default(),
            prober,
            batch,
            explorer: Explorer::default(),
            slope_probes: SlopeProbes::default(),
            round: Round::default(),
            errands: Errands::default(),
            trial_gradient: Default::default(),
        }
    }

    /// Starts the model from these samples, the center first.
    pub(crate) fn seed(&mut self, samples: &[Sample]) -> Result<(), Settled> {
        (self.accuracy, self.errands.flaw) = (Accuracy::default(), None);
        self.surrogate.restart(samples, self.merit.layout())
    }

    /// Makes one iteration.
    pub(crate) async fn iterate(&mut self, evaluator: &mut Evaluator) -> Phase {
        self.fit_model(evaluator).await?;
        let measure = self.test_criticality(evaluator).await?;
        let proposal = self.propose(evaluator);
        let mut trial = if !evaluator.overlaps() {
            self.try_step(proposal, evaluator).await?
        } else if let Some(trial) = self.exchange(proposal, evaluator).await? {
            trial
        } else {
            return Ok(self.check_for_end(evaluator)?);
        };
        self.recover(&mut trial, evaluator).await?;
        let (steers, is_late) = (trial.steers(), self.is_late(&trial));
        let mut progress = self.progress_of(&trial, measure);
        let was_trusted = self.judge_model(&progress, evaluator);
        self.slope_probes.follow(&trial.proposal.step);
        self.move_on(trial, &mut progress);
        let mut flaw = self.inspect_geometry(&mut progress, was_trusted, evaluator);
        if !steers {
            flaw = flaw.or(self.update_radius(&progress, is_late));
        }
        if evaluator.overlaps() {
            self.errands.flaw = flaw;
        } else {
            if let Some(flaw) = flaw {
                self.repair_geometry(flaw, evaluator).await?;
            }
            self.probe_slopes(&progress, evaluator).await?;
        }
        Ok(self.check_for_end(evaluator)?)
    }

    pub(crate) fn surrogate(&self) -> &Surrogate {
        &self.surrogate
    }

    pub(crate) fn center(&self) -> &Sample {
        self.surrogate.center()
    }

    pub(crate) fn region(&self) -> &TrustRegion {
        &self.region
    }

    pub(crate) fn batch(&self) -> usize {
        self.batch
    }

    pub(crate) fn merit(&self) -> &Merit {
        &self.merit
    }

    /// Each output's weight in the Lagrangian, by the last step.
    pub(crate) fn multipliers(&self) -> &[f64] {
        self.proposer.step().multipliers()
    }

    /// The median length of the last few steps, and of the model's errors in the merit there.
    pub(crate) fn typical_miss(&self) -> (f64, f64) {
        self.accuracy.typical_miss()
    }

    /// From now on, gains and errors within noise of this size in the merit count for nothing.
    pub(crate) fn set_noise(&mut self, noise: f64) {
        self.merit.set_noise(noise);
    }

    /// The merit at the center.
    pub(crate) fn value(&self) -> f64 {
        self.merit.value(&self.center().outputs)
    }
}
