//! Whether a trial point becomes the center.

mod any_decrease;
mod armijo;
mod both;
mod constraint_filter;
mod convex_filter;
mod gradient_filter;
mod marginal_filter;
mod ratio_test;

pub use any_decrease::AnyDecrease;
pub use armijo::Armijo;
pub use both::Both;
pub use constraint_filter::ConstraintFilter;
pub use convex_filter::ConvexFilter;
pub use gradient_filter::GradientFilter;
pub use marginal_filter::MarginalFilter;
pub use ratio_test::RatioTest;

/// One quantity, before and after a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// Its value at the center.
    pub before: f64,
    /// Its value at the trial point.
    pub after: f64,
    /// The decrease that the model predicted.
    pub predicted: f64,
}

impl Change {
    /// A change from `before` to `after`, where a decrease of `predicted` was expected.
    pub fn new(before: f64, after: f64, predicted: f64) -> Self {
        Self { before, after, predicted }
    }
}

/// A trial point whose evaluation succeeded. Start from `Trial::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// The objective plus the penalty times the violation.
    pub merit: Change,
    /// The objective alone.
    pub objective: Change,
    /// The largest violation of a nonlinear constraint; zero if there is none.
    pub violation: Change,
    /// `(reference − merit.after) / merit.predicted`.
    pub ratio: f64,
    /// The merit's derivative along the step, by the model: `g · s`.
    pub slope: f64,
    /// The projected gradient at the trial point. Empty unless [`Needs::gradient`].
    pub gradient: &'a [f64],
    /// Whether the model shows no negative curvature. True unless [`Needs::convexity`].
    pub convex: bool,
    /// Whether the model is [trusted](crate::geometry::Standard). True unless [`Needs::trust`].
    pub trusted: bool,
}

/// The costly fields of a [`Trial`] that a rule reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Needs {
    /// [`Trial::gradient`].
    pub gradient: bool,
    /// [`Trial::convex`].
    pub convexity: bool,
    /// [`Trial::trusted`].
    pub trust: bool,
}

/// Decides whether the center moves to a trial point.
pub trait Acceptance: Send {
    /// Whether to move. A rule with a memory, such as a filter, records its decision here.
    fn accepts(&mut self, trial: &Trial<'_>) -> bool;

    /// What [`accepts`](Self::accepts) will read of a trial with this ratio.
    fn needs(&self, ratio: f64) -> Needs {
        let _ = ratio;
        Needs::default()
    }

    /// Whether the center also moves to any other point of the set that has a lower merit.
    fn follows_best_point(&self) -> bool {
        false
    }

    /// Forgets earlier trials, because the trust region has been reset.
    fn reset(&mut self) {}
}
