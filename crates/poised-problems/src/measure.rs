//! How many evaluations a run needed, and what a solver costs over a suite.
//!
//! A problem is solved to the tolerance `τ` at the first feasible evaluation with
//! `f ≤ f* + τ (f₀ − f*)`, the test of Moré and Wild (2009).
//!
//! ```
//! use poised_problems::measure::{self, Goal};
//!
//! let goal = Goal::new(0.0, 100.0)?;
//! let needed = goal.evaluations_needed(&[100.0, 7.0, 0.05, 0.2], 1e-3);
//! assert_eq!(needed, Some(3));
//! assert_eq!(measure::cost([(2, needed)])?, 1.0);
//! # Ok::<(), poised_problems::Error>(())
//! ```

use crate::error::require;
use crate::{Error, Problem};

/// The usual values of `τ`.
pub const TOLERANCES: [f64; 3] = [1e-3, 1e-5, 1e-7];

/// The largest violation that counts as feasible.
const FEASIBILITY_TOLERANCE: f64 = 1e-6;

/// The evaluations allowed in `n` variables: `100 (n + 1)`.
pub fn budget(n: usize) -> usize {
    n.saturating_add(1).saturating_mul(100)
}

/// What an evaluation at `x` counts as: its value, or infinity if it failed or breaks a constraint
/// by more than 1e-6.
pub fn score(problem: &Problem, x: &[f64]) -> f64 {
    let value = problem.value(x);
    let counts = value.is_finite() && problem.violation(x) <= FEASIBILITY_TOLERANCE;
    if counts { value } else { f64::INFINITY }
}

/// The value `f*` to reach, and the gap `f₀ − f*` that tolerances are relative to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    best: f64,
    gap: f64,
}

impl Goal {
    /// A goal from known figures.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless both are finite and `gap` is positive.
    pub fn new(best: f64, gap: f64) -> Result<Self, Error> {
        require(best.is_finite(), "best", "finite")?;
        require(gap.is_finite() && gap > 0.0, "gap", "finite and positive")?;
        Ok(Self { best, gap })
    }

    /// The goal of going from the start to [`Problem::reference_value`].
    ///
    /// From an infeasible start, the gap is taken in size and as at least 1.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if a moved start has no finite value, or has reached the goal already.
    pub fn for_problem(problem: &Problem) -> Result<Self, Error> {
        let best = problem.reference_value();
        let gap = problem.value(problem.x0()) - best;
        let feasible = problem.violation(problem.x0()) <= FEASIBILITY_TOLERANCE;
        // Unlike `max`, `clamp` keeps a NaN for `new` to refuse.
        Self::new(best, if feasible { gap } else { gap.abs().clamp(1.0, f64::INFINITY) })
    }

    /// The highest value that meets the tolerance: `f* + τ (f₀ − f*)`.
    pub fn threshold(&self, tolerance: f64) -> f64 {
        self.best + tolerance * self.gap
    }

    /// The number, from 1, of the first of a run's [`score`]s that meets the tolerance.
    ///
    /// Entries that are not finite are failed evaluations and never meet it.
    pub fn evaluations_needed(&self, scores: &[f64], tolerance: f64) -> Option<usize> {
        let threshold = self.threshold(tolerance);
        scores.iter().position(|&f| f.is_finite() && f <= threshold).map(|index| index + 1)
    }
}

/// The geometric mean of `evaluations / (n + 1)` over cases `(n, evaluations)`.
///
/// A miss, which is `None` or a count beyond the [`budget`], is charged twice the budget.
///
/// # Errors
/// [`Error::OutOfRange`] if there is no case, or a count is 0.
pub fn cost(cases: impl IntoIterator<Item = (usize, Option<usize>)>) -> Result<f64, Error> {
    let (mut log_sum, mut count) = (0.0, 0.0);
    for (n, evaluations) in cases {
        require(evaluations != Some(0), "cases", "counts of at least 1")?;
        let within_budget = evaluations.filter(|&used| used <= budget(n));
        let charged = within_budget.map_or(2.0 * budget(n) as f64, |used| used as f64);
        log_sum += (charged / (n as f64 + 1.0)).ln();
        count += 1.0;
    }
    require(count > 0.0, "cases", "non-empty")?;
    Ok((log_sum / count).exp())
}
