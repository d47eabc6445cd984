use poised_linalg::vector;

use super::point::{Point, REGION_NOISE, Task};
use crate::QpStatus;
use crate::qp::{ActiveSet, HARD};

/// A constraint holds if its violation is at most `ROUNDING · reach · ‖s‖ / radius`, where `reach`
/// bounds its change within the radius.
const ROUNDING: f64 = 1e-14;
/// Newton's method needs a few moves where it converges at all.
const MAX_MOVES: usize = 20;
/// The QP judges rounding relative to this fraction of the step's length. Its tolerance is then
/// well below `ROUNDING`, so it ignores no violation that counts here.
const DATA_SHARE: f64 = 0.02;
/// No move within the unit ball is this long.
const DIAMETER: f64 = 2.0;

/// Newton's method for the constraints: each move is the shortest that meets their linearization.
#[derive(Clone, Debug, Default)]
pub(super) struct Restoration {
    qp: ActiveSet,
}

impl Restoration {
    /// Moves `point` until the constraints and walls hold, within `ball` radii. False if it cannot.
    pub(crate) fn restore(&mut self, task: Task<'_>, ball: f64, point: &mut Point) -> bool {
        self.qp.forget();
        let mut longest = DIAMETER;
        for _ in 0..MAX_MOVES {
            let length = vector::norm(&point.position);
            if length <= ball * (1.0 + REGION_NOISE)
                && task.walls_admit(&point.position)
                && holds(task, point)
            {
                return true;
            }
            let qp = &mut self.qp;
            qp.reset(point.position.len());
            qp.hessian.reset_identity(point.position.len());
            qp.data_size = DATA_SHARE * length;
            task.push_limits(point, false, &mut qp.rows);
            task.push_walls(&point.position, false, &mut qp.rows);
            qp.rows.push(&point.position, (f64::NEG_INFINITY, length * (ball - length)), HARD);
            if qp.solve() != QpStatus::Optimal || vector::norm(&qp.x) >= longest {
                return false;
            }
            longest = vector::norm(&qp.x);
            vector::add_scaled(&mut point.position, 1.0, &qp.x);
            point.update(task);
        }
        false
    }
}

/// Whether the enforced constraints hold to rounding.
pub(super) fn holds(task: Task<'_>, point: &Point) -> bool {
    let rounding = ROUNDING * vector::norm(&point.position);
    task.limits().all(|(i, (lower, upper))| {
        (lower - point.changes[i]).max(point.changes[i] - upper) <= rounding * task.reaches[i]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Polytope, Quadratics, StructuredModel};

    #[test]
    fn a_point_beyond_a_wall_is_projected_on_it() {
        let (models, mut walls) = (Quadratics::zeros(1, 2), Polytope::new(2));
        walls.push(&[1.0, 1.0], 1.0).unwrap();
        let model = StructuredModel::new(&models).smooth(true);
        let task = Task { model, radius: 2.0, walls: &walls, reaches: &[0.0], room: &[] };
        let mut point = Point::default();
        point.move_to(task, &[0.75, 0.25]);
        assert!(Restoration::default().restore(task, 1.0, &mut point));
        assert!(vector::squared_distance(&point.step, &[1.0, 0.0]).sqrt() < 1e-14);
    }
}
