use super::{Acceptance, Needs, Trial};
use crate::{PolicyError, error};

/// The classical test: moves if `ρ ≥ η₁`, or if `ρ ≥ η₀` and the model is trusted. With `η₀ = 0`
/// the ratio must still be positive.
///
/// Grapiglia, Yuan and Yuan (2014), Algorithm 1, Step 4; Gao and Cao (2018), Algorithm 1, Step 7.
#[derive(Clone, Copy, Debug)]
pub struct RatioTest {
    acceptable: f64,
    successful: f64,
}

impl Default for RatioTest {
    fn default() -> Self {
        Self { acceptable: 0.0, successful: 0.25 }
    }
}

impl RatioTest {
    /// The test with `η₀ = acceptable` and `η₁ = successful`. The default has 0 and 0.25.
    ///
    /// # Errors
    /// Unless `0 ≤ η₀ ≤ η₁` and `0 < η₁ < 1`.
    pub fn new(acceptable: f64, successful: f64) -> Result<Self, PolicyError> {
        let (acceptable, successful) = error::thresholds(acceptable, successful)?;
        Ok(Self { acceptable, successful })
    }

    fn is_middling(&self, ratio: f64) -> bool {
        ratio > 0.0 && (self.acceptable..self.successful).contains(&ratio)
    }
}

impl Acceptance for RatioTest {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        trial.ratio >= self.successful || (self.is_middling(trial.ratio) && trial.trusted)
    }

    fn needs(&self, ratio: f64) -> Needs {
        Needs { trust: self.is_middling(ratio), ..Needs::default() }
    }
}
