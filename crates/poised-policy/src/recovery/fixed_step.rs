use super::{Recovery, Rejection, Retry};
use crate::error::setters;

/// Moves by a share of the rejected step that a formula gives, with no search:
///
/// ```text
/// α = −δ g·s / sᵀHs
/// ```
///
/// Wang, Ding and Qu (2020), formula (4). There are two safeguards: `α` is at most `largest`, and
/// the point is taken only if its value is below the reference.
#[derive(Clone, Copy, Debug)]
pub struct FixedStep {
    damping: f64,
    largest: f64,
    is_guarded: bool,
}

impl Default for FixedStep {
    fn default() -> Self {
        Self { damping: 0.25, largest: 0.5, is_guarded: true }
    }
}

impl FixedStep {
    setters! {
        /// Sets `δ`, in (0, 1). The default is 0.25.
        damping: f64 = fraction;
        /// Sets the limit on `α`, in (0, 1). The default is 0.5.
        largest: f64 = fraction;
    }

    /// Drops both safeguards, as the paper does: the center moves whenever `α` is positive and
    /// finite, even uphill or beyond the rejected point.
    #[must_use]
    pub fn unguarded(self) -> Self {
        Self { is_guarded: false, ..self }
    }
}

impl Recovery for FixedStep {
    fn recover(&mut self, rejection: &Rejection) -> Retry {
        let Rejection { attempts, value, reference, slope, curvature, .. } = *rejection;
        let formula = -self.damping * slope / curvature;
        if !self.is_guarded {
            let exists = curvature > 0.0 && formula > 0.0 && formula.is_finite();
            return if exists { Retry::Move(formula) } else { Retry::GiveUp };
        }
        if attempts > 0 {
            return if value < reference { Retry::Take } else { Retry::GiveUp };
        }
        // Without positive curvature the model falls all along the step.
        let share = if curvature > 0.0 { formula } else { self.largest };
        if slope < 0.0 && share > 0.0 {
            Retry::Shorten(share.min(self.largest))
        } else {
            Retry::GiveUp
        }
    }
}
