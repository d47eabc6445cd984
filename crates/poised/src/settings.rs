use std::ops::RangeInclusive;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::{Error, Method, Search, Variant};

/// About `√ε`, half of a float's digits: the accuracy that a last step can be trusted to reach.
const DEFAULT_FEASIBILITY_TOL: f64 = 1e-8;

/// The default budget is this many times n + 1 evaluations.
const DEFAULT_BUDGET: usize = 500;

/// The radii whose squares, and products with the outputs, stay far from overflow.
const USABLE_RADII: RangeInclusive<f64> = 1e-100..=1e100;

/// How the violation that a nonlinear constraint may have is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tolerance {
    /// This times its change over one unit of the variables' scales, near the result.
    BySlope(f64),
    /// This times max(1, its spread over the first sample).
    BySpread(f64),
    Absolute(f64),
}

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
    /// Stop at a feasible point with this value or a better one.
    #[serde(with = "crate::float")]
    pub target: Option<f64>,
    /// The distance of the first points from the start, in units of `scale`. If it is not given,
    /// the `default` method may take its first sample nearer than its first steps.
    pub initial_radius: Option<f64>,
    /// The resolution at which the run has converged, in units of `scale`. Zero means all that
    /// rounding allows.
    pub final_radius: Option<f64>,
    /// Each variable's typical size. By default it is taken from the start, the bounds and the
    /// first values.
    pub scale: Option<Vec<f64>>,
    /// Whether the values are known to carry noise or coarse rounding.
    pub noisy: bool,
    /// Whether a run that is not `noisy` finds out for itself.
    /// [`Solver::noisy`](crate::Solver::noisy) turns that off.
    pub detect_noise: bool,
    /// How often a failed evaluation is tried again. Each try counts as an evaluation.
    pub retries: usize,
    /// Seeds the few random choices.
    pub seed: u64,
    /// Once it is given, a nonlinear constraint is met within this times max(1, its spread over the
    /// first sample).
    pub feasibility_tol: f64,
    /// Whether, while `feasibility_tol` has its default, a nonlinear constraint is met if a move of
    /// 1e-8 scales would meet it by its slope at the result.
    /// [`Solver::feasibility_tol`](crate::Solver::feasibility_tol) turns that off.
    pub feasibility_by_slope: bool,
    /// Every nonlinear constraint is met within this, in its own units. It replaces
    /// `feasibility_tol`.
    pub max_violation: Option<f64>,
    /// Whether a Fletcher-Leyffer filter judges the steps under nonlinear constraints, in place of
    /// the method's rule. By default it does for [`Method::Default`] without noise.
    pub filter: Option<bool>,
    /// The most points that are under way at once.
    pub batch: usize,
    /// Whether a new point comes as soon as any one is told, and not once all of a round are.
    pub asynchronous: bool,
    /// Where to look. By default the search is local if every variable has a start, or if a bound
    /// is infinite.
    pub search: Option<Search>,
    /// Whether the highest value of a scalar objective is sought. Every value that is given or
    /// shown keeps its own sign.
    pub maximize: bool,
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
            detect_noise: true,
            retries: 0,
            seed: 0,
            feasibility_tol: DEFAULT_FEASIBILITY_TOL,
            feasibility_by_slope: true,
            max_violation: None,
            filter: None,
            batch: 1,
            asynchronous: false,
            search: None,
            maximize: false,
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
                USABLE_RADII.contains(&radius),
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

    pub(crate) fn tolerance(&self) -> Tolerance {
        let share = self.feasibility_tol;
        match self.max_violation {
            Some(violation) => Tolerance::Absolute(violation),
            None if self.feasibility_by_slope && share == DEFAULT_FEASIBILITY_TOL => {
                Tolerance::BySlope(share)
            }
            None => Tolerance::BySpread(share),
        }
    }

    /// Whether points are told one by one while others are under way.
    pub(crate) fn overlaps(&self) -> bool {
        self.asynchronous && self.batch > 1
    }

    /// The target for the objective that is minimized.
    pub(crate) fn least_target(&self) -> Option<f64> {
        self.target.map(|target| if self.maximize { -target } else { target })
    }

    pub(crate) fn budget(&self, n: usize) -> usize {
        self.max_evals.unwrap_or(DEFAULT_BUDGET * (n + 1))
    }
}
