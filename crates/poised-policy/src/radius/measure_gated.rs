use super::{Classical, Radius};
use crate::error::setters;
use crate::{Progress, Region};

/// The [`Classical`] rule, except that a radius which is small beside the criticality measure `χ`
/// grows in full after a success, however short the step:
///
/// ```text
/// Δ⁺ = min(γ₂ Δ, Δ_max)   if ρ ≥ η₁ and Δ < ι χ
/// ```
///
/// Gao, Cao and Yang (2018), rule (25), whose constants are the defaults: `η₁ = 0.75`, `γ₁ = 0.4`,
/// `γ₂ = 2`. Also Gao and Cao (2018), Algorithm 1, Step 9.
#[derive(Clone, Copy, Debug)]
pub struct MeasureGated {
    rule: Classical,
    gate: f64,
}

impl Default for MeasureGated {
    fn default() -> Self {
        Self::new(Classical::GAO_CAO_YANG)
    }
}

impl MeasureGated {
    /// The rule with the constants of `rule`.
    pub fn new(rule: Classical) -> Self {
        Self { rule, gate: 0.5 }
    }

    setters! {
        /// Sets `ι`, positive. The default is 0.5.
        gate: f64 = positive;
    }
}

impl Radius for MeasureGated {
    fn update(&mut self, progress: &Progress) -> Region {
        let radius = progress.region.radius;
        let is_small = radius < self.gate * progress.measure;
        let step_length = if is_small { radius } else { progress.step_length };
        self.rule.update(&Progress { step_length, ..*progress })
    }

    fn needs_measure(&self) -> bool {
        true
    }
}
