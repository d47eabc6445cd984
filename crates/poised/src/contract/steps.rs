use poised_linalg::{SymmetricOperator, vector};
use poised_policy::Placement;
use rand::{RngExt, SeedableRng};

use super::{Breach, MOST_VARIABLES, Random, Rule, domain_of, vector_of};
use crate::BoxError;
use crate::domain::{Enclosure, Walls};
use crate::layout::Layout;
use crate::merit::Merit;
use crate::model::{Expansion, Focus, Model, Offer, Quadratics, Start};
use crate::problem::{LinearRow, Problem};
use crate::step::{Context, OVERSHOOT, Step};

const SITUATIONS: usize = 300;

/// Convergence needs some fixed fraction of the Cauchy decrease. This one is small enough for a
/// step in another norm, or on a convexified model.
const CAUCHY_SHARE: f64 = 0.01;

/// A prediction may be off by this fraction of `|decrease| + ‖g‖ ‖s‖`.
const PREDICTION_SLACK: f64 = 1e-6;

/// Checks a step solver on quadratics of one output, convex and not, among bounds and linear
/// inequalities.
///
/// # Errors
/// The first rule that it breaks.
pub fn step<S: Step>(make: impl Fn() -> S) -> Result<(), Breach> {
    check_all(&|| Box::new(make()))
}

fn check_all<'a>(make: &dyn Fn() -> Box<dyn Step + 'a>) -> Result<(), Breach> {
    let random = &mut Random::seed_from_u64(0);
    let merit = Merit::new(Layout { smooth: true, ..Layout::default() }, 1.0);
    for situation in 0..SITUATIONS {
        let n = 1 + situation % MOST_VARIABLES;
        let (is_convex, has_walls) = (random.random_bool(0.5), random.random_bool(0.5));
        let model = Given::random(random, n, is_convex);
        let domain =
            domain_of(&if has_walls { walled(random, n) } else { Problem::new(vec![0.0; n]) });
        let (center, radius) = (vec![0.0; n], 10_f64.powf(random.random_range(-3.0..1.0)));
        let context = Context::new(&model, &merit, Enclosure::new(&domain, None), &center, radius);
        let decrease = check(&mut *make(), &context, is_convex)?;
        let cauchy = cauchy_decrease(context.expansion(), radius);
        let is_enough = has_walls || decrease >= CAUCHY_SHARE * cauchy;
        Rule::CauchyDecrease.demand(is_enough, format_args!("{decrease} beside {cauchy}"))?;
    }
    Ok(())
}

/// Computes one step, and returns the model's decrease.
fn check(solver: &mut dyn Step, context: &Context<'_>, is_convex: bool) -> Result<f64, Breach> {
    let mut step = vec![0.0; context.center().len()];
    let prediction = solver.compute(context, &mut step).map_err(|e| Rule::Answers.breach(e))?;
    let is_finite = vector::all_finite(&step) && prediction.objective.is_finite();
    Rule::Answers.demand(is_finite, (&step, prediction))?;
    let (length, radius, mut walls) = (solver.length(&step), context.radius(), Walls::default());
    let is_inside = length <= radius * (1.0 + OVERSHOOT);
    Rule::InsideRegion.demand(is_inside, format_args!("a step of {length} in {radius}"))?;
    context.walls(vector::norm(&step), &mut walls);
    for (normal, limit) in walls.polytope().walls() {
        let excess = (vector::dot(normal, &step) - limit) / vector::norm(normal);
        Rule::InsideWalls
            .demand(excess <= OVERSHOOT * radius, format_args!("{excess} beyond one"))?;
    }
    let models = context.expansion().quadratics();
    let (decrease, slope) = (-models.change(0, &step), context.expansion().gradient());
    let slack = PREDICTION_SLACK * (decrease.abs() + vector::norm(slope) * vector::norm(&step));
    // On a nonconvex model, a step that ignores negative curvature may predict less.
    let excess = prediction.objective - decrease;
    let is_true =
        prediction.objective >= 0.0 && excess <= slack && (excess >= -slack || !is_convex);
    Rule::PredictionTrue
        .demand(is_true, format_args!("{prediction:?} for a decrease of {decrease}"))?;
    Ok(decrease)
}

/// The most that the model falls along its gradient, within the radius.
fn cauchy_decrease(model: Expansion<'_>, radius: f64) -> f64 {
    let (gradient, slope) = (model.gradient(), vector::norm(model.gradient()));
    let mut product = vec![0.0; gradient.len()];
    model.apply(gradient, &mut product);
    let curvature = vector::dot(gradient, &product) / (slope * slope);
    let length = if curvature > 0.0 { radius.min(slope / curvature) } else { radius };
    length * (slope - 0.5 * curvature * length)
}

/// Bounds and an inequality near zero, some of which pass through it.
fn walled(random: &mut Random, n: usize) -> Problem {
    let mut problem = Problem::new(vec![0.0; n]);
    problem.lower = vector_of(random, n, 2.0).iter().map(|bound| bound.min(0.0)).collect();
    problem.upper = vec![1.0; n];
    if random.random_bool(0.5) {
        let (coefficients, upper) = (vector_of(random, n, 1.0), random.random_range(0.1..1.0));
        problem.linear.push(LinearRow { coefficients, lower: f64::NEG_INFINITY, upper });
    }
    problem
}

/// A model that is a fixed quadratic.
struct Given(Quadratics);

impl Given {
    /// Its Hessian is a sum of n + 1 terms `± v vᵀ`.
    fn random(random: &mut Random, n: usize, is_convex: bool) -> Self {
        let mut model = Quadratics::zeros(1, n);
        model.gradient_mut(0).copy_from_slice(&vector_of(random, n, 1.0));
        for _ in 0..=n {
            let sign = if is_convex || random.random_bool(0.5) { 1.0 } else { -1.0 };
            let v = vector_of(random, n, 1.0);
            for (row, entry) in model.hessian_mut(0).chunks_mut(n).zip(&v) {
                vector::add_scaled(row, sign * entry, &v);
            }
        }
        Self(model)
    }
}

impl Model for Given {
    fn restart(&mut self, _: &Start<'_>) -> Result<(), BoxError> {
        Ok(())
    }

    fn admit(&mut self, _: Offer<'_>) -> Placement {
        Placement::Discarded
    }

    fn fit(&mut self, _: &Focus<'_>) -> Result<(), BoxError> {
        Ok(())
    }

    fn expansion(&self) -> Expansion<'_> {
        Expansion::new(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::StepKind::{
        self, Converged, Cube, Exact, Interior, Linearized, PrintedInterior, Truncated, Wedge,
    };
    use crate::step::Prediction;

    #[test]
    fn every_kind_of_step_keeps_the_contract() {
        for kind in
            [Exact, Truncated, Converged, Cube, Interior, PrintedInterior, Wedge, Linearized]
        {
            assert_eq!(check_all(&|| kind.build()), Ok(()), "{kind:?}");
        }
    }

    /// The exact step, spoilt afterwards.
    struct Spoilt(fn(&Context<'_>, &mut [f64], &mut Prediction));

    impl Step for Spoilt {
        fn compute(
            &mut self,
            context: &Context<'_>,
            step: &mut [f64],
        ) -> Result<Prediction, BoxError> {
            let mut prediction = StepKind::Exact.build().compute(context, step)?;
            self.0(context, step, &mut prediction);
            Ok(prediction)
        }
    }

    #[test]
    fn each_fault_breaks_its_own_rule() {
        let broken = |spoil| step(|| Spoilt(spoil)).unwrap_err().rule();
        assert_eq!(broken(|_, step, _| step[0] = f64::NAN), Rule::Answers);
        assert_eq!(broken(|at, step, _| step[0] = 2.0 * at.radius()), Rule::InsideRegion);
        assert_eq!(broken(|_, _, promise| promise.objective *= 1.1), Rule::PredictionTrue);
        let blind_to_walls = broken(|at, step, promise| {
            let (model, mut solver) = (at.expansion(), poised_subproblem::CauchySolver::default());
            promise.objective = solver.solve(model.gradient(), &model, at.radius(), step).unwrap();
        });
        assert_eq!(blind_to_walls, Rule::InsideWalls);
    }
}
