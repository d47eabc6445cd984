//! The one trust-region loop. A method is a choice of model source, step and policies.

mod accuracy;
mod batch;
mod coroutine;
mod ending;
mod first_sample;
mod hazards;
mod merit;
mod noise;
mod oracle;
mod plan;
mod prober;
mod region;
mod rescale;
mod sensitivity;
mod slopes;
mod spanning_set;
mod start;
mod trial;
mod upkeep;

use std::convert::Infallible;

use poised_policy::Region;

use self::accuracy::Accuracy;
pub(crate) use self::coroutine::Coroutine;
use self::coroutine::Counter;
pub(crate) use self::ending::Summary;
pub(crate) use self::hazards::Hazards;
pub(crate) use self::merit::Merit;
use self::noise::NoiseWatch;
use self::oracle::Oracle;
pub(crate) use self::oracle::Sample;
use self::plan::Plan;
use self::prober::Prober;
use self::slopes::SlopeWatch;
use crate::method::Policies;
use crate::problem::Problem;
use crate::source::Source;
use crate::space::Space;
use crate::step::Step;
use crate::{Recipe, Settings, Status};

/// A phase either does its work, or ends the run with a status.
type Phase<T = ()> = Result<T, Status>;

struct Engine {
    settings: Settings,
    /// The radius of the first sample, and the resolution at which the search ends.
    initial_radius: f64,
    final_radius: f64,
    oracle: Oracle,
    source: Source,
    step: Box<dyn Step>,
    policies: Policies,
    merit: Merit,
    hazards: Hazards,
    watch: NoiseWatch,
    prober: Prober,
    slopes: SlopeWatch,

    center: Sample,
    /// Whether the center has moved since the reference last saw it.
    moved: bool,
    region: Region,
    /// The steps of this iteration, the one being judged first, and the points of this round.
    plans: Vec<Plan>,
    samples: Vec<Sample>,
    accuracy: Accuracy,
    /// Iterations since the last new evaluation.
    idle: usize,
    /// The objective at the last point that a search had passed over, and the next began from.
    resumed_at: f64,
    /// The largest criticality measure that a model has had, up to 1.
    steepest: f64,
    scratch: [Vec<f64>; 2],
}

impl Engine {
    async fn search(&mut self) -> Phase<Infallible> {
        self.start().await?;
        loop {
            self.fit_model().await?;
            let measure = self.test_criticality().await?;
            self.plan_step();
            let mut verdict = self.evaluate_step().await?;
            self.judge(&mut verdict);
            self.recover(&mut verdict).await?;
            let mut progress = self.move_on(&verdict, measure);
            let mut flaw = self.inspect_geometry(&mut progress);
            self.update_radius(&progress, &verdict, &mut flaw);
            self.repair_geometry(flaw).await?;
            self.check_for_end().await?;
        }
    }
}

/// An engine that has yet to ask for its first point.
pub(crate) fn start(
    problem: &Problem,
    settings: &Settings,
    recipe: Recipe,
    space: Space,
) -> Coroutine<Summary> {
    let counter = Counter::default();
    let final_radius = settings.final_radius.unwrap_or(recipe.final_radius);
    let initial_radius = settings.initial_radius.unwrap_or(recipe.initial_radius.max(final_radius));
    let policies = recipe.policies();
    let mut engine = Engine {
        settings: settings.clone(),
        initial_radius,
        final_radius: settings.final_radius.unwrap_or(final_radius.min(1e-3 * initial_radius)),
        source: Source::new(&recipe, problem, settings, space.dimension()),
        step: crate::limits::step_for(recipe.step, space.dimension()).build(),
        merit: Merit::new(policies.penalty.initial(), recipe.scales),
        policies,
        hazards: Hazards::default(),
        watch: NoiseWatch::default(),
        prober: Prober::new(settings.seed),
        slopes: SlopeWatch::default(),
        oracle: Oracle::new(counter.clone(), space),
        center: Sample::default(),
        moved: true,
        region: Region::new(initial_radius),
        plans: vec![Plan::default()],
        samples: vec![Sample::default()],
        accuracy: Accuracy::UNKNOWN,
        idle: 0,
        resumed_at: f64::INFINITY,
        steepest: 0.0,
        scratch: Default::default(),
    };
    Coroutine::new(counter, async move {
        engine.oracle.exchange_ledger();
        let Err(status) = engine.search().await;
        let summary = engine.summarize(status);
        engine.oracle.exchange_ledger();
        summary
    })
}
