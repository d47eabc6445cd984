//! Steering round the places where the black box fails.
//!
//! One failure may be chance, so a point right beside it is tried. If that fails too, both are
//! hazards. A fence then separates the hazards near the center from the points that succeeded, and
//! steps slide along it as along a linear constraint.

use poised_linalg::{Matrix, vector};
use poised_subproblem::{Program, QpSolver, QpStatus};

use super::trial::Verdict;
use super::{Engine, Phase};
use crate::source::Source;

/// A fence needs a hazard within this many radii. Points up to the square of it shape the fence.
const REACH: f64 = 4.0;

/// Above this many variables, the fence's quadratic program costs too much.
const MAX_DIMENSION: usize = 200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hazards {
    /// The latest of them, and the row to overwrite next.
    points: Matrix,
    next: usize,
    /// `normal · displacement ≤ slack`; no fence if the normal is empty.
    normal: Vec<f64>,
    slack: f64,
    /// Failed steps since the center moved or the radius answered for one. A plane takes about n to
    /// find.
    streak: usize,
    program: Program,
    solver: QpSolver,
    near: Matrix,
    work: [Vec<f64>; 2],
}

impl Hazards {
    pub(crate) fn fence(&self) -> Option<(&[f64], f64)> {
        (!self.normal.is_empty()).then_some((&self.normal, self.slack))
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
        if self.points.rows() < 6 * n + 10 {
            self.points.push_row(point);
        } else {
            self.points.row_mut(self.next).copy_from_slice(point);
            self.next = (self.next + 1) % self.points.rows();
        }
    }

    /// Finds the plane with the widest margin between the near hazards and the near successes.
    /// Where none separates them, it looks at ever nearer points.
    pub(super) fn raise_fence(&mut self, center: &[f64], source: &Source, radius: f64) {
        self.normal.clear();
        if self.points.rows() == 0 {
            return;
        }
        for reach in [REACH * REACH, REACH, 2.0, 1.01] {
            let hazards = self.gather(center, source, radius, reach);
            let is_near = |step: &[f64]| vector::norm(&step[..center.len()]) <= REACH;
            if !self.near.iter_rows().take(hazards).any(is_near)
                || self.separate(hazards, source, radius).is_some()
            {
                return;
            }
        }
    }

    /// Lists the steps, in radii and each followed by −1, to the hazards and then the successes
    /// within reach. Returns the number of hazards.
    fn gather(&mut self, center: &[f64], source: &Source, radius: f64, reach: f64) -> usize {
        let (n, [offset, step]) = (center.len(), &mut self.work);
        self.near.reset(0, n + 1);
        let successes = source.set().into_iter().flat_map(|set| set.points().iter_rows());
        let mut hazards = 0;
        for (j, point) in self.points.iter_rows().chain([center]).chain(successes).enumerate() {
            vector::collect(
                offset,
                point.iter().zip(center).map(|(point, center)| (point - center) / radius),
            );
            vector::reset(step, n);
            source.metric().to_step(offset, step);
            if vector::norm(step) <= reach {
                step.push(-1.0);
                self.near.push_row(step);
                hazards += usize::from(j < self.points.rows());
            }
        }
        hazards
    }

    /// Minimizes `‖w‖²` with `w · s − b ≥ 1` at the hazards and `≤ −1` at the successes.
    fn separate(&mut self, hazards: usize, source: &Source, radius: f64) -> Option<()> {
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
        source.metric().normal_for_displacements(&plane[..n], &mut self.normal);
        // A quarter of the way from the successes to the hazards.
        self.slack = radius * (plane[n] - 0.5);
        Some(())
    }
}

impl Engine {
    /// The trial point has failed: tells chance from a hazard.
    pub(super) async fn meet_failure(&mut self, verdict: &mut Verdict) -> Phase {
        if self.hazards.fence().is_none() {
            verdict.fraction = 0.95;
            self.place(0, 0, verdict.fraction);
            self.evaluate(1).await?;
        }
        if !self.samples[0].is_ok() {
            self.hazards.record(&self.samples[0].point);
            self.hazards.streak += 1;
            verdict.steers = self.hazards.streak <= self.center.point.len() + 2
                && self.hazards.points.rows() > 0;
            if !verdict.steers {
                self.hazards.streak = 0;
            }
        }
        Ok(())
    }
}
