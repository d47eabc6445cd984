use poised_linalg::{SymmetricOperator, vector};
use poised_subproblem::{BoxSolver, Program, QpSolver, QpStatus, StepError, TruncatedCg};

use super::exact::Exact;
use super::{Context, Prediction, Step};
use crate::BoxError;
use crate::domain::Walls;

/// Conjugate gradients stop at this fraction of the initial residual: tight enough for fast local
/// convergence, and still cheap with thousands of variables.
const CG_TOLERANCE: f64 = 1e-5;

/// See [`StepKind::Cube`](super::StepKind::Cube).
pub(super) struct Cube {
    solver: BoxSolver,
    lower: Vec<f64>,
    upper: Vec<f64>,
    walls: Walls,
    region: Program,
    projector: QpSolver,
    ball: Exact,
    work: Vec<f64>,
}

impl Default for Cube {
    fn default() -> Self {
        let (lower, upper, walls, region, projector, ball, work) = Default::default();
        let solver =
            BoxSolver::default().with_cg(TruncatedCg::default().with_tolerance(CG_TOLERANCE));
        Self { solver, lower, upper, walls, region, projector, ball, work }
    }
}

impl Cube {
    /// Projects `step` on the cube cut by the walls, or zeroes it if that fails.
    fn project(
        &mut self,
        context: &Context<'_>,
        radius: f64,
        step: &mut [f64],
    ) -> Result<(), StepError> {
        // The region contains 0, so the projection is no longer than the step.
        context.walls(vector::norm(step), &mut self.walls);
        self.region.reset(step.len());
        (0..step.len()).try_for_each(|i| self.region.set_bounds(i, -radius, radius))?;
        for (normal, limit) in self.walls.polytope.walls() {
            self.region.push_row(normal, f64::NEG_INFINITY, limit)?;
        }
        if self.projector.project(&self.region, step)? != QpStatus::Optimal {
            step.fill(0.0);
        }
        Ok(())
    }
}

impl Step for Cube {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        let (model, radius) = (context.expansion(), context.radius());
        context.room(&mut self.lower, &mut self.upper);
        if !context.model().metric().is_identity() {
            self.lower.fill(-radius);
            self.upper.fill(radius);
        }
        let decrease =
            self.solver.solve(model.gradient(), &model, radius, &self.lower, &self.upper, step)?;
        if context.is_box() {
            return Ok(Prediction::of_objective(decrease));
        }
        self.project(context, radius, step)?;
        vector::reset(&mut self.work, step.len());
        model.apply(step, &mut self.work);
        let decrease = -vector::dot(model.gradient(), step) - 0.5 * vector::dot(&self.work, step);
        // Projection can spoil the step's decrease entirely, so it competes with the exact step.
        let along_walls = self.ball.compute(context, &mut self.work)?;
        if decrease >= along_walls.objective {
            return Ok(Prediction::of_objective(decrease));
        }
        step.copy_from_slice(&self.work);
        Ok(along_walls)
    }

    /// `‖P(x − g) − x‖`, where `P` projects on the bounds and linear constraints.
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        let mut gradient = std::mem::take(&mut self.work);
        vector::assign(&mut gradient, context.expansion().gradient());
        if context.is_box() {
            context.domain().project_gradient(context.center(), &mut gradient);
        } else {
            vector::scale(&mut gradient, -1.0);
            // If the projection fails, the plain gradient remains, which overstates the measure.
            let _ = self.project(context, f64::INFINITY, &mut gradient);
        }
        self.work = gradient;
        vector::norm(&self.work)
    }

    fn length(&self, step: &[f64]) -> f64 {
        vector::max_abs(step)
    }

    fn stretch(&self, dimension: usize) -> f64 {
        (dimension as f64).sqrt()
    }

    fn met_negative_curvature(&self) -> bool {
        self.solver.met_negative_curvature()
    }
}
