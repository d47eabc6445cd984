use super::Radius;
use crate::{Progress, Region};

/// A radius `Δ` that follows the steps, above a resolution `r` that only falls. With `‖s‖` the
/// step's length,
///
/// ```text
/// Δ⁺ = max(Δ/2, growth · ‖s‖)   if ρ > 0.7
///      max(Δ/2, ‖s‖)            if ρ > 0.1
///      min(Δ/2, ‖s‖)            otherwise
/// ```
///
/// and never less than `r`. A poor step at `Δ = r` on a trusted model refines `r`. Keeping the
/// points about `r` apart keeps the model sound. The two levels are Powell's, from UOBYQA (2002).
#[derive(Clone, Copy, Debug)]
pub struct TwoLevel {
    growth: f64,
    refinement: f64,
}

impl Default for TwoLevel {
    fn default() -> Self {
        Self { growth: 3.0, refinement: 0.3 }
    }
}

impl Radius for TwoLevel {
    fn update(&mut self, progress: &Progress) -> Region {
        let Progress { region: Region { radius, resolution }, step_length, ratio, .. } = *progress;
        let next = if ratio > 0.7 {
            (0.5 * radius).max(self.growth * step_length)
        } else if ratio > 0.1 {
            (0.5 * radius).max(step_length)
        } else if radius > resolution || !progress.trusted {
            (0.5 * radius).min(step_length)
        } else {
            return Region::with_resolution(0.5 * resolution, self.refinement * resolution);
        };
        Region::with_resolution(next, resolution)
    }

    fn shortest_step(&self, region: Region) -> f64 {
        0.1 * region.resolution
    }
}
