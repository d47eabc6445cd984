//! Each preset has its paper's mechanisms, and they take effect.

use std::sync::{Arc, Mutex};

use poised::policy::acceptance::{ConvexFilter, Needs, RatioTest, Trial};
use poised::policy::criticality::{CriticalityLoop, FallingThreshold};
use poised::policy::geometry::{FullyLinear, SelfCorrecting};
use poised::policy::penalty::{AdditivePenalty, SteeredPenalty};
use poised::policy::radius::{ByPlacement, Classical, GradientPower, OnCorrection};
use poised::policy::recovery::{Backtracking, FixedStep, Stay};
use poised::policy::reference::Monotone;
use poised::policy::{Acceptance, PolicyError, Progress, Radius, Region};
use poised::{Evaluation, Method, Recipe, SecantKind, Solver, StepKind, Variant};

use crate::support::{points, rosenbrock};

/// Starts on Rosenbrock's function in three variables. Some mechanisms fire in few runs.
fn starts() -> impl Iterator<Item = [f64; 3]> {
    (1..=30).map(|k| [1.0, 2.0, 3.0].map(|i| 2.5 * (i * f64::from(k)).sin()))
}

fn with_gradient(x: &[f64]) -> Evaluation {
    let bend = |i: usize| x[i + 1] - x[i] * x[i];
    let along = |i: usize| -400.0 * x[i] * bend(i) - 2.0 * (1.0 - x[i]);
    let gradient = [along(0), along(1) + 200.0 * bend(0), 200.0 * bend(1)];
    Evaluation::new(rosenbrock(x)).with_gradient(gradient)
}

/// The points of a run on the kind of problem that the method is for.
fn path(method: Method, recipe: &Recipe, start: [f64; 3]) -> Vec<Vec<f64>> {
    let solver = Solver::new(start).recipe(recipe.clone()).max_evals(1000);
    let outcome = match method {
        Method::AdaptiveFilter => solver.gradient(true).minimize(with_gradient),
        Method::ExactPenalty => {
            solver.constraint_fn(9.0..=9.0, |x| x[0] + x[1] * x[1]).minimize(rosenbrock)
        }
        Method::Interior => solver.bounds([-3.0; 3], [4.0; 3]).minimize(rosenbrock),
        _ => solver.minimize(rosenbrock),
    };
    points(&outcome.unwrap())
}

type Change = fn(Recipe) -> Result<Recipe, PolicyError>;

/// Each change takes one mechanism out, and so changes no point unless that mechanism fires.
fn assert_each_matters(method: Method, variant: Variant, changes: &[(&str, Change)]) {
    let recipe = method.recipe_of(variant).unwrap();
    let repeat = || path(method, &recipe, [0.0; 3]);
    assert!(repeat() == repeat(), "a run repeats itself");
    let is_idle = |change: Change| {
        let changed = change(recipe.clone()).unwrap();
        starts().all(|start| path(method, &changed, start) == path(method, &recipe, start))
    };
    let idle = Vec::from_iter(changes.iter().filter(|change| is_idle(change.1)).map(|c| c.0));
    assert!(idle.is_empty(), "{method}, {variant}: these never fire: {idle:?}");
}

const MONOTONE: (&str, Change) =
    ("the nonmonotone ratio", |r| Ok(r.reference(Monotone::default())));
const CRITICALITY: (&str, Change) = ("the criticality test", |r| Ok(r.without_criticality()));

#[test]
fn those_of_wedge_fire() {
    let changes: [(_, Change); 4] = [
        MONOTONE,
        CRITICALITY,
        ("the farthest point leaves", |r| Ok(r.geometry(SelfCorrecting::default()))),
        ("a correction shrinks", |r| Ok(r.radius(ByPlacement::new(OnCorrection::Keep)))),
    ];
    let guarded: Change = |r| Ok(r.criticality(FallingThreshold::default()));
    assert_each_matters(Method::Wedge, Variant::Improved, &changes);
    assert_each_matters(Method::Wedge, Variant::Printed, &[changes[3], ("Step 1", guarded)]);
}

#[test]
fn those_of_nonmonotone_filter_fire() {
    let filter: Change = |r| Ok(r.acceptance(RatioTest::new(0.75, 0.75)?));
    let changes = [MONOTONE, CRITICALITY, ("the filter", filter)];
    assert_each_matters(Method::NonmonotoneFilter, Variant::Improved, &changes);
    let changes: [(_, Change); 2] = [
        ("the headroom", |r| Ok(r.acceptance(ConvexFilter::default().headroom(0.0)?))),
        ("Step 8", |r| {
            let test = CriticalityLoop::default().threshold(1e-8)?.tolerance(1e-8)?;
            Ok(r.criticality(test.proportion(0.5)?.rebound(0.3)?))
        }),
    ];
    assert_each_matters(Method::NonmonotoneFilter, Variant::Printed, &changes);
}

#[test]
fn those_of_adaptive_filter_fire() {
    let changes: [(_, Change); 5] = [
        MONOTONE,
        ("the filter", |r| Ok(r.acceptance(RatioTest::new(0.25, 0.25)?))),
        ("the fixed step", |r| Ok(r.recovery(Stay::default()))),
        ("the mean ratio", |r| Ok(r.radius(GradientPower::default().memory(1)?))),
        ("the shift", |r| Ok(r.secant(SecantKind::Bfgs))),
    ];
    assert_each_matters(Method::AdaptiveFilter, Variant::Improved, &changes);
    let changes: [(_, Change); 3] = [
        ("the fixed step", |r| Ok(r.recovery(FixedStep::default().damping(0.05)?))),
        ("the unclipped ratios", |r| Ok(r.radius(GradientPower::default()))),
        ("the whole shift", |r| Ok(r.secant(SecantKind::Modified))),
    ];
    assert_each_matters(Method::AdaptiveFilter, Variant::Printed, &changes);
}

#[test]
fn those_of_interior_fire() {
    let changes = [CRITICALITY, ("the line search", |r| Ok(r.recovery(Stay::default())))];
    assert_each_matters(Method::Interior, Variant::Improved, &changes);
    let changes: [(_, Change); 2] = [
        ("the full line search", |r| Ok(r.recovery(Backtracking::default().attempts(1)?))),
        ("the printed step", |r| Ok(r.step(StepKind::Interior))),
    ];
    assert_each_matters(Method::Interior, Variant::Printed, &changes);
}

#[test]
fn those_of_composite_lp_and_exact_penalty_fire() {
    let waits: Change = |r| Ok(r.radius(Classical::default().untrusted_shrink(0.5)?));
    assert_each_matters(Method::CompositeLp, Variant::Improved, &[("rule (28)", waits)]);
    let changes: [(_, Change); 2] = [
        ("the stop test (94)", |r| Ok(r.criticality(CriticalityLoop::default()))),
        ("rejected points stay out", |r| Ok(r.geometry(FullyLinear::default()))),
    ];
    assert_each_matters(Method::CompositeLp, Variant::Printed, &changes);
    let additive: Change = |r| Ok(r.penalty(AdditivePenalty::default()));
    assert_each_matters(Method::ExactPenalty, Variant::Improved, &[("steering", additive)]);
    let steered: Change = |r| Ok(r.penalty(SteeredPenalty::default()));
    assert_each_matters(Method::ExactPenalty, Variant::Printed, &[("Step 2", steered)]);
}

/// Notes whether the model is trusted when a trial is judged, and again when the radius is set.
#[derive(Clone, Default)]
struct Spy {
    when_judged: Arc<Mutex<Option<bool>>>,
    pairs: Arc<Mutex<Vec<(bool, bool)>>>,
}

impl Acceptance for Spy {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        *self.when_judged.lock().unwrap() = Some(trial.trusted);
        trial.ratio >= 0.25
    }

    fn needs(&self, _ratio: f64) -> Needs {
        let mut needs = Needs::default();
        needs.trust = true;
        needs
    }
}

impl Radius for Spy {
    fn update(&mut self, progress: &Progress) -> Region {
        let judged = self.when_judged.lock().unwrap().take().filter(|_| !progress.accepted);
        self.pairs.lock().unwrap().extend(judged.map(|judged| (judged, progress.trusted)));
        Classical::default().update(progress)
    }
}

#[test]
fn the_radius_rule_hears_of_the_model_that_made_the_step() {
    use Method::{CompositeLp, ExactPenalty, Interior, NonmonotoneFilter};
    for method in [CompositeLp, ExactPenalty, Interior, NonmonotoneFilter] {
        let spy = Spy::default();
        path(
            method,
            &method.recipe().acceptance(spy.clone()).radius(spy.clone()),
            [-1.2, 1.0, -1.2],
        );
        let pairs = spy.pairs.lock().unwrap();
        assert!(pairs.iter().all(|(judged, heard)| judged == heard), "{method}");
        assert!(pairs.contains(&(true, true)) && pairs.contains(&(false, false)), "{method}");
    }
}
