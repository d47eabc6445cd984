//! The bounds and linear constraints, in the user's variables.

use std::collections::BTreeSet;

use poised_linalg::vector;

use crate::Error;
use crate::problem::{LinearRow, NO_BOUND, Problem};

/// A linear constraint (a *row*) `a · x` holds if it is off by at most `ROUNDING · Σ |aᵢ xᵢ|`.
pub(super) const ROUNDING: f64 = 1e-13;
/// A search does not resolve an error of this fraction of a row's terms.
const UNSEEN_ERROR: f64 = 1e-8;
/// A coefficient below this fraction of its row's largest is ignored in scaling the row. Otherwise
/// the scaled largest could overflow.
const NEGLIGIBLE: f64 = 1e-200;
/// A variable counts as fixed if its bounds are at most `FIXED_ULPS` ulps or `LEAST_WIDTH` apart,
/// since no interpolation set fits between them.
const FIXED_ULPS: f64 = 8.0;
const LEAST_WIDTH: f64 = 1e-305;

/// `lower ≤ coefficients · x ≤ upper`, scaled so that the geometric mean of the largest and the
/// smallest nonzero coefficient is about 1.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Its place among the user's rows.
    index: usize,
    pub(super) coefficients: Vec<f64>,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Row {
    fn new(index: usize, row: &LinearRow) -> Self {
        // Dividing by a power of two is exact.
        let largest = vector::max_abs(&row.coefficients);
        let sizes =
            row.coefficients.iter().map(|a| a.abs()).filter(|size| *size > NEGLIGIBLE * largest);
        let middle = largest.sqrt() * sizes.fold(largest, f64::min).sqrt();
        let exponent = middle.to_bits() & f64::INFINITY.to_bits();
        let unit = f64::from_bits(exponent).max(f64::MIN_POSITIVE);
        let coefficients = row.coefficients.iter().map(|a| a / unit).collect();
        Self { index, coefficients, lower: row.lower / unit, upper: row.upper / unit }
    }

    pub(super) fn value(&self, x: &[f64]) -> f64 {
        vector::dot(&self.coefficients, x)
    }

    /// How far the value lies outside the limits; negative inside them.
    pub(super) fn excess(&self, x: &[f64]) -> f64 {
        let value = self.value(x);
        (self.lower - value).max(value - self.upper)
    }

    /// The error that the value may have from rounding.
    pub(super) fn rounding(&self, x: &[f64]) -> f64 {
        self.coefficients.iter().zip(x).map(|(a, x)| (ROUNDING * x * a).abs()).sum()
    }

    pub(super) fn holds(&self, x: &[f64]) -> bool {
        self.excess(x) <= self.rounding(x)
    }

    fn variables(&self) -> impl Iterator<Item = usize> {
        (0..self.coefficients.len()).filter(|&i| self.coefficients[i] != 0.0)
    }
}

/// The points that may be evaluated.
#[derive(Clone, Debug)]
pub(super) struct FeasibleSet {
    /// The bounds, clamped to finite numbers and tightened by each row that has only one free
    /// variable.
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// The row that gave each variable's lower and upper bound, if one did.
    origins: Vec<[Option<usize>; 2]>,
    /// The other rows.
    pub(super) rows: Vec<Row>,
}

impl FeasibleSet {
    pub(super) fn new(problem: &Problem) -> Result<Self, Error> {
        let mut set = Self {
            lower: problem.lower.iter().map(|bound| bound.max(f64::MIN)).collect(),
            upper: problem.upper.iter().map(|bound| bound.min(f64::MAX)).collect(),
            origins: vec![[None; 2]; problem.x0.len()],
            rows: Vec::new(),
        };
        let start = set.clamp(&problem.x0);
        let is_free: Vec<bool> = (0..start.len()).map(|i| set.has_room(i)).collect();
        for (index, row) in problem.linear.iter().enumerate() {
            let row = Row::new(index, row);
            let free: Vec<usize> = row.variables().filter(|&i| is_free[i]).take(2).collect();
            match free[..] {
                _ if row.lower == f64::NEG_INFINITY && row.upper == f64::INFINITY => {}
                [] if row.holds(&start) => {}
                [] => return Err(set.contradiction([&row], [])),
                [variable] => set.tighten(&row, variable, &start)?,
                _ => set.rows.push(row),
            }
        }
        Ok(set)
    }

    /// The set with its rows moved so that they hold at `x`. None if that would show in variables
    /// of these sizes.
    pub(super) fn widened_to(&self, x: &[f64], sizes: &[f64]) -> Option<Self> {
        let mut set = self.clone();
        for row in set.rows.iter_mut().filter(|row| !row.holds(x)) {
            if row.excess(x) > UNSEEN_ERROR / ROUNDING * row.rounding(sizes) {
                return None;
            }
            let value = row.value(x);
            (row.lower, row.upper) = if row.lower == row.upper {
                (value, value)
            } else {
                (row.lower.min(value), row.upper.max(value))
            };
        }
        Some(set)
    }

    pub(super) fn clamp(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|i| x[i].clamp(self.lower[i], self.upper[i])).collect()
    }

    /// Whether a variable is free: its bounds are more than a few ulps apart.
    pub(super) fn has_room(&self, i: usize) -> bool {
        let size = self.lower[i].abs().max(self.upper[i].abs());
        self.upper[i] - self.lower[i] > (FIXED_ULPS * f64::EPSILON * size).max(LEAST_WIDTH)
    }

    /// The distance between a variable's bounds, as a hint of its scale near `x`. It is infinite if
    /// a bound is so large that it stands for none, unless `x` is that large too.
    pub(super) fn width(&self, i: usize, x: f64) -> f64 {
        let (lower, upper) = (self.lower[i], self.upper[i]);
        let is_telling = lower > -NO_BOUND && upper < NO_BOUND || x.abs() >= NO_BOUND;
        if is_telling { upper - lower } else { f64::INFINITY }
    }

    /// The free variables that appear in a row.
    pub(super) fn coupled(&self) -> Vec<usize> {
        (0..self.lower.len()).filter(|&i| self.has_room(i) && self.is_in_a_row(i)).collect()
    }

    /// The other free variables.
    pub(super) fn loose(&self) -> Vec<usize> {
        (0..self.lower.len()).filter(|&i| self.has_room(i) && !self.is_in_a_row(i)).collect()
    }

    fn is_in_a_row(&self, i: usize) -> bool {
        self.rows.iter().any(|row| row.coefficients[i] != 0.0)
    }

    /// Turns a row whose other variables are fixed into bounds.
    fn tighten(&mut self, row: &Row, i: usize, start: &[f64]) -> Result<(), Error> {
        let mut x = start.to_vec();
        x[i] = 0.0;
        let ends = [row.lower, row.upper].map(|end| (end - row.value(&x)) / row.coefficients[i]);
        let (mut lower, mut upper) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        if row.holds(start) {
            (lower, upper) = (lower.min(start[i]), upper.max(start[i]));
        }
        let passes_upper = lower > self.upper[i];
        if passes_upper || upper < self.lower[i] {
            x[i] = if passes_upper { self.upper[i] } else { self.lower[i] };
            if !row.holds(&x) {
                return Err(self.contradiction([row], [(i, passes_upper)]));
            }
            (lower, upper) = (x[i], x[i]);
        }
        if lower > self.lower[i] {
            (self.lower[i], self.origins[i][0]) = (lower, Some(row.index));
        }
        if upper < self.upper[i] {
            (self.upper[i], self.origins[i][1]) = (upper, Some(row.index));
        }
        Ok(())
    }

    /// The error for rows and bounds that no point satisfies. Each bound is given as
    /// `(variable, is_upper)`.
    pub(super) fn contradiction<'a>(
        &self,
        rows: impl IntoIterator<Item = &'a Row>,
        bounds: impl IntoIterator<Item = (usize, bool)>,
    ) -> Error {
        let mut bounds: Vec<(usize, bool)> = bounds.into_iter().collect();
        let (mut named, mut variables) = (BTreeSet::new(), BTreeSet::new());
        for row in rows {
            named.insert(row.index);
            let fixed = row.variables().filter(|&i| !self.has_room(i));
            bounds.extend(fixed.flat_map(|i| [(i, false), (i, true)]));
        }
        for (i, is_upper) in bounds {
            match self.origins[i][usize::from(is_upper)] {
                Some(row) => named.insert(row),
                None => variables.insert(i),
            };
        }
        Error::Contradiction { rows: Vec::from_iter(named), bounds: Vec::from_iter(variables) }
    }
}
