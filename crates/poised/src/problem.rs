//! What is to be minimized, and subject to what.

use poised_subproblem::Outer;

use crate::Error;
use crate::error::ensure;

/// How the black box's values make the number to minimize.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Objective {
    /// It gives that number.
    #[default]
    Scalar,
    /// It gives residuals, and the number is the sum of their squares.
    LeastSquares,
    /// It gives components `c` and perhaps a smooth term `f`, and the number is `f + h(c)`.
    Composite(Outer),
}

impl Objective {
    pub(crate) fn outer(&self) -> Option<Outer> {
        match self {
            Self::Scalar => None,
            Self::LeastSquares => Some(Outer::Squares),
            Self::Composite(outer) => Some(outer.clone()),
        }
    }
}

/// `lower ≤ coefficients · x ≤ upper`.
#[derive(Clone, Debug)]
pub(crate) struct LinearRow {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// The limits of one group of nonlinear constraints. A single pair serves a group of any length.
pub(crate) type Limits = Vec<(f64, f64)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) x0: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) linear: Vec<LinearRow>,
    pub(crate) nonlinear: Vec<Limits>,
    pub(crate) objective: Objective,
    /// Whether each evaluation comes with the objective's gradient.
    pub(crate) gradient: bool,
}

impl Problem {
    pub(crate) fn new(x0: Vec<f64>) -> Self {
        let (lower, upper) = (vec![f64::NEG_INFINITY; x0.len()], vec![f64::INFINITY; x0.len()]);
        Self { x0, lower, upper, ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let n = self.x0.len();
        ensure!(n > 0, "x0", "must have at least one variable");
        for (i, x) in self.x0.iter().enumerate() {
            ensure!(x.is_finite(), "x0", "entry {i} is {x}, but must be finite");
        }
        for (side, found) in [("lower", self.lower.len()), ("upper", self.upper.len())] {
            ensure!(found == n, "bounds", "there are {found} {side} bounds for {n} variables");
        }
        for (i, (lower, upper)) in self.lower.iter().zip(&self.upper).enumerate() {
            check_limits("bounds", format_args!("variable {i}"), *lower, *upper)?;
        }
        for (i, row) in self.linear.iter().enumerate() {
            let found = row.coefficients.len();
            ensure!(
                found == n,
                "constraints",
                "linear row {i} has {found} coefficients for {n} variables"
            );
            let finite = row.coefficients.iter().all(|a| a.is_finite());
            ensure!(finite, "constraints", "linear row {i} has a coefficient that is not finite");
            check_limits("constraints", format_args!("linear row {i}"), row.lower, row.upper)?;
        }
        for (i, group) in self.nonlinear.iter().enumerate() {
            for (lower, upper) in group {
                check_limits(
                    "constraints",
                    format_args!("nonlinear constraint {i}"),
                    *lower,
                    *upper,
                )?;
            }
        }
        Ok(())
    }

    /// Whether there is one number to minimize and no nonlinear constraint.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.objective, Objective::Scalar) && self.nonlinear.is_empty()
    }

    /// Whether the model comes from the user's gradients.
    pub(crate) fn uses_gradient(&self) -> bool {
        self.gradient && self.is_plain()
    }
}

fn check_limits(
    argument: &'static str,
    what: std::fmt::Arguments<'_>,
    lower: f64,
    upper: f64,
) -> Result<(), Error> {
    ensure!(!lower.is_nan() && !upper.is_nan(), argument, "{what} has a limit that is NaN");
    ensure!(
        lower <= upper,
        argument,
        "{what} has its lower limit {lower} above its upper limit {upper}"
    );
    ensure!(
        lower < f64::INFINITY && upper > f64::NEG_INFINITY,
        argument,
        "no number meets the limits of {what}"
    );
    Ok(())
}
