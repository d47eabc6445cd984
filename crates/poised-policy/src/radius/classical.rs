use super::Radius;
use crate::error::{self, setters};
use crate::{PolicyError, Progress, Region};

/// Conn, Scheinberg and Vicente's rule, which blames the radius only when the model is trusted:
///
/// ```text
/// Δ⁺ = min(max(Δ, γ₂ ‖s‖), Δ_max)   if ρ ≥ η₁
///      γ₁ Δ                         otherwise, if the model is trusted
///      γ₀ Δ                         otherwise
/// ```
///
/// Grapiglia, Yuan and Yuan (2014): rule (28) has `γ₀ = 1`, and rule (48) has `γ₁ < γ₀ < 1`.
/// The defaults are their constants.
#[derive(Clone, Copy, Debug)]
pub struct Classical {
    successful: f64,
    shrink: f64,
    growth: f64,
    largest: f64,
    untrusted_shrink: f64,
}

impl Default for Classical {
    fn default() -> Self {
        Self { successful: 0.25, shrink: 0.5, growth: 2.0, largest: 50.0, untrusted_shrink: 1.0 }
    }
}

impl Classical {
    setters! {
        /// Sets `η₁`, in (0, 1). The default is 0.25.
        successful: f64 = fraction;
        /// Sets `γ₁`, in (0, 1). The default is 0.5.
        shrink: f64 = fraction;
        /// Sets `γ₂`, above 1. The default is 2.
        growth: f64 = above_one;
        /// Sets `Δ_max`, positive. The default is 50.
        largest: f64 = positive;
    }

    /// Sets `γ₀`, in (0, 1]. The default is 1, which is rule (28); less is rule (48).
    ///
    /// # Errors
    /// If the value is out of this range.
    pub fn untrusted_shrink(mut self, value: f64) -> Result<Self, PolicyError> {
        let holds = value > 0.0 && value <= 1.0;
        self.untrusted_shrink = error::require("untrusted_shrink", value, holds, "in (0, 1]")?;
        Ok(self)
    }

    /// The constants of Gao, Cao and Yang (2018), who give no largest radius.
    pub(super) const GAO_CAO_YANG: Self =
        Self { successful: 0.75, shrink: 0.4, growth: 2.0, largest: 1e10, untrusted_shrink: 1.0 };
}

impl Radius for Classical {
    fn update(&mut self, progress: &Progress) -> Region {
        let radius = progress.region.radius;
        let next = if progress.ratio >= self.successful {
            radius.max(self.growth * progress.step_length.min(radius))
        } else if progress.trusted {
            self.shrink * radius
        } else {
            self.untrusted_shrink * radius
        };
        Region::new(next.min(self.largest))
    }
}
