use poised_linalg::{Matrix, vector};

use super::face::normalize;

/// The weight of a row that must hold.
pub(crate) const HARD: f64 = f64::INFINITY;

/// Where a row's product with `x` lies. A row at a limit is in the working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Below,
    AtLower,
    Inside,
    AtUpper,
    Above,
}

/// One row's range, and the cost of each unit of distance outside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub lower: f64,
    pub upper: f64,
    pub weight: f64,
    /// The normal's length before it was made 1.
    pub length: f64,
}

impl Limits {
    /// The limit on this side.
    pub(crate) fn on(&self, side: Side) -> f64 {
        if matches!(side, Side::Below | Side::AtLower) { self.lower } else { self.upper }
    }

    /// The range of multipliers for which a working row is optimal.
    pub(crate) fn multiplier_range(&self, side: Side) -> (f64, f64) {
        let bears =
            |wanted| if side == wanted || self.lower == self.upper { self.weight } else { 0.0 };
        (-bears(Side::AtLower), bears(Side::AtUpper))
    }
}

/// Terms `weight · distance(normal · x, [lower, upper])`, held with unit normals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub(super) normals: Matrix,
    pub(super) limits: Vec<Limits>,
}

impl Rows {
    pub(crate) fn reset(&mut self, dimension: usize) {
        self.normals.reset(0, dimension);
        self.limits.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.limits.len()
    }

    /// Adds a row whose normal starts with `normal` and goes on with zeros.
    pub(crate) fn push(&mut self, normal: &[f64], range: (f64, f64), weight: f64) {
        self.push_with(|row| row[..normal.len()].copy_from_slice(normal), range, weight);
    }

    /// Adds a row whose normal `fill` writes over zeros.
    pub(crate) fn push_with(
        &mut self,
        fill: impl FnOnce(&mut [f64]),
        range: (f64, f64),
        weight: f64,
    ) {
        let normal = self.normals.push_zero_row();
        fill(normal);
        let length = normalize(normal, 1.0);
        let length = if length > 0.0 { length } else { 1.0 };
        let (lower, upper) = (range.0 / length, range.1 / length);
        self.limits.push(Limits { lower, upper, weight: weight * length, length });
    }

    /// Adds the row of one variable.
    pub(crate) fn push_bound(&mut self, variable: usize, range: (f64, f64)) {
        self.push_with(|row| row[variable] = 1.0, range, HARD);
    }

    pub(super) fn products(&self, x: &[f64], products: &mut Vec<f64>) {
        vector::reset(products, self.len());
        self.normals.mul_vec(x, products);
    }
}
