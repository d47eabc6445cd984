//! Defines Powell's dogleg step, checks it against the contract, and runs it in `default`.

use poised::step::{Context, Prediction, Step, SymmetricOperator, Walls};
use poised::{BoxError, Method, Solver, StepKind, contract};
use poised_linalg::{Cholesky, vector};

/// Follows the path from 0 through the Cauchy point to the Newton point, as far as the region lets
/// it. Where that path does not exist or crosses a wall, the exact solver takes over.
struct Dogleg {
    factor: Cholesky,
    walls: Walls,
    fallback: Box<dyn Step>,
}

impl Dogleg {
    fn new() -> Self {
        let (factor, walls) = Default::default();
        Self { factor, walls, fallback: StepKind::Exact.build() }
    }

    /// None unless the model is strictly convex, and has a slope.
    fn path_end(&mut self, context: &Context<'_>) -> Option<Vec<f64>> {
        let (model, radius) = (context.expansion(), context.radius());
        self.factor.factorize(model.as_dense()?, 0.0).ok()?;
        let descent: Vec<f64> = model.gradient().iter().map(|g| -g).collect();
        let (mut newton, mut bend) = (descent.clone(), vec![0.0; descent.len()]);
        self.factor.solve(&mut newton);
        if vector::norm(&newton) <= radius {
            return Some(newton);
        }
        model.apply(&descent, &mut bend);
        let slope = vector::norm(&descent);
        let factor = (slope * slope / vector::dot(&descent, &bend)).min(radius / slope);
        let mut step: Vec<f64> = descent.iter().map(|entry| factor * entry).collect();
        // The second leg ends at the root t ≥ 0 of ‖step + t · leg‖ = radius.
        let leg: Vec<f64> = newton.iter().zip(&step).map(|(to, from)| to - from).collect();
        let (a, b) = (vector::dot(&leg, &leg), vector::dot(&leg, &step));
        let room = (radius * radius - vector::dot(&step, &step)).max(0.0);
        vector::add_scaled(&mut step, room / (b + (b * b + a * room).sqrt()), &leg);
        vector::all_finite(&step).then_some(step)
    }
}

impl Step for Dogleg {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        let end = self.path_end(context);
        context.walls(context.radius(), &mut self.walls);
        let mut walls = self.walls.polytope().walls();
        match end.filter(|end| walls.all(|(normal, limit)| vector::dot(normal, end) <= limit)) {
            Some(end) => step.copy_from_slice(&end),
            None => return self.fallback.compute(context, step),
        }
        Ok(Prediction::of_objective(-context.expansion().quadratics().change(0, step)))
    }
}

fn main() -> Result<(), BoxError> {
    contract::step(Dogleg::new)?;

    let rosenbrock = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    let recipe = Method::Default.recipe().custom_step(Dogleg::new);
    let result = Solver::new([-1.2, 1.0]).recipe(recipe).minimize(rosenbrock)?;
    println!("{result}");
    assert!(result.success && result.fun < 1e-10);
    Ok(())
}
