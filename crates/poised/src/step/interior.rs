use poised_linalg::vector;
use poised_subproblem::{
    InteriorSolver, Polytope, Program, QpSolver, QpStatus, StepError, step_to_boundary,
};

use super::dense::Dense;
use super::{Context, Prediction, Step};
use crate::space::Walls;

/// The least share of the way to a wall that a step goes, when it is cut short: the paper's `θ₀`.
const LEAST_SHARE: f64 = 0.95;

/// Iterates keep this far from a wall, beside the size of the variables, so that rounding does not
/// put one on it.
const MARGIN: f64 = 1e-11;

/// A start is moved if a wall is within this many radii of it.
const LEAST_CLEARANCE: f64 = 1e-6;

/// See [`StepKind::Interior`](super::StepKind::Interior).
#[derive(Default)]
pub(super) struct Interior {
    solver: InteriorSolver,
    walls: Walls,
    /// The walls, moved in by the margin.
    inner: Polytope,
    hessian: Dense,
}

impl Interior {
    fn gather_walls(&mut self, context: &Context<'_>) -> Result<(), StepError> {
        // Farther walls change the ellipsoid by less than rounding, or stand for no bound.
        context.walls(1e16, &mut self.walls);
        let size = vector::max_abs(context.center) + context.space.start_size();
        let margin = MARGIN * size.max(1e-3);
        self.inner.reset(context.center.len());
        self.walls.polytope.walls().try_for_each(|(normal, slack)| {
            self.inner.push(normal, (slack - margin * vector::norm(normal)).max(1e-4 * slack))
        })
    }
}

impl Step for Interior {
    fn compute(
        &mut self,
        context: &Context<'_>,
        step: &mut [f64],
    ) -> Result<Prediction, StepError> {
        self.gather_walls(context)?;
        let model = context.model();
        let (gradient, hessian) = (model.gradient(), self.hessian.of(&model));
        let decrease = self.solver.solve(gradient, hessian, context.radius, &self.inner, step)?;
        // Formula (14): θ = 1 − O(‖p‖²) of the way to the wall.
        let share = (1.0 - vector::dot(step, step)).max(LEAST_SHARE);
        let t = (share * step_to_boundary(&self.inner, step)?).min(1.0);
        let slope = vector::dot(gradient, step);
        vector::scale(step, t);
        Ok(Prediction::of_objective(t * t * decrease - t * (1.0 - t) * slope))
    }

    /// `|g·h|`, with `h` of formula (9).
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        self.gather_walls(context)
            .and_then(|()| self.solver.criticality(context.model().gradient(), &self.inner))
            .unwrap_or(f64::INFINITY)
    }

    fn length(&self, step: &[f64]) -> f64 {
        let walls = self.inner.walls().filter(|(_, slack)| *slack > 0.0);
        let scaled = walls.map(|(normal, slack)| vector::dot(normal, step) / slack.sqrt());
        scaled.fold(vector::norm(step), f64::hypot)
    }

    fn entry(&mut self, context: &Context<'_>) -> Option<Vec<f64>> {
        let reach = context.radius * (1.0 + (context.center.len() as f64).sqrt());
        context.walls(reach, &mut self.walls);
        let walls = &self.walls.polytope;
        let is_near = |(normal, slack): (&[f64], f64)| {
            slack < LEAST_CLEARANCE * context.radius * vector::norm(normal)
        };
        walls.walls().any(is_near).then(|| step_inside(walls, context.radius)).flatten()
    }
}

/// The shortest step that has half of the most clearance which the cube of this radius offers, up
/// to a quarter of the radius. The most is an LP in the step and the clearance.
fn step_inside(walls: &Polytope, radius: f64) -> Option<Vec<f64>> {
    let n = walls.dimension();
    let (mut program, mut solver) = (Program::new(n + 1), QpSolver::default());
    let mut point = vec![0.0; n + 1];
    point[n] = -1.0;
    program.set_gradient(&point).ok()?;
    (0..n).try_for_each(|i| program.set_bounds(i, -radius, radius)).ok()?;
    program.set_bounds(n, 0.0, 0.25 * radius).ok()?;
    for (normal, slack) in walls.walls() {
        let row = [normal, &[vector::norm(normal)]].concat();
        program.push_row(&row, f64::NEG_INFINITY, slack).ok()?;
    }
    solver.solve(&program, &mut point).ok().filter(|status| *status == QpStatus::Optimal)?;
    let clearance = 0.5 * point[n];
    program.set_bounds(n, clearance, clearance).ok()?;
    point[..n].fill(0.0);
    solver.project(&program, &mut point).ok().filter(|status| *status == QpStatus::Optimal)?;
    point.truncate(n);
    Some(point)
}
