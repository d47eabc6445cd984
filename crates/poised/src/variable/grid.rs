//! The values that a variable may take, between its bounds.

use std::sync::Arc;

/// Zero has no last digit, so its neighbours lie this far from it. Every program can read that.
const BESIDE_ZERO: f64 = 1e-100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Grid {
    Continuous,
    Integer,
    /// In ascending order.
    Listed(Arc<[f64]>),
    /// The variable is an index of these labels.
    Categories(Arc<[String]>),
    /// The numbers that have this many significant digits, or this many after the point.
    Digits(usize),
    Decimals(usize),
}

impl Grid {
    /// Whether the variable is discrete by nature, and not just rounded to a number of digits.
    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self, Self::Integer | Self::Listed(_) | Self::Categories(_))
    }

    pub(crate) fn is_unordered(&self) -> bool {
        matches!(self, Self::Categories(_))
    }

    /// The value that is nearest to `x`. Adding zero turns −0 into 0.
    pub(crate) fn nearest(&self, x: f64) -> f64 {
        let read = |text: String| text.parse().unwrap_or(x) + 0.0;
        match self {
            Self::Continuous => x,
            Self::Integer | Self::Categories(_) => x.round() + 0.0,
            Self::Listed(values) => {
                let above = values.partition_point(|value| *value < x).min(values.len() - 1);
                let (low, high) = (values[above.saturating_sub(1)], values[above]);
                if x - low < high - x { low } else { high }
            }
            Self::Digits(count) => read(format!("{x:.*e}", count - 1)),
            Self::Decimals(count) => read(format!("{x:.count$}")),
        }
    }

    /// The next value after the value `x`, upward if `sign` is 1 and downward if it is −1.
    pub(crate) fn next(&self, x: f64, sign: f64) -> Option<f64> {
        let step = match self {
            Self::Listed(values) => {
                let at = values.partition_point(|value| *value < x);
                return values.get(at.checked_add_signed(sign as isize)?).copied();
            }
            Self::Integer | Self::Categories(_) => 1.0,
            Self::Decimals(count) => 0.1_f64.powi(*count as i32),
            _ if x == 0.0 => BESIDE_ZERO,
            Self::Continuous => 0.0,
            Self::Digits(count) => 10_f64.powf(x.abs().log10().floor() + 1.0 - *count as f64),
        };
        // Just below a power of ten, the last digit is worth a tenth as much.
        let ulp = x.abs().next_up() - x.abs();
        let steps = [0.1 * step, step, 10.0 * step].map(|step| sign * step.max(ulp));
        steps.into_iter().map(|step| self.nearest(x + step)).find(|next| *next != x)
    }

    /// The first value from `bound` on, in the direction of `sign`.
    pub(crate) fn first_from(&self, bound: f64, sign: f64) -> Option<f64> {
        let nearest = self.nearest(bound);
        if sign * (bound - nearest) > 0.0 { self.next(nearest, sign) } else { Some(nearest) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_value_skips_none() {
        let walk = |grid: Grid, from: f64, sign: f64| {
            Vec::from_iter(std::iter::successors(Some(from), |x| grid.next(*x, sign)).take(4))
        };
        assert_eq!(walk(Grid::Digits(2), 0.98, 1.0), [0.98, 0.99, 1.0, 1.1]);
        assert_eq!(walk(Grid::Digits(2), -1.1e-7, 1.0), [-1.1e-7, -1e-7, -9.9e-8, -9.8e-8]);
        assert_eq!(walk(Grid::Decimals(1), 0.1, -1.0), [0.1, 0.0, -0.1, -0.2]);
        assert_eq!(walk(Grid::Integer, -1.0, 1.0), [-1.0, 0.0, 1.0, 2.0]);
        assert_eq!(walk(Grid::Listed([1.0, 2.5, 9.0].into()), 2.5, -1.0), [2.5, 1.0]);
    }

    #[test]
    fn a_bound_is_never_rounded_outward() {
        assert_eq!(Grid::Digits(4).first_from(0.99996, -1.0), Some(0.9999));
        assert_eq!(Grid::Integer.first_from(2.1, 1.0), Some(3.0));
        assert_eq!(Grid::Integer.first_from(f64::INFINITY, -1.0), Some(f64::INFINITY));
        assert_eq!(Grid::Listed([1.0, 2.0].into()).first_from(2.5, 1.0), None);
    }
}
