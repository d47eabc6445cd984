use super::{Penalty, Tradeoff};

/// The factor on the least exact penalty. At that threshold itself, the merit is flat along some
/// infeasible direction.
const MARGIN: f64 = 2.0;
/// An update keeps at least this fraction of the penalty, so that one poor estimate cannot undo it.
const KEPT_SHARE: f64 = 0.5;
/// These keep the penalty positive, and its product with a violation finite.
const LEAST_PENALTY: f64 = 1e-30;
const MOST_PENALTY: f64 = 1e100;

/// Twice the least penalty that is exact and makes the step a descent step. It falls by at most
/// half in one iteration:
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
        (MARGIN * multipliers.max(descent))
            .max(KEPT_SHARE * penalty)
            .clamp(LEAST_PENALTY, MOST_PENALTY)
    }
}
