//! Moves on the grids of discrete and rounded variables, and *twins*: points that differ from a
//! given one by a few ulps or grid steps. Twins stand in for repeated evaluations, since no point
//! is evaluated twice.

use poised_linalg::vector;

use super::Domain;
use crate::variable::Grid;

/// The most twins on each side of a point. This many ulps is within any row's rounding tolerance.
const MOST_TWINS: usize = 100;
/// A variable that is rounded to a format has twins only if its grid step is at most this many
/// scales.
const TWIN_GRAIN: f64 = 1e-8;

impl Domain {
    /// The values that an axis may take.
    pub(crate) fn grid(&self, axis: usize) -> &Grid {
        self.free.get(axis).map_or(&Grid::Continuous, |&i| self.warp.grid(i))
    }

    /// The range of an axis that no linear constraint limits.
    pub(crate) fn own_range(&self, axis: usize) -> Option<(f64, f64)> {
        (axis < self.free.len() && !self.rows.touch(axis))
            .then(|| (self.lower[axis], self.upper[axis]))
    }

    /// The axes that cannot take every value.
    pub(crate) fn gridded_axes(&self) -> impl Iterator<Item = usize> {
        let count = if self.warp.is_identity() { 0 } else { self.free.len() };
        (0..count).filter(|&axis| *self.grid(axis) != Grid::Continuous)
    }

    /// Whether any variable is an integer, a listed number or a category.
    pub(crate) fn has_discrete_axes(&self) -> bool {
        self.gridded_axes().any(|axis| self.grid(axis).is_discrete())
    }

    /// The legal entry of `y` that is nearest to this one, on an axis with a grid.
    pub(crate) fn nearest_on_grid(&self, axis: usize, y: f64) -> f64 {
        self.entry_of(axis, self.value_of(axis, y))
    }

    /// The next legal entry after the one nearest to `y`, in the direction of `sign`.
    pub(crate) fn next_on_grid(&self, axis: usize, y: f64, sign: f64) -> Option<f64> {
        let next = self.warp.next(self.free[axis], self.value_of(axis, y), sign)?;
        Some(self.entry_of(axis, next))
    }

    /// The grid's spacing at `y`: the larger of the steps up and down, or zero on a continuous
    /// axis.
    pub(crate) fn grain(&self, axis: usize, y: f64) -> f64 {
        if *self.grid(axis) == Grid::Continuous {
            return 0.0;
        }
        let from = self.nearest_on_grid(axis, y);
        let steps = [-1.0, 1.0].into_iter().filter_map(|sign| self.next_on_grid(axis, y, sign));
        steps.fold(0.0, |most, next| (next - from).abs().max(most))
    }

    /// The largest grid spacing among the axes.
    pub(crate) fn largest_grain(&self, y: &[f64]) -> f64 {
        self.gridded_axes().map(|axis| self.grain(axis, y[axis])).fold(0.0, f64::max)
    }

    /// The entries that are one grid step from `y`. Categories have no order, so all the other
    /// categories are neighbours.
    pub(crate) fn neighbours(&self, axis: usize, y: f64) -> Vec<f64> {
        let reach = if self.grid(axis).is_unordered() { usize::MAX } else { 1 };
        let side = |sign: f64| {
            let next = move |y: &f64| self.next_on_grid(axis, *y, sign);
            std::iter::successors(next(&y), next).take(reach)
        };
        side(-1.0).chain(side(1.0)).collect()
    }

    /// The number of points; infinite if there are more than `most`.
    pub(crate) fn count_points(&self, most: usize) -> f64 {
        let values = |axis: usize| {
            let next = |y: &f64| self.next_on_grid(axis, *y, 1.0);
            let count = std::iter::successors(Some(self.lower[axis]), next).take(most + 1).count();
            if count > most { f64::INFINITY } else { count as f64 }
        };
        if self.gridded_axes().count() < self.dimension() {
            return f64::INFINITY;
        }
        let count: f64 = self.gridded_axes().map(values).product();
        if count > most as f64 { f64::INFINITY } else { count }
    }

    /// The twins of `x`, nearest first. They all differ from it in the same variable, which is
    /// never a discrete one.
    pub(crate) fn twins<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = Vec<f64>> + use<'a> {
        // Prefer the variable with the least `|x| / scale`: its ulp is the smallest move in `y`.
        let fineness = |i: usize| match self.free.iter().position(|free| *free == i) {
            _ if !self.set.has_room(i) || self.warp.grid(i).is_discrete() => f64::NAN,
            Some(axis) if self.grain(axis, self.entry_of(axis, x[i])) > TWIN_GRAIN => f64::NAN,
            Some(axis) if x[i] != 0.0 => self.scales[axis] * self.warp.slope(i, x[i]) / x[i].abs(),
            Some(_) => 0.0,
            None => -f64::from(x[i] == 0.0) - 1.0,
        };
        let chosen = vector::argmax((0..x.len()).map(fineness));
        let mut ends = [chosen.map(|i| x[i]); 2];
        (0..2 * MOST_TWINS).filter_map(move |k| {
            let (i, end, mut twin) = (chosen?, &mut ends[k % 2], x.to_vec());
            *end = self.warp.grid(i).next((*end)?, if k % 2 == 0 { 1.0 } else { -1.0 });
            twin[i] = (*end)?;
            (self.allows(i, twin[i]) && self.meets_rows(&twin)).then_some(twin)
        })
    }

    /// The points that differ from `x` by one step of one gridded variable.
    pub(crate) fn steps_from<'a>(
        &'a self,
        x: &'a [f64],
    ) -> impl Iterator<Item = Vec<f64>> + use<'a> {
        let moves =
            self.gridded_axes().flat_map(|axis| [(self.free[axis], 1.0), (self.free[axis], -1.0)]);
        moves.filter_map(|(i, sign)| {
            let mut point = x.to_vec();
            point[i] = self.warp.next(i, x[i], sign)?;
            self.contains(&point).then_some(point)
        })
    }

    fn value_of(&self, axis: usize, y: f64) -> f64 {
        let i = self.free[axis];
        self.warp.to_x(i, self.warped_start[i] + self.scales[axis] * y)
    }
}
