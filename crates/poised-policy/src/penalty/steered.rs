use super::{Penalty, Tradeoff};
use crate::error::setters;

/// A shortfall in the violation's decrease below `VIOLATION_NOISE · (1 + violation)` is the step
/// solver's rounding.
const VIOLATION_NOISE: f64 = 1e-12;

/// Raises the penalty `σ` as soon as a step neglects the constraints, without waiting for a search
/// to settle. With `Δf` and `Δv` the predicted decreases of the objective and of the violation, and
/// `Δv*` the most that any step could remove, `σ` grows by `growth` unless
///
/// ```text
/// Δv ≥ ε Δv*    and    Δf + σ Δv ≥ ε σ Δv*
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SteeredPenalty {
    first: f64,
    share: f64,
    growth: f64,
    largest: f64,
}

impl Default for SteeredPenalty {
    fn default() -> Self {
        Self { first: 1.0, share: 0.1, growth: 4.0, largest: 1e15 }
    }
}

impl SteeredPenalty {
    setters! {
        /// Sets the first penalty, positive. The default is 1.
        first: f64 = positive;
        /// Sets `ε`, in (0, 1). The default is 0.1.
        share: f64 = fraction;
        /// Sets the growth, above 1. The default is 4.
        growth: f64 = above_one;
        /// Sets the largest penalty, positive. The default is 1e15.
        largest: f64 = positive;
    }
}

impl Penalty for SteeredPenalty {
    fn initial(&self) -> f64 {
        self.first
    }

    fn update(&mut self, tradeoff: &Tradeoff) -> f64 {
        let Tradeoff { penalty, objective_decrease, violation_decrease, .. } = *tradeoff;
        let owed = self.share * tradeoff.attainable_decrease
            - VIOLATION_NOISE * (1.0 + tradeoff.violation);
        let neglects = violation_decrease < owed
            || objective_decrease + penalty * violation_decrease < penalty * owed;
        if neglects { self.escalate(penalty).unwrap_or(penalty) } else { penalty }
    }

    fn escalate(&mut self, penalty: f64) -> Option<f64> {
        (penalty < self.largest).then(|| (self.growth * penalty).min(self.largest))
    }
}
