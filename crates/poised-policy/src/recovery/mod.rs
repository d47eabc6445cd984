//! What to try after a step is rejected.

mod backtracking;
mod fixed_step;
mod stay;

pub use backtracking::Backtracking;
pub use fixed_step::FixedStep;
pub use stay::Stay;

/// A rejected point `x + fraction · s`. Start from `Rejection::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Rejection {
    /// How many shorter steps were tried before this call.
    pub attempts: usize,
    /// The share of the step that led to the point; 1 at first.
    pub fraction: f64,
    /// The merit at the point; infinite if its evaluation failed.
    pub value: f64,
    /// The merit at the center.
    pub center: f64,
    /// The reference value.
    pub reference: f64,
    /// `g · s` of the whole step, by the model.
    pub slope: f64,
    /// `sᵀ H s` of the whole step, by the model.
    pub curvature: f64,
}

/// The answer to a [`Rejection`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Retry {
    /// Keep the center.
    GiveUp,
    /// Evaluate and judge this share of the whole step, which lies in (0, 1).
    Shorten(f64),
    /// Move to the rejected point after all. Its value must be finite.
    Take,
    /// Evaluate this positive multiple of the whole step, and move there unless that fails. No rule
    /// judges the point, and the iteration keeps the ratio of the rejected one.
    Move(f64),
}

/// Searches along a rejected step. It is asked again each time a shorter step is rejected too.
pub trait Recovery: Send {
    /// What to do next.
    fn recover(&mut self, rejection: &Rejection) -> Retry;
}
