//! The scout's trust region: a box round the center that reaches at least one grid step along each
//! axis.

use poised_subproblem::{Lattice, StepError};

use crate::domain::Domain;
use crate::variable::Grid;

/// An ordered grid offers its values nearest to `center ± reach · NEARER^k`, for `k < DISTANCES`.
/// The center's two neighbours on the grid are always offered.
const DISTANCES: i32 = 6;
const NEARER: f64 = 0.7;
/// A step is long if it exceeds this share of the reach along some axis.
const LONG_STEP: f64 = 0.8;
/// Distances are compared with this much room for rounding.
const ROUNDING: f64 = 1e-9;

pub(super) struct Frame<'a> {
    domain: &'a Domain,
    pub(super) center: &'a [f64],
    /// Half the region's width along each axis.
    pub(super) reach: Vec<f64>,
    /// The categories of each axis that has any.
    categories: Vec<Vec<f64>>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(domain: &'a Domain, center: &'a [f64], radius: f64) -> Self {
        let reach = |(axis, y): (usize, &f64)| radius.max(domain.grain(axis, *y));
        let categories = |(axis, y): (usize, &f64)| {
            if domain.grid(axis).is_unordered() { domain.neighbours(axis, *y) } else { Vec::new() }
        };
        let entries = center.iter().enumerate();
        Self {
            domain,
            center,
            reach: entries.clone().map(reach).collect(),
            categories: entries.map(categories).collect(),
        }
    }

    /// How far apart two points are along each axis, in reaches. Any two categories are one apart.
    pub(super) fn gaps(&self, a: &[f64], b: &[f64]) -> impl Iterator<Item = f64> {
        (0..a.len()).map(move |axis| {
            let gap = (a[axis] - b[axis]).abs() / self.reach[axis];
            if self.categories[axis].is_empty() { gap } else { f64::from(gap > ROUNDING) }
        })
    }

    /// Whether the step to a point went about as far as the region allows, along some axis.
    pub(super) fn is_long(&self, point: &[f64]) -> bool {
        (0..point.len()).any(|axis| {
            let (length, reach) = ((point[axis] - self.center[axis]).abs(), self.reach[axis]);
            let is_last = length > 0.0 && length + self.domain.grain(axis, point[axis]) > reach;
            is_last || length > LONG_STEP * reach
        })
    }

    /// Writes a point's coordinates for a model: its offset in reaches, and for a category an
    /// indicator of each label but the center's.
    pub(super) fn features(&self, point: &[f64], features: &mut Vec<f64>) {
        features.clear();
        for (axis, (y, labels)) in point.iter().zip(&self.categories).enumerate() {
            if labels.is_empty() {
                features.push((y - self.center[axis]) / self.reach[axis]);
            }
            features.extend(labels.iter().map(|label| f64::from((y - label).abs() < ROUNDING)));
        }
    }

    /// The legal displacements within the region.
    pub(super) fn lattice(&self) -> Result<Lattice, StepError> {
        let (mut lattice, mut lower, mut upper) = (Lattice::default(), Vec::new(), Vec::new());
        self.domain.room(self.center, &mut lower, &mut upper);
        for (axis, (&y, &reach)) in self.center.iter().zip(&self.reach).enumerate() {
            if *self.domain.grid(axis) == Grid::Continuous {
                lattice.push_interval(lower[axis].max(-reach), upper[axis].min(reach))?;
                continue;
            }
            let distances = (0..DISTANCES).map(|k| reach * NEARER.powi(k));
            let offered = distances.flat_map(|distance| [y - distance, y + distance]);
            let mut values = self.domain.neighbours(axis, y);
            values.extend(offered.filter_map(|to| match self.domain.nearest_on_grid(axis, to) {
                value if (value - y).abs() <= (1.0 + ROUNDING) * reach => Some(value),
                value => self.domain.next_on_grid(axis, value, (y - value).signum()),
            }));
            lattice.push_values(&Vec::from_iter(values.iter().map(|value| value - y)))?;
        }
        Ok(lattice)
    }

    /// The sum of the squared [`gaps`](Self::gaps).
    pub(super) fn squared_distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.gaps(a, b).map(|gap| gap * gap).sum()
    }
}
