use super::{Acceptance, Trial};
use crate::error::setters;

/// Armijo's test: moves if `f⁺ ≤ f_ref + κ g·s` and `f⁺ < f_ref`.
///
/// Gao and Cao (2018), formula (13a), where `f_ref` is the center's value.
#[derive(Clone, Copy, Debug)]
pub struct Armijo {
    share: f64,
}

impl Default for Armijo {
    fn default() -> Self {
        Self { share: 1e-4 }
    }
}

impl Armijo {
    setters! {
        /// Sets `κ`, in (0, 1). The default is 1e-4.
        share: f64 = fraction;
    }

    /// Whether a `decrease` from the reference is enough for a step with `g·s = slope`.
    pub(crate) fn is_met(&self, decrease: f64, slope: f64) -> bool {
        decrease > 0.0 && decrease >= -self.share * slope
    }
}

impl Acceptance for Armijo {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        self.is_met(trial.ratio * trial.merit.predicted, trial.slope)
    }
}
