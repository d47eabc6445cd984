use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{History, Status};

/// What a run found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The best feasible point evaluated, or else the least infeasible; the start if every
    /// evaluation failed. With noise, it is the evaluated point that the model rates best.
    pub x: Vec<f64>,
    /// The objective as seen at `x`; NaN if every evaluation failed.
    #[serde(with = "crate::float")]
    pub fun: f64,
    /// Whether the run converged or reached the target, and `x` is feasible.
    pub success: bool,
    /// How the run ended.
    pub status: Status,
    /// The status in words, with anything else that the reader should know.
    pub message: String,
    /// The number of evaluations, failed ones included and those of a warm start not.
    pub nfev: usize,
    /// How many of them failed.
    pub nfail: usize,
    /// The number of iterations.
    pub nit: usize,
    /// The largest violation of a nonlinear constraint at `x`. Bounds and linear constraints always
    /// hold.
    #[serde(with = "crate::float")]
    pub maxcv: f64,
    /// Whether the start broke a bound or a linear constraint, and was moved to the nearest point
    /// that does not.
    pub start_projected: bool,
    /// The residuals or components at `x`.
    pub components: Vec<f64>,
    /// Their Jacobian at `x`, with a row for each: by differences if the run converged, and
    /// otherwise by the models. It leaves out the directions that fixed variables and linear
    /// equalities forbid, so a fixed variable's column is zero. Empty until the run has ended, and
    /// if it ended before the first model.
    #[serde(default, with = "crate::float")]
    pub jacobian: Vec<Vec<f64>>,
    /// For least squares, each parameter's standard error: the roots of the diagonal of
    /// `s² (JᵀJ)⁻¹`, with `s² = fun / (residuals − free parameters)`. Equalities and fixed
    /// variables are taken into account, other bounds and inequalities are not. Where an ended run
    /// has none, the message says why.
    #[serde(default)]
    pub standard_errors: Option<Vec<f64>>,
    /// The matrix `s² (JᵀJ)⁻¹` itself, with a row for each parameter, where there are standard
    /// errors.
    #[serde(default, with = "crate::float")]
    pub covariance: Option<Vec<Vec<f64>>>,
    /// The values of the nonlinear constraints at `x`.
    pub constraints: Vec<f64>,
    /// Their multipliers `λ`, by the models: `∇f + Σ λᵢ ∇cᵢ` vanishes in the directions that the
    /// bounds and linear constraints leave free, so `λᵢ ≥ 0` at an upper limit. Empty before the
    /// first step.
    #[serde(with = "crate::float")]
    pub multipliers: Vec<f64>,
    /// The estimated standard deviation of the objective's noise or rounding near `x`, if that was
    /// declared or found.
    #[serde(with = "crate::float")]
    pub noise: Option<f64>,
    /// Things that did not stop the run, but that its owner should hear of.
    pub warnings: Vec<String>,
    /// Every evaluation.
    pub history: History,
    /// The entry of the history that is the result; none if every evaluation failed.
    #[serde(default)]
    pub index: Option<usize>,
    /// The distinct local minima that have passed the examination, best first. A local search finds
    /// one at most.
    #[serde(default)]
    pub minima: Vec<Minimum>,
}

/// A local minimum, or under [`maximize`](crate::Settings::maximize) a maximum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// The point.
    pub x: Vec<f64>,
    /// The objective there.
    pub fun: f64,
    /// How many searches led to it.
    pub count: usize,
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.message)?;
        writeln!(formatter, "    x: {:?}", self.x)?;
        writeln!(formatter, "  fun: {:?}", self.fun)?;
        if !self.constraints.is_empty() {
            writeln!(formatter, "maxcv: {:?}", self.maxcv)?;
        }
        write!(formatter, " nfev: {}", self.nfev)?;
        if self.nfail > 0 {
            write!(formatter, " ({} failed)", self.nfail)?;
        }
        Ok(())
    }
}
