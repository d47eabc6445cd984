use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::{Error, Method, Variant};

/// The options of a run. [`Solver`](crate::Solver) has a setter for each; this is the form to
/// store.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// Whether a paper's method runs with our improvements, or as printed.
    pub variant: Variant,
    /// The most evaluations to make; by default 500 (n + 1).
    pub max_evals: Option<usize>,
    /// The most iterations to make.
    pub max_iterations: Option<usize>,
    /// No evaluation starts after this much time, but for the first.
    pub max_time: Option<Duration>,
    /// Stop at a feasible point with this value or less.
    #[serde(with = "crate::float")]
    pub target: Option<f64>,
    /// The distance of the first points from the start, in units of `scale`.
    pub initial_radius: Option<f64>,
    /// The resolution at which the run has converged, in units of `scale`. Zero means all that
    /// rounding allows.
    pub final_radius: Option<f64>,
    /// Each variable's typical size. By default it is taken from the start, the bounds and the
    /// first values.
    pub scale: Option<Vec<f64>>,
    /// Whether the values carry noise or coarse rounding.
    pub noisy: bool,
    /// Seeds the few random choices.
    pub seed: u64,
    /// A nonlinear constraint is met within this times max(1, its spread over the first sample).
    pub feasibility_tol: f64,
    /// Every nonlinear constraint is met within this, in its own units. It replaces
    /// `feasibility_tol`.
    pub max_violation: Option<f64>,
    /// Whether a Fletcher-Leyffer filter judges the steps under nonlinear constraints, in place of
    /// the method's rule. By default it does for [`Method::Default`] without noise.
    pub filter: Option<bool>,
    /// The most points to ask for in one round.
    pub batch: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Default,
            variant: Variant::Improved,
            max_evals: None,
            max_iterations: None,
            max_time: None,
            target: None,
            initial_radius: None,
            final_radius: None,
            scale: None,
            noisy: false,
            seed: 0,
            feasibility_tol: 1e-8,
            max_violation: None,
            filter: None,
            batch: 1,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self, n: usize) -> Result<(), Error> {
        ensure!(self.max_evals != Some(0), "max_evals", "must be at least 1");
        ensure!(self.max_iterations != Some(0), "max_iterations", "must be at least 1");
        ensure!(self.batch > 0, "batch", "must be at least 1");
        ensure!(!self.target.is_some_and(f64::is_nan), "target", "must not be NaN");
        if let Some(radius) = self.initial_radius {
            ensure!(
                (1e-100..=1e100).contains(&radius),
                "initial_radius",
                "is {radius}, but must be positive (from 1e-100 to 1e100)"
            );
        }
        if let Some(radius) = self.final_radius {
            ensure!(
                radius >= 0.0 && radius.is_finite(),
                "final_radius",
                "is {radius}, but must be finite and not negative"
            );
            let initial = self.initial_radius.unwrap_or(f64::INFINITY);
            ensure!(
                radius <= initial,
                "final_radius",
                "is {radius}, above the initial_radius {initial}"
            );
        }
        for (name, tolerance) in [
            ("feasibility_tol", self.feasibility_tol),
            ("max_violation", self.max_violation.unwrap_or_default()),
        ] {
            ensure!(
                tolerance >= 0.0 && tolerance.is_finite(),
                name,
                "is {tolerance}, but must be finite and not negative"
            );
        }
        if let Some(scale) = &self.scale {
            ensure!(scale.len() == n, "scale", "has {} entries for {n} variables", scale.len());
            for (i, size) in scale.iter().enumerate() {
                ensure!(
                    size.is_normal() && *size > 0.0,
                    "scale",
                    "entry {i} is {size}, but must be positive and finite"
                );
            }
        }
        Ok(())
    }

    /// The violation allowed to a nonlinear constraint with this spread over the first sample.
    /// Before that sample, the spread is zero.
    pub(crate) fn tolerance(&self, spread: f64) -> f64 {
        self.max_violation.unwrap_or(self.feasibility_tol * spread.clamp(1.0, f64::MAX))
    }

    pub(crate) fn budget(&self, n: usize) -> usize {
        self.max_evals.unwrap_or(500 * (n + 1))
    }
}
