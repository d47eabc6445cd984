use super::{Acceptance, Trial};

/// Moves whenever `ρ > 0`, and also to any other sample that is better than the center, since
/// evaluations are too costly to waste. With constraints it compares the exact-penalty merit.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct AnyDecrease;

impl Acceptance for AnyDecrease {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        trial.ratio > 0.0
    }

    fn follows_best_point(&self) -> bool {
        true
    }
}
