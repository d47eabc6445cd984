use poised_interp::Lagrange;
use poised_linalg::{Matrix, vector};
use poised_subproblem::WedgeSolver;

use super::dense::Dense;
use super::exact::Exact;
use super::{Context, Prediction, Step};
use crate::BoxError;
use crate::domain::Walls;

/// The wedge's initial `γ`. The wedge is where `|ℓ(s)| < γ max |ℓ|`, for a Lagrange polynomial `ℓ`.
const FIRST_WIDTH: f64 = 0.4;

/// See [`StepKind::Wedge`](super::StepKind::Wedge).
#[derive(Default)]
pub(super) struct Wedge {
    solver: WedgeSolver,
    /// `γ` as the last step left it. It falls whenever a step cannot leave the wedge.
    width: Option<f64>,
    lagrange: Lagrange,
    distances: Vec<f64>,
    hessian: Dense,
    flat: Matrix,
    walls: Walls,
    plain: Exact,
}

impl Wedge {
    /// The decrease of the wedge step; none if the set is not yet full, or the step crosses a wall.
    fn turn(&mut self, context: &Context<'_>, step: &mut [f64]) -> Option<f64> {
        let interpolation = context.model().interpolation().filter(|set| set.is_full())?;
        interpolation.distances_from_center(&mut self.distances).ok()?;
        let farthest = vector::argmax(self.distances.iter().copied())?;
        let polynomial = self.lagrange.polynomial(interpolation, farthest).ok()?;
        self.flat.reset(step.len(), step.len());
        let lagrange =
            (polynomial.gradients().row(0), polynomial.hessian(0).unwrap_or(self.flat.view()));
        let (model, width) = (context.expansion(), self.width.unwrap_or(FIRST_WIDTH));
        let hessian = self.hessian.of(&model);
        let decrease = self
            .solver
            .solve(model.gradient(), hessian, context.radius(), lagrange, width, step)
            .ok()?;
        self.width = Some(self.solver.gamma());
        context.walls(context.radius(), &mut self.walls);
        let mut walls = self.walls.polytope.walls();
        walls.all(|(normal, limit)| vector::dot(normal, step) <= limit).then_some(decrease)
    }
}

impl Step for Wedge {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        match self.turn(context, step) {
            Some(decrease) => Ok(Prediction::of_objective(decrease)),
            None => self.plain.compute(context, step),
        }
    }

    fn measure(&mut self, context: &Context<'_>) -> f64 {
        self.plain.measure(context)
    }
}
