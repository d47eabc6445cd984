use super::{Acceptance, Trial};

/// Moves whenever `ρ > 0`, and to any sample that is better than the center: an evaluation is too
/// dear to pass over. With constraints the merit makes it an exact-penalty rule.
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
