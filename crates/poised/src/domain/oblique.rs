//! The axes that move several variables at once.

use poised_linalg::{Matrix, vector};

use super::feasible_set::FeasibleSet;
use super::tableau::Tableau;

#[derive(Clone, Debug, Default)]
pub(super) struct Oblique {
    variables: Vec<usize>,
    /// A row for each of those variables: its rate of change along each axis.
    directions: Matrix,
    /// A row for each of those variables: the change of `y` for a unit change of it.
    inverse: Matrix,
}

impl Oblique {
    /// Takes these `axes` of a tableau for the `coupled` variables.
    pub(super) fn new(
        set: &FeasibleSet,
        tableau: &Tableau,
        coupled: &[usize],
        axes: &[usize],
    ) -> Self {
        let rate = |k: usize, form: usize| tableau.rates[(axes[k], form)];
        let moves = |&j: &usize| (0..axes.len()).any(|k| rate(k, j) != 0.0);
        let moved: Vec<usize> = (0..coupled.len()).filter(moves).collect();
        // The axes are orthonormal once each form is divided by its scale, so the inverse is a
        // weighted transpose.
        let weighted =
            |k, form: usize| rate(k, form) / tableau.forms[form].scale / tableau.forms[form].scale;
        let is_thin = |&row: &usize| tableau.forms[coupled.len() + row].scale.is_finite();
        let thin: Vec<usize> = (0..set.rows.len()).filter(is_thin).collect();
        let inverse = Matrix::from_fn(moved.len(), axes.len(), |j, k| {
            let across = |&row: &usize| {
                weighted(k, coupled.len() + row) * set.rows[row].coefficients[coupled[moved[j]]]
            };
            weighted(k, moved[j]) + thin.iter().map(across).sum::<f64>()
        });
        Self {
            variables: moved.iter().map(|&j| coupled[j]).collect(),
            directions: Matrix::from_fn(moved.len(), axes.len(), |j, k| rate(k, moved[j])),
            inverse,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.directions.cols()
    }

    /// Each variable, and the most that it changes over a unit distance.
    pub(super) fn scales(&self) -> impl Iterator<Item = (usize, f64)> {
        self.variables.iter().copied().zip(self.directions.iter_rows().map(vector::norm))
    }

    /// Moves `x` from the start by `y`. A variable that crosses a bound, or misses it only by
    /// rounding, is put on the bound.
    pub(super) fn shift(&self, y: &[f64], set: &FeasibleSet, x: &mut [f64]) {
        for (&i, rates) in self.variables.iter().zip(self.directions.iter_rows()) {
            let terms: f64 = rates.iter().zip(y).map(|(rate, y)| (rate * y).abs()).sum();
            let change = vector::dot(rates, y);
            let (moved, slack) = (x[i] + change, 16.0 * f64::EPSILON * terms);
            x[i] = match (moved - set.lower[i], set.upper[i] - moved) {
                // If the terms cancel, the change is rounding error, which could swamp a small
                // variable.
                _ if change.abs() <= 16.0 * slack || !terms.is_finite() => x[i],
                (below, above) if below <= slack && below <= above => set.lower[i],
                (_, above) if above <= slack => set.upper[i],
                _ => moved,
            };
        }
    }

    /// Adds to `y` the entries that lead from `start` to `x`.
    pub(super) fn add_coordinates(&self, start: &[f64], x: &[f64], y: &mut [f64]) {
        for (&i, row) in self.variables.iter().zip(self.inverse.iter_rows()) {
            vector::add_scaled(y, x[i] - start[i], row);
        }
    }

    /// Adds the directional derivatives along the axes, for this gradient in `x`, to `slopes`.
    pub(super) fn add_slopes(&self, gradient: &[f64], slopes: &mut [f64]) {
        for (&i, rates) in self.variables.iter().zip(self.directions.iter_rows()) {
            vector::add_scaled(slopes, gradient[i], rates);
        }
    }

    pub(super) fn write_gradient(&self, slopes: &[f64], gradient: &mut [f64]) {
        for (&i, row) in self.variables.iter().zip(self.inverse.iter_rows()) {
            gradient[i] = vector::dot(row, slopes);
        }
    }

    pub(super) fn write_move(&self, displacement: &[f64], change: &mut [f64]) {
        for (&i, rates) in self.variables.iter().zip(self.directions.iter_rows()) {
            change[i] = vector::dot(rates, displacement);
        }
    }

    pub(super) fn rescale(&mut self, axis: usize, factor: f64) {
        for j in 0..self.variables.len() {
            self.directions[(j, axis)] *= factor;
            self.inverse[(j, axis)] /= factor;
        }
    }
}
