use super::{Penalty, Tradeoff};

/// Twice what makes the penalty exact and the step a descent step, falling by at most half a step:
///
/// ```text
/// σ⁺ = max(2 ‖λ‖₁, −2 Δf / Δv, σ / 2)
/// ```
///
/// where `λ` are the multipliers, and `Δf` and `Δv > 0` the predicted decreases of the objective
/// and of the violation.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MultiplierPenalty;

impl Penalty for MultiplierPenalty {
    fn update(&mut self, tradeoff: &Tradeoff) -> f64 {
        let Tradeoff { penalty, multipliers, objective_decrease, violation_decrease, .. } =
            *tradeoff;
        let descent =
            if violation_decrease > 0.0 { -objective_decrease / violation_decrease } else { 0.0 };
        (2.0 * multipliers.max(descent)).max(0.5 * penalty).clamp(1e-30, 1e100)
    }
}
