//! Logarithms and grids: the map from the user's `x` to the coordinates `w` in which a domain is
//! affine.

use std::sync::Arc;

use super::feasible_set::ROUNDING;
use crate::error::ensure;
use crate::problem::{LinearRow, Problem};
use crate::variable::Grid;
use crate::{Error, Variable};

/// A variable that is rounded to this many significant digits may appear in a linear constraint:
/// the rounding violates it by less than a search resolves.
const DIGITS_IN_A_ROW: usize = 9;

/// `w = x`, or on a log scale `w = 1 + ln(x / x0)`. A variable on a log scale thus looks like one
/// that starts at 1, whatever its unit.
#[derive(Clone, Debug, Default)]
pub(super) struct Warp {
    /// The variables, with their extreme legal values as bounds, and a legal start. Empty if none
    /// has a log scale or a grid.
    variables: Arc<[Variable]>,
}

impl Warp {
    /// The map, and the problem in `w`. None if `w` is `x`.
    pub(super) fn new(problem: &Problem) -> Result<Option<(Self, Problem)>, Error> {
        if problem.variables.iter().all(is_plain) {
            return Ok(None);
        }
        let (mut variables, mut warped) = (problem.variables.clone(), problem.clone());
        warped.variables.clear();
        for (index, row) in warped.linear.iter_mut().enumerate() {
            fold_into_bounds(index, row, &mut variables)?;
        }
        for (i, variable) in variables.iter_mut().enumerate() {
            variable.check(i)?;
            (variable.lower, variable.upper) = variable.ends().unwrap_or_default();
            variable.start = Some(legal(variable, problem.x0[i]));
            variable.log = variable.lower < variable.upper
                && (variable.log || variable.values().is_some_and(is_geometric));
        }
        let warp = Self { variables: variables.into() };
        for (i, variable) in warp.variables.iter().enumerate() {
            // A plain variable may start outside its bounds, to be projected with the others.
            let start = variable.start.filter(|_| !is_plain(variable)).unwrap_or(problem.x0[i]);
            [warped.x0[i], warped.lower[i], warped.upper[i]] =
                [start, variable.lower, variable.upper].map(|x| warp.to_w(i, x));
        }
        Ok(Some((warp, warped)))
    }

    pub(super) fn is_identity(&self) -> bool {
        self.variables.is_empty()
    }

    pub(super) fn grid(&self, i: usize) -> &Grid {
        self.variables.get(i).map_or(&Grid::Continuous, |variable| &variable.grid)
    }

    /// The start of a variable that has a log scale.
    fn reference(&self, i: usize) -> Option<f64> {
        self.variables.get(i).filter(|variable| variable.log)?.start
    }

    #[inline]
    pub(super) fn to_w(&self, i: usize, x: f64) -> f64 {
        match self.reference(i) {
            Some(x0) if (x / x0).is_normal() => 1.0 + (x / x0).ln(),
            Some(x0) => 1.0 + (x.ln() - x0.ln()),
            None => x,
        }
    }

    /// The legal value that is nearest to `w`. The ends of the range give the bounds exactly.
    pub(super) fn to_x(&self, i: usize, w: f64) -> f64 {
        let Some(variable) = self.variables.get(i) else { return w };
        let x = match self.reference(i) {
            Some(_) if w <= self.to_w(i, variable.lower) => variable.lower,
            Some(_) if w >= self.to_w(i, variable.upper) => variable.upper,
            Some(x0) => (x0 * (w - 1.0).exp()).min(f64::MAX),
            None => w,
        };
        legal(variable, x)
    }

    /// `dx / dw`.
    pub(super) fn slope(&self, i: usize, x: f64) -> f64 {
        self.reference(i).map_or(1.0, |_| x)
    }

    pub(super) fn is_legal(&self, i: usize, x: f64) -> bool {
        self.variables.get(i).is_none_or(|variable| legal(variable, x) == x)
    }

    /// The next legal value after `x`, in the direction of `sign`.
    pub(super) fn next(&self, i: usize, x: f64, sign: f64) -> Option<f64> {
        self.grid(i).next(x, sign).filter(|next| self.is_legal(i, *next))
    }

    /// How far rounding to significant digits may have changed `coefficients · x`.
    pub(super) fn rounding(&self, coefficients: &[f64], x: &[f64]) -> f64 {
        let share = |(i, variable): (usize, &Variable)| match variable.grid {
            Grid::Digits(count) => (coefficients[i] * x[i]).abs() * 0.1_f64.powi(count as i32 - 1),
            _ => 0.0,
        };
        self.variables.iter().enumerate().map(share).sum()
    }
}

fn is_plain(variable: &Variable) -> bool {
    !variable.log && variable.grid == Grid::Continuous
}

fn legal(variable: &Variable, x: f64) -> f64 {
    variable.grid.nearest(x.clamp(variable.lower, variable.upper))
}

/// Whether a list is more evenly spaced on a log scale than on a linear one, as standard sizes are.
fn is_geometric(values: &[f64]) -> bool {
    let unevenness = |of: fn(f64) -> f64| {
        let gaps = values.windows(2).map(|pair| of(pair[1]) - of(pair[0]));
        gaps.clone().fold(0.0, f64::max) / gaps.fold(f64::INFINITY, f64::min)
    };
    values[0] > 0.0 && unevenness(f64::ln) < unevenness(|x| x)
}

/// A linear constraint on a log-scaled variable is not linear in `w`, and rounding to a grid can
/// violate one. So a constraint on one such variable alone becomes its bounds, and one that couples
/// it to others is refused.
fn fold_into_bounds(
    index: usize,
    row: &mut LinearRow,
    variables: &mut [Variable],
) -> Result<(), Error> {
    let moves = |i: &usize| row.coefficients[*i] != 0.0;
    let terms = Vec::from_iter((0..variables.len()).filter(moves));
    let obstacle = |&i: &usize| match variables[i].grid {
        _ if variables[i].lower == variables[i].upper => None,
        _ if variables[i].log => Some((i, "has a log scale", "give it a linear scale")),
        Grid::Continuous => None,
        Grid::Digits(DIGITS_IN_A_ROW..) if terms.len() > 1 => None,
        Grid::Digits(_) | Grid::Decimals(_) => {
            Some((i, "is rounded by its format", "write it with 9 or more significant digits"))
        }
        _ => Some((i, "is discrete", "make it a real variable")),
    };
    let Some((i, reason, remedy)) = terms.iter().find_map(obstacle) else { return Ok(()) };
    let variable = &mut variables[i];
    ensure!(
        !variable.grid.is_unordered(),
        "constraints",
        "linear row {index} has a coefficient for {}, but a category is no number; leave out the \
         labels that it may not take",
        variable.title(i)
    );
    ensure!(
        terms.len() == 1,
        "constraints",
        "linear row {index} ties {} to other variables, but it {reason}; state the row as a \
         nonlinear constraint, or {remedy}",
        variable.title(i)
    );
    let ends = [row.lower, row.upper].map(|end| end / row.coefficients[i]);
    let (lower, upper) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
    variable.lower = variable.lower.max(lower - ROUNDING * lower.abs());
    variable.upper = variable.upper.min(upper + ROUNDING * upper.abs());
    (row.lower, row.upper) = (f64::NEG_INFINITY, f64::INFINITY);
    Ok(())
}
