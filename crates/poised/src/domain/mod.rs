//! The search's variables `y`, and their map to the user's variables `x`. `y` is scaled, is zero at
//! the start, and has fixed variables and linear equalities eliminated. Each entry of `y` is an
//! *axis*.

mod enclosure;
mod feasible_set;
mod guess;
mod lattice;
mod oblique;
mod prober;
mod projection;
mod sizes;
mod tableau;
#[cfg(test)]
mod tests;
mod walls;
mod warp;

use poised_interp::Metric;
use poised_linalg::vector;

pub use self::enclosure::Enclosure;
pub(crate) use self::enclosure::Fence;
use self::feasible_set::{FeasibleSet, Row};
use self::guess::{Guess, scales_of};
use self::oblique::Oblique;
pub(crate) use self::prober::Prober;
use self::tableau::Tableau;
use self::walls::Rows;
pub use self::walls::Walls;
use self::warp::Warp;
use crate::problem::Problem;
use crate::variable::Grid;
use crate::{Error, Settings};

/// The most free variables for which O(n³) dense algebra is used.
pub(crate) const MOST_DENSE: usize = 1000;

/// A row may be off by this many times its estimated rounding error before its point is refused.
const ROUNDING_MARGIN: f64 = 5.0;

/// A step that ends within this fraction of its length from a bound is put on the bound.
const LANDING_SLACK: f64 = 1e-12;

/// A bound farther away than this is ignored, since its square would overflow.
const OUT_OF_REACH: f64 = 1e150;

/// A move this many times smaller than the variable's start loses digits when it is added to it, so
/// `y` is recomputed from the rounded `x`.
const SNAP_RATIO: f64 = 16.0;

/// At `|x| ≥ COARSE · scale`, an ulp of `x` is about the final radius. Recomputing `y` would then
/// make points coincide along that axis, so the rounding is left to act as noise.
const COARSE: f64 = 1e8;

/// A revised scale is at least this fraction of its variable's magnitude.
const FINEST_SCALE: f64 = 1e-9;
/// A revised scale also stays within this range, far from underflow and overflow.
const SCALES: std::ops::Range<f64> = 1e-290..1e290;

/// How the variables get their first scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scaling {
    /// They keep their own units, unless the settings give others.
    Own,
    /// By their sizes at the start, unless the settings give others.
    Start,
    /// By the distance between their bounds, or as in `Start` for an unbounded variable.
    Width,
}

/// The map from `y` to `x`, and the feasible region of `y`. The map is affine from `y` to the
/// coordinates `w` of the [`Warp`], and `start`, `set` and `scales` are in those coordinates.
///
/// Each of the first axes moves one variable, by `scale · y`, and has that variable's bounds. The
/// remaining, *oblique* axes move several variables at once, to keep the linear constraints.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    warp: Warp,
    /// The `x` of the start.
    start: Vec<f64>,
    warped_start: Vec<f64>,
    set: FeasibleSet,
    /// The variable and the scale of each of the first axes.
    free: Vec<usize>,
    scales: Vec<f64>,
    oblique: Oblique,
    /// Whether the scales were guessed, rather than given by the user or left at 1.
    guessed: bool,
    /// One for each variable.
    guesses: Vec<Guess>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Rows,
}

impl Domain {
    pub(crate) fn new(
        problem: &Problem,
        settings: &Settings,
        scaling: Scaling,
    ) -> Result<Self, Error> {
        let is_bounded = Vec::from_iter((0..problem.x0.len()).map(|i| problem.is_bounded(i)));
        let (warp, warped) = Warp::new(problem)?.unzip();
        let (warp, problem) = (warp.unwrap_or_default(), warped.as_ref().unwrap_or(problem));
        let set = FeasibleSet::new(problem)?;
        let coupled = set.coupled();
        if coupled.len() > MOST_DENSE {
            let reason = format!(
                "linear constraints tie {} variables together, and the limit is {MOST_DENSE}; \
                 substitute the constraints into the function, or use bounds",
                coupled.len()
            );
            return Err(Error::TooLarge { reason });
        }
        let guesses_at = |x: &[f64]| guess::all(x, &set, &warp, &is_bounded, settings, scaling);
        let clamped = set.clamp(&problem.x0);
        let first = guesses_at(&clamped);
        let start = projection::project(&set, &problem.x0, &coupled, &scales_of(&first, &coupled))?;
        let guesses = if start == clamped { first } else { guesses_at(&start) };
        let guessed = scaling != Scaling::Own && settings.scale.is_none();
        Ok(Self::around(start, warp, set, guesses, guessed))
    }

    /// The domain whose origin is this feasible `w`.
    fn around(
        start: Vec<f64>,
        warp: Warp,
        set: FeasibleSet,
        guesses: Vec<Guess>,
        guessed: bool,
    ) -> Self {
        let (free, coupled) = (set.loose(), set.coupled());
        let tableau = Tableau::new(&set, &start, &coupled, &scales_of(&guesses, &coupled));
        let mut domain = Self {
            scales: scales_of(&guesses, &free),
            guessed,
            guesses,
            start: start.iter().enumerate().map(|(i, w)| warp.to_x(i, *w)).collect(),
            warp,
            oblique: Oblique::default(),
            lower: Vec::new(),
            upper: Vec::new(),
            rows: Rows::default(),
            free,
            warped_start: start,
            set,
        };
        domain.add_axes(&tableau, &coupled);
        domain
    }

    /// Adds the axes of the coupled variables, and sets the limits on `y`.
    fn add_axes(&mut self, tableau: &Tableau, coupled: &[usize]) {
        let (mut own, mut oblique) = (Vec::new(), Vec::new());
        for (axis, rates) in tableau.rates.iter_rows().enumerate() {
            let moved: Vec<usize> = (0..coupled.len()).filter(|&j| rates[j] != 0.0).collect();
            match moved[..] {
                [j] if rates[j] > 0.0 && tableau.column(j).filter(|r| *r != 0.0).count() == 1 => {
                    own.push((j, axis));
                }
                _ => oblique.push(axis),
            }
        }
        own.sort_unstable();
        let loose = self.free.len();
        self.free.extend(own.iter().map(|&(j, _)| coupled[j]));
        self.scales.extend(own.iter().map(|&(j, axis)| tableau.rates[(axis, j)]));
        self.oblique = Oblique::new(&self.set, tableau, coupled, &oblique);
        let n = self.dimension();
        (self.lower, self.upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        (0..self.free.len()).for_each(|axis| self.set_box(axis));
        self.rows = Rows::new(n);
        let mut rates = vec![0.0; n];
        for (form, limits) in tableau.forms.iter().enumerate() {
            if own.binary_search_by_key(&form, |&(j, _)| j).is_err() {
                let axes = own.iter().map(|(_, axis)| axis).chain(&oblique);
                for (rate, &axis) in rates[loose..].iter_mut().zip(axes) {
                    *rate = tableau.rates[(axis, form)];
                }
                self.rows.push(&rates, limits.room);
            }
        }
    }

    fn set_box(&mut self, axis: usize) {
        let (i, scale) = (self.free[axis], self.scales[axis]);
        self.lower[axis] = (self.set.lower[i] - self.warped_start[i]) / scale;
        self.upper[axis] = (self.set.upper[i] - self.warped_start[i]) / scale;
    }

    pub(crate) fn dimension(&self) -> usize {
        self.free.len() + self.oblique.len()
    }

    /// The start, within the bounds and linear constraints.
    pub(crate) fn start(&self) -> &[f64] {
        &self.start
    }

    /// Whether `x` meets the bounds, the grids and the linear constraints.
    pub(crate) fn contains(&self, x: &[f64]) -> bool {
        (0..x.len()).all(|i| self.allows(i, x[i])) && self.meets_rows(x)
    }

    fn allows(&self, i: usize, x: f64) -> bool {
        (self.set.lower[i]..=self.set.upper[i]).contains(&self.warp.to_w(i, x))
            && self.warp.is_legal(i, x)
    }

    fn meets_rows(&self, x: &[f64]) -> bool {
        let holds = |row: &Row| self.excess(row, x) <= row.rounding(x) + row.rounding(&self.start);
        self.set.rows.iter().all(holds)
    }

    /// How far `x` violates a row, beyond what rounding the variables to their formats explains.
    fn excess(&self, row: &Row, x: &[f64]) -> f64 {
        row.excess(x) - self.warp.rounding(&row.coefficients, x)
    }

    /// Whether an `x` from [`to_x`](Self::to_x) satisfies the rows to rounding, and so may be
    /// evaluated. That fails only if variables are far larger or smaller than their scales.
    /// `extent` holds each variable's largest magnitude so far, which sets the tolerance, and is
    /// updated.
    pub(crate) fn admits(&self, x: &[f64], extent: &mut [f64]) -> bool {
        let holds = |row: &Row| {
            self.excess(row, x) <= ROUNDING_MARGIN * (row.rounding(x) + row.rounding(extent))
        };
        let is_admitted = self.set.rows.iter().all(holds);
        if is_admitted {
            extent.iter_mut().zip(x).for_each(|(extent, x)| *extent = x.abs().max(*extent));
        }
        is_admitted
    }

    /// Writes the `x` of `y`. It satisfies the bounds exactly, lies exactly on a bound if `y` does,
    /// and equals the start if `y` is zero.
    pub(crate) fn to_x(&self, y: &[f64], x: &mut [f64]) {
        x.copy_from_slice(&self.warped_start);
        for (axis, &i) in self.free.iter().enumerate().filter(|(axis, _)| y[*axis] != 0.0) {
            x[i] = match y[axis] {
                y if y <= self.lower[axis] => self.set.lower[i],
                y if y >= self.upper[axis] => self.set.upper[i],
                y => (x[i] + self.scales[axis] * y).clamp(self.set.lower[i], self.set.upper[i]),
            };
        }
        self.oblique.shift(&y[self.free.len()..], &self.set, x);
        if !self.warp.is_identity() {
            for (i, x) in x.iter_mut().enumerate() {
                *x = if *x == self.warped_start[i] { self.start[i] } else { self.warp.to_x(i, *x) };
            }
        }
    }

    /// Writes the `y` of an `x` that the domain contains.
    pub(crate) fn to_y(&self, x: &[f64], y: &mut Vec<f64>) {
        vector::collect(
            y,
            self.free.iter().enumerate().map(|(axis, &i)| self.entry_of(axis, x[i])),
        );
        y.resize(self.dimension(), 0.0);
        self.oblique.add_coordinates(&self.warped_start, x, &mut y[self.free.len()..]);
    }

    /// The entry of `y` at which the variable that this axis moves has the value `x`.
    #[inline]
    fn entry_of(&self, axis: usize, x: f64) -> f64 {
        let i = self.free[axis];
        (self.warp.to_w(i, x) - self.warped_start[i]) / self.scales[axis]
    }

    /// The variable of each of the first axes, and its rate of change along that axis at `x`.
    fn rates<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        self.free.iter().zip(&self.scales).map(|(&i, scale)| (i, scale * self.warp.slope(i, x[i])))
    }

    /// Turns a gradient with respect to `x` into one with respect to `y`, at the point `x`.
    pub(crate) fn gradient_in_y(&self, x: &[f64], gradient: &[f64], out: &mut Vec<f64>) {
        vector::collect(out, self.rates(x).map(|(i, rate)| gradient[i] * rate));
        out.resize(self.dimension(), 0.0);
        self.oblique.add_slopes(gradient, &mut out[self.free.len()..]);
    }

    /// A gradient with respect to `x` that has these slopes along the axes, and none across them.
    pub(crate) fn gradient_in_x(&self, x: &[f64], slopes: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.warped_start.len()];
        for ((i, rate), slope) in self.rates(x).zip(slopes) {
            gradient[i] = slope / rate;
        }
        self.oblique.write_gradient(&slopes[self.free.len()..], &mut gradient);
        gradient
    }

    /// The first-order change of `x` for a displacement of `y`, ignoring the bounds.
    pub(crate) fn move_in_x(&self, x: &[f64], displacement: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; self.warped_start.len()];
        for ((i, rate), entry) in self.rates(x).zip(displacement) {
            change[i] = entry * rate;
        }
        self.oblique.write_move(&displacement[self.free.len()..], &mut change);
        change
    }

    /// `|start| / scale` for the variable of this axis; none unless the scale is a guess and no row
    /// depends on the axis.
    pub(crate) fn guessed_size(&self, axis: usize) -> Option<f64> {
        (self.guessed && axis < self.free.len() && !self.rows.touch(axis))
            .then(|| self.warped_start[self.free[axis]].abs() / self.scales[axis])
    }

    /// Multiplies the scale of an axis. That moves every point whose entry for it is not zero.
    pub(crate) fn rescale(&mut self, axis: usize, factor: f64) {
        self.rows.rescale(axis, factor);
        if let Some(axis) = axis.checked_sub(self.free.len()) {
            self.oblique.rescale(axis, factor);
        } else {
            self.scales[axis] *= factor;
            self.guesses[self.free[axis]].is_revised |= factor != 1.0;
            self.set_box(axis);
        }
    }

    /// The least and the largest factor by which a guessed scale may change at `y`. A step of the
    /// final radius must still change the variable, and the scale must not exceed the distance
    /// between its bounds.
    pub(crate) fn allowed_rescaling(&self, y: &[f64], axis: usize) -> Option<(f64, f64)> {
        self.guessed_size(axis)?;
        let size = (y[axis] - self.zero_of(axis)?).abs();
        let least = (FINEST_SCALE * size).max(SCALES.start / self.scales[axis]);
        let most = (self.upper[axis] - self.lower[axis]).min(SCALES.end / self.scales[axis]);
        Some((least.min(1.0), most.max(1.0)))
    }

    /// Moves the origin of each axis with a guessed scale to `x`. On a finer scale, a large offset
    /// from the start would use up the digits of `y`. No row depends on those axes.
    pub(crate) fn move_origin(&mut self, x: &[f64]) {
        for axis in 0..self.free.len() {
            if self.guessed_size(axis).is_some() {
                let i = self.free[axis];
                (self.start[i], self.warped_start[i]) = (x[i], self.warp.to_w(i, x[i]));
                self.set_box(axis);
            }
        }
    }

    /// `max(|y|, |variable| / scale)` for an axis. A point's rounding error along that axis is
    /// proportional to it.
    pub(crate) fn magnitude(&self, y: &[f64], axis: usize) -> f64 {
        y[axis].abs().max(self.zero_of(axis).map_or(0.0, |zero| (y[axis] - zero).abs()))
    }

    /// The entry of `y` at which the variable that this axis moves is zero.
    pub(crate) fn zero_of(&self, axis: usize) -> Option<f64> {
        self.free.get(axis).map(|&i| -self.warped_start[i] / self.scales[axis])
    }

    /// The variable that an axis moves, if it is just one.
    pub(crate) fn variable_of(&self, axis: usize) -> Option<usize> {
        self.free.get(axis).copied()
    }

    /// The largest `magnitude` among the axes. An axis whose variable exceeds `COARSE` scales
    /// counts by `|y|` alone, so that its rounding does not end the search along the others.
    pub(crate) fn largest_magnitude(&self, y: &[f64]) -> f64 {
        let own = self.free.iter().zip(&self.scales).zip(y);
        let magnitudes = own.map(|((&i, scale), y)| (self.warped_start[i] / scale + y).abs());
        magnitudes.filter(|magnitude| *magnitude < COARSE).fold(vector::max_abs(y), f64::max)
    }

    /// Recomputes the entries of `y` from `x` where rounding or a grid has moved `x` noticeably.
    pub(crate) fn snap(&self, x: &[f64], y: &mut [f64]) {
        for (axis, ((&i, scale), y)) in self.free.iter().zip(&self.scales).zip(y).enumerate() {
            if ((*y * scale).abs() * SNAP_RATIO..COARSE * scale)
                .contains(&self.warped_start[i].abs())
                || *self.warp.grid(i) != Grid::Continuous
            {
                *y = self.entry_of(axis, x[i]);
            }
        }
    }

    /// Whether `y` is limited by bounds alone.
    pub(crate) fn is_box(&self) -> bool {
        self.rows.iter().len() == 0
    }

    /// Writes `center + displacement`, made feasible. An entry that crosses a bound, or misses it
    /// only by rounding, is put on the bound.
    pub(crate) fn displace(&self, center: &[f64], displacement: &[f64], y: &mut Vec<f64>) {
        // One variable's move of very many scales is no reason to put the others on their bounds.
        let length = vector::max_abs(displacement).min(1.0);
        let land = |axis: usize| {
            let y = center[axis] + displacement[axis];
            let slack = LANDING_SLACK * length.max(displacement[axis].abs())
                + 2.0 * f64::EPSILON * center[axis].abs();
            match (y - self.lower[axis], self.upper[axis] - y) {
                (below, above) if below <= slack && below <= above => self.lower[axis],
                (_, above) if above <= slack => self.upper[axis],
                _ => y,
            }
        };
        vector::collect(y, (0..center.len()).map(land));
        self.rows.restrain(center, &self.lower, &self.upper, y);
    }

    /// Replaces a gradient at `y` by `y − P(y − gradient)`, where `P` projects on the bounds.
    pub(crate) fn project_gradient(&self, y: &[f64], gradient: &mut [f64]) {
        for (axis, entry) in gradient.iter_mut().enumerate() {
            *entry = entry.min(y[axis] - self.lower[axis]).max(y[axis] - self.upper[axis]);
        }
    }

    /// The norm of a gradient at `y`, without the entries whose descent direction an active bound
    /// blocks.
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

    /// The largest entry of the start, in the units of `y`. The rounding of `x` is in proportion to
    /// it.
    pub(crate) fn start_size(&self) -> f64 {
        let sizes = self
            .free
            .iter()
            .zip(&self.scales)
            .map(|(&i, scale)| self.warped_start[i].abs() / scale);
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
            if below.min(above) > OUT_OF_REACH {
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
        for (normal, limit) in self.rows.iter() {
            walls.add(normal, limit - vector::dot(normal, center), metric, reach);
        }
    }
}
