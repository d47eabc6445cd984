//! Steering round the places where the black box fails.
//!
//! One failure may be chance, so a point right beside it is tried. If that fails too, it is
//! recorded as a *hazard*: a point taken to lie in a region where evaluations fail. A [`Fence`]
//! then separates the hazards near the center from the points that succeeded, and steps slide along
//! it as along a linear constraint.

use poised_interp::{Metric, PointSet};
use poised_linalg::{Matrix, vector};
use poised_subproblem::{Program, QpSolver, QpStatus};

use crate::domain::{Domain, Enclosure, Fence};

/// A fence needs a hazard within this many radii.
const REACH: f64 = 4.0;

/// The distances from the center, in radii, within which a separating plane is sought, in turn. The
/// boundary of the failing region may be curved, and then looks flat only from near.
const VIEWS: [f64; 4] = [REACH * REACH, REACH, 2.0, 1.01];

/// Above this many variables, the fence's quadratic program costs too much.
const MAX_DIMENSION: usize = 200;

/// The latest `KEPT_PER_VARIABLE · n + KEPT_BESIDES` hazards are kept: enough to locate several
/// planes.
const KEPT_PER_VARIABLE: usize = 6;
const KEPT_BESIDES: usize = 10;

/// The trust region, and the successful points that a fence must leave on the center's side.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub(super) center: &'a [f64],
    pub(super) successes: Option<&'a PointSet>,
    pub(super) metric: &'a Metric,
    pub(super) radius: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Failures {
    /// The latest hazards, and the row to overwrite next.
    points: Matrix,
    next: usize,
    /// `normal · displacement ≤ slack`; no fence if the normal is empty.
    normal: Vec<f64>,
    slack: f64,
    /// The failed steps since a step was last accepted or a failure last went to the radius policy.
    /// About n are needed to locate the plane between failures and successes.
    streak: usize,
    program: Program,
    solver: QpSolver,
    near: Matrix,
    work: [Vec<f64>; 2],
}

impl Failures {
    pub(super) fn fence(&self) -> Option<Fence<'_>> {
        (!self.normal.is_empty()).then_some(Fence { normal: &self.normal, slack: self.slack })
    }

    /// The domain, cut by the fence.
    pub(super) fn enclose<'a>(&'a self, domain: &'a Domain) -> Enclosure<'a> {
        Enclosure::new(domain, self.fence())
    }

    /// Records a failed step, and says whether the next may steer round it in the same region.
    pub(super) fn steer_round(&mut self, point: &[f64]) -> bool {
        self.record(point);
        self.streak += 1;
        let steers = self.streak <= point.len() + 2 && self.points.rows() > 0;
        if !steers {
            self.streak = 0;
        }
        steers
    }

    pub(super) fn note_progress(&mut self) {
        self.streak = 0;
    }

    pub(super) fn record(&mut self, point: &[f64]) {
        let n = point.len();
        if n > MAX_DIMENSION {
            return;
        }
        if self.points.rows() == 0 {
            self.points.reset(0, n);
        }
        if self.points.rows() < KEPT_PER_VARIABLE * n + KEPT_BESIDES {
            self.points.push_row(point);
        } else {
            self.points.row_mut(self.next).copy_from_slice(point);
            self.next = (self.next + 1) % self.points.rows();
        }
    }

    /// Finds the plane with the widest margin between the near hazards and the near successes.
    /// Where none separates them, it looks at ever nearer points.
    pub(super) fn raise_fence(&mut self, ground: Ground<'_>) {
        self.normal.clear();
        if self.points.rows() == 0 {
            return;
        }
        for reach in VIEWS {
            let hazards = self.gather(ground, reach);
            let is_near = |step: &[f64]| vector::norm(&step[..ground.center.len()]) <= REACH;
            if !self.near.iter_rows().take(hazards).any(is_near)
                || self.separate(hazards, ground).is_some()
            {
                return;
            }
        }
    }

    /// Fills `near` with a row `(s / radius, −1)` for the step `s` to each hazard, and then each
    /// success, within `reach` radii. Returns the number of hazards.
    fn gather(&mut self, ground: Ground<'_>, reach: f64) -> usize {
        let Ground { center, successes, metric, radius } = ground;
        let (n, [offset, step]) = (center.len(), &mut self.work);
        self.near.reset(0, n + 1);
        let successes = successes.into_iter().flat_map(|set| set.points().iter_rows());
        let mut hazards = 0;
        for (j, point) in self.points.iter_rows().chain([center]).chain(successes).enumerate() {
            vector::collect(
                offset,
                point.iter().zip(center).map(|(point, center)| (point - center) / radius),
            );
            vector::reset(step, n);
            metric.to_step(offset, step);
            if vector::norm(step) <= reach {
                step.push(-1.0);
                self.near.push_row(step);
                hazards += usize::from(j < self.points.rows());
            }
        }
        hazards
    }

    /// Minimizes `‖w‖²` with `w · s − b ≥ 1` at the hazards and `≤ −1` at the successes.
    fn separate(&mut self, hazards: usize, ground: Ground<'_>) -> Option<()> {
        let (n, plane) = (self.near.cols() - 1, &mut self.work[0]);
        self.program.reset(n + 1);
        self.program
            .set_hessian(Matrix::from_fn(n + 1, n + 1, |i, j| f64::from(i == j && i < n)).view())
            .ok()?;
        for (j, row) in self.near.iter_rows().enumerate() {
            let (lower, upper) =
                if j < hazards { (1.0, f64::INFINITY) } else { (f64::NEG_INFINITY, -1.0) };
            self.program.push_row(row, lower, upper).ok()?;
        }
        vector::reset(plane, n + 1);
        self.solver
            .solve(&self.program, plane)
            .ok()
            .filter(|status| *status == QpStatus::Optimal)?;
        vector::reset(&mut self.normal, n);
        ground.metric.normal_for_displacements(&plane[..n], &mut self.normal);
        // A quarter of the way from the successes to the hazards.
        self.slack = ground.radius * (plane[n] - 0.5);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fenced(hazards: &[[f64; 2]], successes: &[[f64; 2]]) -> Failures {
        let (mut failures, mut set) = (Failures::default(), PointSet::new(2, 1));
        hazards.iter().for_each(|point| failures.record(point));
        successes.iter().for_each(|point| set.push(point, &[0.0]).unwrap());
        let metric = &Metric::identity();
        failures.raise_fence(Ground {
            center: &[0.0; 2],
            successes: Some(&set),
            metric,
            radius: 1.0,
        });
        failures
    }

    #[test]
    fn the_fence_lies_a_quarter_of_the_way_from_the_successes_to_the_hazards() {
        let failures = fenced(&[[2.0, 1.0], [2.0, -1.0]], &[[1.0, 1.0], [1.0, -1.0]]);
        let Fence { normal, slack } = failures.fence().unwrap();
        assert!((slack / normal[0] - 1.25).abs() < 1e-9 && normal[1].abs() < 1e-9);
    }

    #[test]
    fn far_or_surrounded_hazards_raise_no_fence() {
        assert!(fenced(&[[5.0, 0.0]], &[]).fence().is_none());
        assert!(fenced(&[[0.5, 0.0]], &[[1.0, 0.0]]).fence().is_none());
    }
}
