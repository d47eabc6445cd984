use super::Radius;
use crate::{Progress, Region};

const GROWTH: f64 = 1.7;
const BOLD_GROWTH: f64 = 3.0;
const SHRINKAGE: f64 = 0.43;
const REFINEMENT: f64 = 0.25;
const SHORTEST: f64 = 0.015;
const FAIR_SHARE: f64 = 0.8;
const POOR_SHARE: f64 = 1.5;

/// A radius `Δ` that follows the steps, above a resolution `r` that only falls. With `‖s‖` the
/// step's length, the default is
///
/// ```text
/// Δ⁺ = max(0.43 Δ, 3 ‖s‖)     if |ρ − 1| < 0.1
///      max(0.43 Δ, 1.7 ‖s‖)   if ρ > 0.7
///      max(0.43 Δ, 0.8 ‖s‖)   if ρ > 0.2
///      min(0.43 Δ, 1.5 ‖s‖)   otherwise
/// ```
///
/// and never less than `r`. A poor step at `Δ = r` on a trusted model refines `r`. The two levels
/// are Powell's, from UOBYQA (2002); the constants are tuned on whole suites of problems.
#[derive(Clone, Copy, Debug)]
pub struct TwoLevel {
    /// The factors on the step's length, from the best ratios to the worst.
    factors: [f64; 4],
    /// The shortest step worth an evaluation, in resolutions.
    shortest: f64,
}

impl Default for TwoLevel {
    fn default() -> Self {
        Self { factors: [BOLD_GROWTH, GROWTH, FAIR_SHARE, POOR_SHARE], shortest: SHORTEST }
    }
}

impl TwoLevel {
    /// Constants for a model on few points, which very short or long steps would spoil.
    pub fn cautious() -> Self {
        Self { factors: [2.0, 2.0, 1.0, 1.0], shortest: 0.1 }
    }
}

impl Radius for TwoLevel {
    fn update(&mut self, progress: &Progress) -> Region {
        let Progress { region: Region { radius, resolution }, step_length, ratio, .. } = *progress;
        let [accurate, good, fair, poor] = self.factors;
        let next = if !progress.is_poor() {
            let factor = match ratio {
                0.9..1.1 => accurate,
                0.7.. => good,
                _ => fair,
            };
            (SHRINKAGE * radius).max(factor * step_length)
        } else if radius > resolution || !progress.trusted {
            (SHRINKAGE * radius).min(poor * step_length)
        } else {
            return Region::with_resolution(0.5 * resolution, REFINEMENT * resolution);
        };
        Region::with_resolution(next, resolution)
    }

    fn shortest_step(&self, region: Region) -> f64 {
        self.shortest * region.resolution
    }
}
