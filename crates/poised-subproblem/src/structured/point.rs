use poised_linalg::{Matrix, vector};

use super::StructuredModel;
use crate::Polytope;
use crate::qp::{HARD, Rows};

/// The share of the radius by which a point may leave the ball or cross a wall. It is about a
/// hundred times the error of a well-scaled QP.
pub(super) const REGION_NOISE: f64 = 1e-12;

/// The data of a structured subproblem: the models, the radius and the constraints on a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task<'a> {
    pub model: StructuredModel<'a>,
    pub radius: f64,
    pub walls: &'a Polytope,
    /// For each output, a bound on its change within the radius.
    pub reaches: &'a [f64],
    /// The changes allowed to each constraint, or nothing if they are not enforced.
    pub room: &'a [(f64, f64)],
}

impl Task<'_> {
    /// Each enforced constraint's output and allowed changes.
    pub(crate) fn limits(&self) -> impl Iterator<Item = (usize, (f64, f64))> {
        self.model.constraints().zip(self.room.iter().copied())
    }

    /// Whether `position` is within the walls. A QP's solution may not be: it meets its rows only
    /// to the rounding of its largest variable, and an epigraph variable can be huge.
    pub(crate) fn walls_admit(&self, position: &[f64]) -> bool {
        self.walls.walls().all(|(normal, limit)| {
            let room = limit.max(0.0) / self.radius + REGION_NOISE * vector::norm(normal);
            vector::dot(normal, position) <= room
        })
    }

    /// Adds the walls, as rows on a move from `position`. If `inside`, they are relaxed so that the
    /// zero move is feasible.
    pub(crate) fn push_walls(&self, position: &[f64], inside: bool, rows: &mut Rows) {
        for (normal, limit) in self.walls.walls() {
            let gap = limit.max(0.0) / self.radius - vector::dot(normal, position);
            rows.push(normal, (f64::NEG_INFINITY, if inside { gap.max(0.0) } else { gap }), HARD);
        }
    }

    /// Adds the linearized constraints, as rows on a move from `point`. If `inside`, they are
    /// relaxed so that the zero move is feasible.
    pub(crate) fn push_limits(&self, point: &Point, inside: bool, rows: &mut Rows) {
        for (i, (lower, upper)) in self.limits() {
            let (below, above) = (lower - point.changes[i], upper - point.changes[i]);
            let range = match inside {
                true if lower == upper => (0.0, 0.0),
                true => (below.min(0.0), above.max(0.0)),
                false => (below, above),
            };
            rows.push(point.slopes.row(i), range, HARD);
        }
    }
}

/// The models at one step.
#[derive(Clone, Debug, Default)]
pub(super) struct Point {
    /// The step, in radii.
    pub position: Vec<f64>,
    /// Each output's change from `s = 0`.
    pub changes: Vec<f64>,
    /// Each output's gradient with respect to the position.
    pub slopes: Matrix,
    /// The step itself.
    pub step: Vec<f64>,
}

impl Point {
    /// Becomes the point `s = 0`.
    pub(crate) fn reset(&mut self, task: Task<'_>) {
        let models = task.model.models;
        vector::reset(&mut self.position, models.dimension());
        vector::reset(&mut self.step, models.dimension());
        vector::reset(&mut self.changes, models.outputs());
        self.slopes.assign(models.gradients().view());
        vector::scale(self.slopes.as_mut_slice(), task.radius);
    }

    pub(crate) fn move_to(&mut self, task: Task<'_>, position: &[f64]) {
        vector::assign(&mut self.position, position);
        self.update(task);
    }

    /// Follows a change of position.
    pub(crate) fn update(&mut self, task: Task<'_>) {
        vector::collect(&mut self.step, self.position.iter().map(|u| u * task.radius));
        task.model.models.linearize(&self.step, &mut self.changes, &mut self.slopes);
        vector::scale(self.slopes.as_mut_slice(), task.radius);
    }

    /// The changes that the linearization predicts after a further move.
    pub(crate) fn predict(&self, shift: &[f64], changes: &mut Vec<f64>) {
        vector::reset(changes, self.changes.len());
        self.slopes.mul_vec(shift, changes);
        vector::add_scaled(changes, 1.0, &self.changes);
    }
}
