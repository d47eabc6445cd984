use super::Radius;
use crate::error::setters;
use crate::{Placement, Progress, Region};

/// The rule that goes with [`SelfCorrecting`](crate::geometry::SelfCorrecting) geometry. A success
/// (`ρ ≥ η₁`) gives `max(Δ, γ₂ ‖s‖)`. After a failure the radius depends on the trial point:
///
/// | the point | `Δ⁺` |
/// | --- | --- |
/// | joined a growing set | `γ₁ Δ` while `Δ > Δ_switch`, then `Δ` |
/// | replaced another | as [`OnCorrection`] says |
/// | was discarded | `γ₁ Δ` if the model is trusted, else `Δ` |
///
/// Zheng and Zhou (2016), Algorithm 2.1, Step 4.
#[derive(Clone, Copy, Debug)]
pub struct ByPlacement {
    on_correction: OnCorrection,
    successful: f64,
    shrink: f64,
    growth: f64,
    switch: f64,
}

/// What a failed step does to the radius when its point has improved the geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnCorrection {
    /// It shrinks, as in Zheng and Zhou's Steps 4c and 4d.
    #[default]
    Shrink,
    /// It stays, as in the method of Scheinberg and Toint on which they build.
    Keep,
}

impl Default for ByPlacement {
    fn default() -> Self {
        Self::new(OnCorrection::default())
    }
}

impl ByPlacement {
    /// The rule in one of its two readings.
    pub fn new(on_correction: OnCorrection) -> Self {
        Self { on_correction, successful: 0.1, shrink: 0.5, growth: 2.0, switch: 1e-2 }
    }

    setters! {
        /// Sets `η₁`, in (0, 1). The default is 0.1.
        successful: f64 = fraction;
        /// Sets `γ₁`, in (0, 1). The default is 0.5.
        shrink: f64 = fraction;
        /// Sets `γ₂`, above 1. The default is 2.
        growth: f64 = above_one;
        /// Sets `Δ_switch`, in (0, 1). The default is 0.01.
        switch: f64 = fraction;
    }
}

impl Radius for ByPlacement {
    fn update(&mut self, progress: &Progress) -> Region {
        let radius = progress.region.radius;
        if progress.ratio >= self.successful {
            return Region::new(radius.max(self.growth * progress.step_length.min(radius)));
        }
        let shrinks = match progress.placement {
            Placement::Added => radius > self.switch,
            Placement::Replaced => self.on_correction == OnCorrection::Shrink,
            Placement::Discarded => progress.trusted,
        };
        Region::new(if shrinks { self.shrink * radius } else { radius })
    }
}
