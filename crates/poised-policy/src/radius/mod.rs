//! The size of the next trust region.

mod by_placement;
mod classical;
mod gradient_power;
mod measure_gated;
mod step_length;
mod two_level;

pub use by_placement::{ByPlacement, OnCorrection};
pub use classical::Classical;
pub use gradient_power::GradientPower;
pub use measure_gated::MeasureGated;
pub use step_length::StepLength;
pub use two_level::TwoLevel;

use crate::{Progress, Region};

/// Sizes the trust region.
pub trait Radius: Send {
    /// The region after an iteration. Repeated failures on a trusted model must drive its
    /// resolution to zero.
    fn update(&mut self, progress: &Progress) -> Region;

    /// Whether the rule reads the criticality measure, which may be costly.
    fn needs_measure(&self) -> bool {
        false
    }

    /// The region for the coming step, once the criticality `measure` at the center is known.
    fn before_step(&mut self, region: Region, measure: f64) -> Region {
        let _ = measure;
        region
    }

    /// The length up to which a step is not worth an evaluation.
    fn shortest_step(&self, region: Region) -> f64 {
        let _ = region;
        0.0
    }

    /// Forgets earlier iterations, because the trust region has been reset.
    fn reset(&mut self) {}
}
