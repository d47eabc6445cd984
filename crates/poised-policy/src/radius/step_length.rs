use super::Radius;
use crate::error::{self, setters};
use crate::{PolicyError, Progress, Region};

/// The basic rule of methods with gradients, which follows the step's length:
///
/// ```text
/// Δ⁺ = max(Δ, γ₂ ‖s‖)   if ρ ≥ η₁
///      Δ                if ρ ≥ η₀, or the model is not trusted
///      γ₁ ‖s‖           otherwise
/// ```
///
/// Gao, Cao and Yang (2018), Algorithm 16, with the constants (58).
#[derive(Clone, Copy, Debug)]
pub struct StepLength {
    acceptable: f64,
    successful: f64,
    shrink: f64,
    growth: f64,
}

impl Default for StepLength {
    fn default() -> Self {
        Self { acceptable: 0.25, successful: 0.75, shrink: 0.5, growth: 2.0 }
    }
}

impl StepLength {
    /// The rule with `η₀ = acceptable` and `η₁ = successful`. The default has 0.25 and 0.75.
    ///
    /// # Errors
    /// Unless `0 ≤ η₀ ≤ η₁` and `0 < η₁ < 1`.
    pub fn new(acceptable: f64, successful: f64) -> Result<Self, PolicyError> {
        let (acceptable, successful) = error::thresholds(acceptable, successful)?;
        Ok(Self { acceptable, successful, ..Self::default() })
    }

    setters! {
        /// Sets `γ₁`, in (0, 1). The default is 0.5.
        shrink: f64 = fraction;
        /// Sets `γ₂`, above 1. The default is 2.
        growth: f64 = above_one;
    }
}

impl Radius for StepLength {
    fn update(&mut self, progress: &Progress) -> Region {
        let Progress { region: Region { radius, .. }, step_length, ratio, .. } = *progress;
        let length = if step_length > 0.0 { step_length.min(radius) } else { radius };
        Region::new(if ratio >= self.successful {
            radius.max(self.growth * length)
        } else if (ratio >= self.acceptable && ratio > 0.0) || !progress.trusted {
            radius
        } else {
            self.shrink * length
        })
    }
}
