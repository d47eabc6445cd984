//! The engine's variables `y`: scaled, free of fixed variables, and zero at the start.

use poised_interp::Metric;
use poised_linalg::vector;
use poised_subproblem::Polytope;

use crate::problem::Problem;
use crate::{Error, Settings};

/// A bound of this size or more is enforced, but says nothing of the variable's scale.
const NO_BOUND: f64 = 1e20;

/// The map `x = start + scale · y` on the free variables, and the region that `y` may take.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    start: Vec<f64>,
    x_lower: Vec<f64>,
    x_upper: Vec<f64>,
    /// The variable and the scale of each entry of `y`.
    free: Vec<usize>,
    scales: Vec<f64>,
    /// Whether the scales are our own guess.
    guessed: bool,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The walls that are no bounds on `y`, with unit normals.
    rows: Polytope,
}

impl Space {
    /// Without `scales`, variables keep their own units unless the settings give others.
    pub(crate) fn new(problem: &Problem, settings: &Settings, scales: bool) -> Result<Self, Error> {
        let (lower, upper) = (&problem.lower, &problem.upper);
        let start: Vec<f64> =
            (0..lower.len()).map(|i| problem.x0[i].clamp(lower[i], upper[i])).collect();
        // A box a few floats wide leaves no room for a model.
        let has_room =
            |&i: &usize| upper[i] - lower[i] > (8.0 * f64::EPSILON * start[i].abs()).max(1e-305);
        let free: Vec<usize> = (0..start.len()).filter(has_room).collect();
        let scale = |&i: &usize| {
            let width = if lower[i] > -NO_BOUND && upper[i] < NO_BOUND || start[i].abs() >= NO_BOUND
            {
                upper[i] - lower[i]
            } else {
                f64::INFINITY
            };
            let guess = if scales { start[i].abs().max(1.0) } else { 1.0 };
            settings.scale.as_ref().map_or(guess, |given| given[i]).min(width)
        };
        let mut space = Self {
            scales: free.iter().map(scale).collect(),
            guessed: scales && settings.scale.is_none(),
            lower: vec![0.0; free.len()],
            upper: vec![0.0; free.len()],
            rows: Polytope::new(free.len()),
            x_lower: lower.iter().map(|bound| bound.max(f64::MIN)).collect(),
            x_upper: upper.iter().map(|bound| bound.min(f64::MAX)).collect(),
            free,
            start,
        };
        (0..space.dimension()).for_each(|axis| space.rescale(axis, 1.0));
        Ok(space)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.scales.len()
    }

    /// The start, within the bounds and linear constraints.
    pub(crate) fn start(&self) -> &[f64] {
        &self.start
    }

    /// Whether `x` meets the bounds and linear constraints.
    pub(crate) fn contains(&self, x: &[f64]) -> bool {
        (0..x.len()).all(|i| (self.x_lower[i]..=self.x_upper[i]).contains(&x[i]))
    }

    /// Writes the `x` of `y`. It is within the bounds exactly, on a bound where `y` is, and the start where `y` is zero.
    pub(crate) fn to_x(&self, y: &[f64], x: &mut [f64]) {
        x.copy_from_slice(&self.start);
        for (axis, &i) in self.free.iter().enumerate().filter(|(axis, _)| y[*axis] != 0.0) {
            x[i] = match y[axis] {
                y if y <= self.lower[axis] => self.x_lower[i],
                y if y >= self.upper[axis] => self.x_upper[i],
                y => (x[i] + self.scales[axis] * y).clamp(self.x_lower[i], self.x_upper[i]),
            };
        }
    }

    /// Writes the `y` of an `x` that the space contains.
    pub(crate) fn to_y(&self, x: &[f64], y: &mut Vec<f64>) {
        vector::collect(
            y,
            self.free.iter().zip(&self.scales).map(|(&i, scale)| (x[i] - self.start[i]) / scale),
        );
    }

    /// Turns a gradient with respect to `x` into one with respect to `y`.
    pub(crate) fn gradient_in_y(&self, gradient: &[f64], out: &mut Vec<f64>) {
        vector::collect(
            out,
            self.free.iter().zip(&self.scales).map(|(&i, scale)| gradient[i] * scale),
        );
    }

    /// If the scale of this axis is a guess, the size of its variable at the start, in units of that scale.
    pub(crate) fn guessed_size(&self, axis: usize) -> Option<f64> {
        self.guessed.then(|| self.start[self.free[axis]].abs() / self.scales[axis])
    }

    /// Multiplies the scale of an axis. That moves every point whose entry for it is not zero.
    pub(crate) fn rescale(&mut self, axis: usize, factor: f64) {
        self.scales[axis] *= factor;
        let (i, scale) = (self.free[axis], self.scales[axis]);
        self.lower[axis] = (self.x_lower[i] - self.start[i]) / scale;
        self.upper[axis] = (self.x_upper[i] - self.start[i]) / scale;
    }

    /// Whether `y` is limited by bounds alone.
    pub(crate) fn is_box(&self) -> bool {
        self.rows.limits().is_empty()
    }

    /// Writes `center + displacement`, on any bound that it passes or misses only by rounding.
    pub(crate) fn displace(&self, center: &[f64], displacement: &[f64], y: &mut Vec<f64>) {
        let slack = 1e-12 * vector::max_abs(displacement);
        let land = |axis: usize| {
            let (y, slack) = (
                center[axis] + displacement[axis],
                slack + 2.0 * f64::EPSILON * center[axis].abs(),
            );
            match (y - self.lower[axis], self.upper[axis] - y) {
                (below, above) if below <= slack && below <= above => self.lower[axis],
                (_, above) if above <= slack => self.upper[axis],
                _ => y,
            }
        };
        vector::collect(y, (0..center.len()).map(land));
    }

    /// Replaces a gradient at `y` by `y − P(y − gradient)`, where `P` projects on the bounds.
    pub(crate) fn project_gradient(&self, y: &[f64], gradient: &mut [f64]) {
        for (axis, entry) in gradient.iter_mut().enumerate() {
            *entry = entry.min(y[axis] - self.lower[axis]).max(y[axis] - self.upper[axis]);
        }
    }

    /// The norm of a gradient at `y`, without the entries that press on an active bound.
    pub(crate) fn free_slope(&self, y: &[f64], gradient: &[f64]) -> f64 {
        let is_free = |&axis: &usize| {
            if gradient[axis] > 0.0 {
                y[axis] > self.lower[axis]
            } else {
                y[axis] < self.upper[axis]
            }
        };
        (0..y.len()).filter(is_free).fold(0.0, |norm, axis| gradient[axis].hypot(norm))
    }

    /// The largest entry of the start, in the units of `y`. The rounding of `x` is in proportion to it.
    pub(crate) fn start_size(&self) -> f64 {
        let sizes =
            self.free.iter().zip(&self.scales).map(|(&i, scale)| self.start[i].abs() / scale);
        sizes.fold(0.0, f64::max)
    }

    /// Writes the bounds on a displacement from `center`.
    pub(crate) fn room(&self, center: &[f64], lower: &mut Vec<f64>, upper: &mut Vec<f64>) {
        vector::collect(
            lower,
            self.lower.iter().zip(center).map(|(bound, y)| (bound - y).min(0.0)),
        );
        vector::collect(
            upper,
            self.upper.iter().zip(center).map(|(bound, y)| (bound - y).max(0.0)),
        );
    }

    /// Writes the bounds and rows within `reach` of `center`, as walls for a step in the metric.
    pub(crate) fn walls(&self, center: &[f64], metric: &Metric, reach: f64, walls: &mut Walls) {
        walls.polytope.reset(center.len());
        for (axis, y) in center.iter().enumerate() {
            let (below, above) = (y - self.lower[axis], self.upper[axis] - y);
            if below.min(above) > 1e150 {
                continue;
            }
            let row = metric.inverse().map(|inverse| inverse.row(axis));
            let extent = reach * row.map_or(1.0, vector::norm);
            for (sign, slack) in
                [(-1.0, below), (1.0, above)].into_iter().filter(|(_, slack)| *slack < extent)
            {
                vector::reset(&mut walls.normal, center.len());
                match row {
                    Some(row) => vector::add_scaled(&mut walls.normal, sign, row),
                    None => walls.normal[axis] = sign,
                }
                walls.push(slack);
            }
        }
        for (normal, limit) in self.rows.walls() {
            walls.add(normal, limit - vector::dot(normal, center), metric, reach);
        }
    }
}

/// The walls near a center, with the scratch to build them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Walls {
    pub(crate) polytope: Polytope,
    normal: Vec<f64>,
}

impl Walls {
    /// Adds the wall `normal · displacement ≤ slack`, if a step of length `reach` can meet it.
    pub(crate) fn add(&mut self, normal: &[f64], slack: f64, metric: &Metric, reach: f64) {
        self.normal.resize(normal.len(), 0.0);
        metric.normal_for_steps(normal, &mut self.normal);
        if slack < reach * vector::norm(&self.normal) {
            self.push(slack);
        }
    }

    fn push(&mut self, slack: f64) {
        let pushed = self.polytope.push(&self.normal, slack.max(0.0));
        debug_assert!(pushed.is_ok(), "a wall within reach is finite");
    }
}
