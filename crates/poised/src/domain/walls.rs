//! The linear inequalities on `y` other than bounds, and those on a step.

use poised_interp::Metric;
use poised_linalg::{Matrix, vector};
use poised_subproblem::Polytope;

/// An inequality farther away than this is ignored.
const NO_WALL: f64 = 1e200;

/// The most sweeps of alternating projections that make a point feasible. After them it is moved
/// toward the center instead. Away from narrow corners two or three are enough.
const MOST_SWEEPS: usize = 30;

/// How far a point may cross a wall, in ulps of `Σ |normalᵢ yᵢ|`: during the projections, and after
/// they have failed.
const PROJECTED_ULPS: f64 = 16.0;
const SHORTENED_ULPS: f64 = 256.0;

/// The walls `normal · y ≤ limit`, with unit normals.
#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    normals: Matrix,
    limits: Vec<f64>,
}

impl Rows {
    pub(super) fn new(dimension: usize) -> Self {
        Self { normals: Matrix::zeros(0, dimension), limits: Vec::new() }
    }

    /// Adds the walls of a linear function that has these `rates` along the axes, and may fall by
    /// `room[0]` and rise by `room[1]`.
    pub(super) fn push(&mut self, rates: &[f64], room: [f64; 2]) {
        let length = vector::norm(rates);
        for (sign, room) in [-1.0, 1.0].into_iter().zip(room) {
            if room / length < NO_WALL {
                let normal = self.normals.push_zero_row();
                normal
                    .iter_mut()
                    .zip(rates)
                    .for_each(|(entry, rate)| *entry = sign * rate / length);
                self.limits.push(room / length);
            }
        }
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        self.normals.iter_rows().zip(self.limits.iter().copied())
    }

    pub(super) fn touch(&self, axis: usize) -> bool {
        self.normals.iter_rows().any(|normal| normal[axis] != 0.0)
    }

    pub(super) fn rescale(&mut self, axis: usize, factor: f64) {
        for (row, limit) in self.limits.iter_mut().enumerate() {
            let normal = self.normals.row_mut(row);
            if normal[axis] != 0.0 {
                normal[axis] *= factor;
                let length = vector::norm(normal);
                normal.iter_mut().for_each(|entry| *entry /= length);
                *limit /= length;
            }
        }
    }

    /// Makes `y`, the end of a step from `center`, satisfy the walls and the bounds.
    ///
    /// The violation that may remain is the larger of the rounding error and the center's own
    /// violation, not their sum, so errors do not accumulate from step to step.
    pub(super) fn restrain(&self, center: &[f64], lower: &[f64], upper: &[f64], y: &mut [f64]) {
        let allowance = |normal: &[f64], limit: f64, y: &[f64], ulps: f64| {
            let terms = (0..y.len()).map(|i| normal[i].abs() * y[i].abs().max(center[i].abs()));
            let rounding = ulps * f64::EPSILON * terms.sum::<f64>();
            rounding.max(vector::dot(normal, center) - limit)
        };
        // Project first: that preserves a step along a wall, which shortening would lose.
        for _ in 0..MOST_SWEEPS {
            let mut is_inside = true;
            for (normal, limit) in self.iter() {
                let excess = vector::dot(normal, y) - limit;
                if excess > 0.0 && excess > allowance(normal, limit, y, PROJECTED_ULPS) {
                    vector::add_scaled(y, -excess, normal);
                    (0..y.len()).for_each(|i| y[i] = y[i].clamp(lower[i], upper[i]));
                    is_inside = false;
                }
            }
            if is_inside {
                return;
            }
        }
        let mut share = 1.0_f64;
        for (normal, limit) in self.iter() {
            let (from, to) = (vector::dot(normal, center) - limit, vector::dot(normal, y) - limit);
            if to > allowance(normal, limit, y, SHORTENED_ULPS) {
                share = share.min((-from).max(0.0) / (to - from));
            }
        }
        if share < 1.0 {
            y.iter_mut().zip(center).for_each(|(y, center)| *y = center + share * (*y - center));
        }
    }
}

/// The linear inequalities that a step must satisfy, with the storage to build them. Each is a wall
/// of a [`Polytope`], and comes from a bound, a linear constraint, or the plane that an
/// [`Enclosure`](super::Enclosure) keeps between successful and failed evaluations.
#[derive(Clone, Debug, Default)]
pub struct Walls {
    pub(crate) polytope: Polytope,
    pub(super) normal: Vec<f64>,
}

impl Walls {
    /// The inequalities, on a step in the metric's coordinates. The zero step meets them all.
    pub fn polytope(&self) -> &Polytope {
        &self.polytope
    }

    /// Adds the wall `normal · displacement ≤ slack`, if a step of length `reach` can meet it.
    pub(super) fn add(&mut self, normal: &[f64], slack: f64, metric: &Metric, reach: f64) {
        self.normal.resize(normal.len(), 0.0);
        metric.normal_for_steps(normal, &mut self.normal);
        if slack < reach * vector::norm(&self.normal) {
            self.push(slack);
        }
    }

    pub(super) fn push(&mut self, slack: f64) {
        let pushed = self.polytope.push(&self.normal, slack.max(0.0));
        debug_assert!(pushed.is_ok(), "a wall within reach is finite");
    }
}
