use poised_interp::Metric;
use poised_linalg::vector;
use poised_subproblem::{
    InteriorSolver, Polytope, Program, QpSolver, QpStatus, StepError, step_to_boundary,
};

use super::dense::Dense;
use super::{Context, Prediction, Step};
use crate::BoxError;
use crate::domain::{Enclosure, Walls};

/// A step that is cut short goes at least this fraction of the way to the wall: `θ₀` in Gao and Cao
/// (2018), whose formulas this file cites by number.
const LEAST_SHARE: f64 = 0.95;

/// The paper's backtracking factor `α`, for a step that would cross a wall.
const BACKTRACK: f64 = 0.2;

/// Iterates stay `MARGIN · size` away from each wall, where `size` is the variables' magnitude, so
/// that rounding does not put one on it.
const MARGIN: f64 = 1e-11;

/// The size of the variables counts as at least this, so that a start at zero has a margin too.
const LEAST_SIZE: f64 = 1e-3;

/// Walls farther than this are ignored: their effect on the ellipsoid is below rounding.
const FARTHEST_WALL: f64 = 1e16;

/// A start within this many radii of a wall is moved into the interior.
const LEAST_CLEARANCE: f64 = 1e-6;

/// See [`StepKind::Interior`](super::StepKind::Interior).
#[derive(Default)]
pub(super) struct Interior {
    is_printed: bool,
    solver: InteriorSolver,
    walls: Walls,
    /// The walls, moved in by the margin.
    inner: Polytope,
    /// The walls at which a step is cut short.
    barriers: Polytope,
    /// `inner` with one wall moved away by `release_wall`.
    released: Polytope,
    /// Whether the last step was scaled by `released`.
    is_released: bool,
    hessian: Dense,
    rival: Vec<f64>,
}

impl Interior {
    pub(super) fn printed() -> Self {
        Self { is_printed: true, ..Self::default() }
    }

    fn gather_walls(&mut self, context: &Context<'_>) -> Result<(), StepError> {
        context.walls(FARTHEST_WALL, &mut self.walls);
        let size = vector::max_abs(context.center()) + context.domain().start_size();
        let margin = MARGIN * size.max(LEAST_SIZE);
        self.inner.reset(context.center().len());
        self.barriers.reset(context.center().len());
        for (normal, slack) in self.walls.polytope.walls() {
            let margin = margin * vector::norm(normal);
            // A wall that has been reached keeps half its slack, so that rounding does not block a
            // step along it.
            let (inner, room) = if slack > 2.0 * margin {
                (slack - margin, slack - margin)
            } else {
                (0.0, 0.5 * slack)
            };
            self.inner.push(normal, inner)?;
            self.barriers.push(normal, room)?;
        }
        Ok(())
    }

    /// Among the near walls, moves the one with the most negative multiplier to distance 1, and
    /// says whether there is one. The paper's scaling ignores a multiplier's sign, so it would keep
    /// the search at that wall. The solver must hold the multipliers of the inner walls.
    fn release_wall(&mut self) -> Result<bool, StepError> {
        if self.is_printed {
            return Ok(false);
        }
        let walls = self.inner.walls().zip(self.solver.multipliers());
        let pulls = walls.map(|((normal, slack), multiplier)| {
            let length = vector::norm(normal);
            if slack < length && *multiplier < 0.0 { -multiplier * length } else { f64::NAN }
        });
        let Some(chosen) = vector::argmax(pulls) else { return Ok(false) };
        self.released.reset(self.inner.dimension());
        for (i, (normal, slack)) in self.inner.walls().enumerate() {
            self.released.push(normal, if i == chosen { vector::norm(normal) } else { slack })?;
        }
        Ok(true)
    }

    /// The step of (7) scaled by the inner or the released walls, cut short by (14). Returns its
    /// decrease.
    fn solve(
        &mut self,
        context: &Context<'_>,
        released: bool,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let (model, walls) =
            (context.expansion(), if released { &self.released } else { &self.inner });
        let (gradient, hessian) = (model.gradient(), self.hessian.of(&model));
        let decrease = self.solver.solve(gradient, hessian, context.radius(), walls, step)?;
        let share = (1.0 - vector::dot(step, step)).max(LEAST_SHARE);
        let room = step_to_boundary(&self.barriers, step)?;
        let t = if self.is_printed { backtrack(room, share) } else { (share * room).min(1.0) };
        let slope = vector::dot(gradient, step);
        vector::scale(step, t);
        Ok(t * t * decrease - t * (1.0 - t) * slope)
    }

    /// `|g·h|`, with `h` of formula (9).
    fn criticality(&mut self, context: &Context<'_>) -> Result<f64, StepError> {
        self.gather_walls(context)?;
        let gradient = context.expansion().gradient();
        let measure = self.solver.criticality(gradient, &self.inner)?;
        if self.release_wall()? {
            self.solver.criticality(gradient, &self.released)
        } else {
            Ok(measure)
        }
    }
}

impl Step for Interior {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        self.gather_walls(context)?;
        let mut decrease = self.solve(context, false, step)?;
        self.is_released = false;
        if self.release_wall()? {
            let mut rival = std::mem::take(&mut self.rival);
            vector::reset(&mut rival, step.len());
            let rival_decrease = self.solve(context, true, &mut rival)?;
            if rival_decrease > decrease {
                step.copy_from_slice(&rival);
                (decrease, self.is_released) = (rival_decrease, true);
            }
            self.rival = rival;
        }
        Ok(Prediction::of_objective(decrease))
    }

    /// `√|g·h|`. The paper takes no square root, but then a radius that is kept proportional to the
    /// measure collapses wherever the gradient is small.
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        self.criticality(context)
            .map_or(f64::INFINITY, |squared| if self.is_printed { squared } else { squared.sqrt() })
    }

    fn length(&self, step: &[f64]) -> f64 {
        let walls = if self.is_released { &self.released } else { &self.inner };
        let apart = walls.walls().filter(|(_, slack)| *slack > 0.0);
        let scaled = apart.map(|(normal, slack)| vector::dot(normal, step) / slack.sqrt());
        scaled.fold(vector::norm(step), f64::hypot)
    }

    fn entry(&mut self, start: &[f64], radius: f64, within: Enclosure<'_>) -> Option<Vec<f64>> {
        let reach = radius * (1.0 + (start.len() as f64).sqrt());
        within.walls(start, &Metric::identity(), reach, &mut self.walls);
        let walls = &self.walls.polytope;
        let is_near = |(normal, slack): (&[f64], f64)| {
            slack < LEAST_CLEARANCE * radius * vector::norm(normal)
        };
        walls.walls().any(is_near).then(|| step_inside(walls, radius)).flatten()
    }
}

/// The first `t` of `1, α, α², …` that is at most `room`, by (13b). If that lands exactly on the
/// wall, it returns `share · t`, by (14).
fn backtrack(room: f64, share: f64) -> f64 {
    let mut t = 1.0;
    while t > room.max(0.0) {
        t *= BACKTRACK;
    }
    if t < room { t } else { share * t }
}

/// A step into the interior. An LP finds the largest distance `d ≤ radius / 4` from all walls that
/// a step with `‖s‖∞ ≤ radius` can reach. The result is the shortest step that reaches `d / 2`.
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
