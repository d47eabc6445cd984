//! Which search comes next, and how the run ends.

use std::ops::ControlFlow::{self, Break, Continue};

use super::Summary;
use super::examination::Examination;
use super::survey::Survey;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Stop};
use crate::search::{Halt, LocalSearch, Parts, Phase, Settled, TrustRegion};
use crate::{Recipe, Settings, Status};

/// With noise: the widenings in a row that may gain nothing, and the widenings of a search that the
/// noise did not stop.
const FRUITLESS_WIDENINGS: usize = 4;
const CLEAN_WIDENINGS: usize = 2;

/// A widening's radius over the noise floor. Beyond the first radius it is the second number.
const WIDENING: f64 = 30.0;
const LEAST_WIDENING: f64 = 3.0;

/// One search from the start, set going again for as long as there is reason to.
pub(super) struct Local<'a> {
    settings: &'a Settings,
    recipe: &'a Recipe,
    widenings: Widenings,
    examination: Examination,
}

impl<'a> Local<'a> {
    pub(super) fn new(settings: &'a Settings, recipe: &'a Recipe) -> Self {
        let (widenings, examination) = Default::default();
        Self { settings, recipe, widenings, examination }
    }

    pub(super) async fn run(mut self, mut parts: Parts, evaluator: &mut Evaluator) -> Summary {
        let Self { settings, recipe, .. } = self;
        let mut prober = Prober::new(settings.seed);
        let mut region = TrustRegion::new(
            [settings.initial_radius, settings.final_radius],
            [recipe.initial_radius, recipe.final_radius],
        );
        let survey = Survey::new(settings, recipe.scales, &mut parts, &mut region, &mut prober);
        let samples = match survey.run(evaluator).await {
            Ok(samples) => samples,
            Err(halt) => return Summary::new(status_of(halt, evaluator), None, evaluator),
        };
        let mut search =
            LocalSearch::new(parts, evaluator, region, prober, settings.batch, settings.noisy);
        let ending = match search.seed(&samples) {
            Ok(()) => self.direct(&mut search, evaluator).await,
            Err(reason) => Err(reason.into()),
        };
        let status = ending.unwrap_or_else(|halt| status_of(halt, evaluator));
        Summary::new(status, Some(&mut search), evaluator)
    }

    async fn direct(
        &mut self,
        search: &mut LocalSearch,
        evaluator: &mut Evaluator,
    ) -> Phase<Status> {
        loop {
            match search.iterate(evaluator).await {
                Err(Halt::Settled(
                    reason @ (Settled::Resolved | Settled::Infeasible | Settled::NoiseFloor),
                )) => {
                    if let Break(status) = self.conclude(reason, search, evaluator).await? {
                        return Ok(status);
                    }
                }
                iteration => iteration?,
            }
            if self.settings.max_iterations.is_some_and(|limit| evaluator.iterations() >= limit) {
                return Ok(Status::MaxIterations);
            }
        }
    }

    /// Ends the run, unless there is reason to search on.
    async fn conclude(
        &mut self,
        reason: Settled,
        search: &mut LocalSearch,
        evaluator: &mut Evaluator,
    ) -> Phase<ControlFlow<Status>> {
        if let Some(radius) = self.widenings.next_radius(search, reason) {
            search.widen(radius, evaluator)?;
            return Ok(Continue(()));
        }
        match search.take_last_step(evaluator).await {
            // The run has converged, whether or not the budget allows that step.
            Err(Halt::Stopped(Stop(Status::MaxEvals))) => return Ok(Break(Status::Converged)),
            step => step?,
        }
        let radius = search.region().initial_radius();
        if search.is_feasible(evaluator) {
            let Some(better) = self.examination.passed_over(search, evaluator) else {
                return Ok(Break(Status::Converged));
            };
            search.widen(radius, evaluator)?;
            search.relocate(better, evaluator).await?;
        } else if search.escalate_penalty() {
            search.widen(radius, evaluator)?;
        } else {
            return Ok(Break(Status::Infeasible));
        }
        Ok(Continue(()))
    }
}

/// The status of a run that ends so, with no more to try.
fn status_of(halt: Halt, evaluator: &Evaluator) -> Status {
    match halt {
        Halt::Stopped(Stop(status)) => status,
        Halt::Settled(_) if evaluator.archive().best().is_none() => Status::AllFailed,
        Halt::Settled(Settled::Resolved | Settled::NoiseFloor) => Status::Converged,
        Halt::Settled(Settled::Infeasible) => Status::Infeasible,
        Halt::Settled(Settled::Blocked | Settled::NoStep) => Status::Stalled,
        Halt::Settled(Settled::Unbounded) => Status::Unbounded,
    }
}

/// Noise can settle a search anywhere, so a noisy one is widened until that gains nothing.
#[derive(Clone, Debug, Default)]
struct Widenings {
    /// The merit at the last one, and how many there have been since one gained anything.
    mark: Option<f64>,
    fruitless: usize,
    count: usize,
}

impl Widenings {
    fn next_radius(&mut self, search: &LocalSearch, reason: Settled) -> Option<f64> {
        let (model, region) = (search.surrogate().model(), search.region());
        if !search.surrogate().is_noisy() || model.needs_gradient() {
            return None;
        }
        let (value, noise) = (search.value(), model.noise().unwrap_or(0.0));
        let has_gained = self.mark.replace(value).is_none_or(|mark| value < mark - noise);
        self.fruitless = if has_gained { 0 } else { self.fruitless + 1 };
        self.count += 1;
        let (floor, first) = (region.resolution(), region.initial_radius());
        let radius = if reason == Settled::NoiseFloor {
            Some((WIDENING * floor).min(first.max(LEAST_WIDENING * floor)))
        } else {
            (self.count <= CLEAN_WIDENINGS).then_some(first)
        };
        radius.filter(|_| self.fruitless < FRUITLESS_WIDENINGS)
    }
}
