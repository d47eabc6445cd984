//! The weight of the constraints in the merit `objective + penalty · violation`.

mod additive;
mod multiplier;
mod steered;

pub use additive::AdditivePenalty;
pub use multiplier::MultiplierPenalty;
pub use steered::SteeredPenalty;

/// The quantities that the models predict for a step. Start from `Tradeoff::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tradeoff {
    /// The present penalty.
    pub penalty: f64,
    /// `‖λ‖₁`, for the constraints' multipliers `λ`.
    pub multipliers: f64,
    /// The violation at the center.
    pub violation: f64,
    /// The decrease of the objective; negative if it rises.
    pub objective_decrease: f64,
    /// The decrease of the violation; negative if it rises.
    pub violation_decrease: f64,
    /// The most that any step in the region could decrease the violation.
    pub attainable_decrease: f64,
}

/// Weighs the violation against the objective.
pub trait Penalty: Send {
    /// The penalty at the start.
    fn initial(&self) -> f64 {
        1.0
    }

    /// The penalty by which to judge this step: finite and positive. If it rises, a step that
    /// depends on the penalty is computed again.
    fn update(&mut self, tradeoff: &Tradeoff) -> f64;

    /// The penalty with which to search again, after the search has settled at an infeasible point
    /// where the violation could still fall. None ends the run.
    fn escalate(&mut self, penalty: f64) -> Option<f64> {
        let _ = penalty;
        None
    }
}
