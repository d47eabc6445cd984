use std::ops::Range;

use super::Radius;
use crate::{Progress, Region};

/// The factor on `‖s‖` after a good step, which leaves room to go further along a valley.
const GROWTH: f64 = 1.7;
/// The factor after an accurately predicted step, where the model may hold much further.
const BOLD_GROWTH: f64 = 3.0;
/// The new radius is at most `SHRINKAGE · Δ` after a poor step, and at least that after any other.
const SHRINKAGE: f64 = 0.43;
/// The factor that refines the resolution. A smaller one would make all points too far away at
/// once.
const REFINEMENT: f64 = 0.25;
/// The shortest step worth an evaluation, in resolutions. A good model gains from very short ones.
const SHORTEST: f64 = 0.015;
/// The factor on `‖s‖` after a fair step, which was near the limit of the model's accuracy.
const FAIR_SHARE: f64 = 0.8;
/// After a poor step the radius is at most this times `‖s‖`, so that a short poor step shrinks a
/// wide region at once.
const POOR_SHARE: f64 = 1.5;
/// The ratios of an accurate prediction. One far above 1 is luck, and earns no bold growth.
const ACCURATE_RATIOS: Range<f64> = 0.9..1.1;
/// The least ratio of a good step, as in Powell's methods.
const GOOD_RATIO: f64 = 0.7;
/// The radius after a refinement, in old resolutions. It is above the new one, so that one poor
/// step does not refine again.
const REFINED_RADIUS: f64 = 0.5;
/// The factors and the shortest step for a model on few points, which needs them evenly spaced.
const CAUTIOUS_FACTORS: [f64; 4] = [2.0, 2.0, 1.0, 1.0];
const CAUTIOUS_SHORTEST: f64 = 0.1;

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
        Self { factors: CAUTIOUS_FACTORS, shortest: CAUTIOUS_SHORTEST }
    }
}

impl Radius for TwoLevel {
    fn update(&mut self, progress: &Progress) -> Region {
        let Progress { region: Region { radius, resolution }, step_length, ratio, .. } = *progress;
        let [accurate, good, fair, poor] = self.factors;
        let next = if !progress.is_poor() {
            let factor = match ratio {
                _ if ACCURATE_RATIOS.contains(&ratio) => accurate,
                GOOD_RATIO.. => good,
                _ => fair,
            };
            (SHRINKAGE * radius).max(factor * step_length)
        } else if radius > resolution || !progress.trusted {
            (SHRINKAGE * radius).min(poor * step_length)
        } else {
            return Region::with_resolution(REFINED_RADIUS * resolution, REFINEMENT * resolution);
        };
        Region::with_resolution(next, resolution)
    }

    fn shortest_step(&self, region: Region) -> f64 {
        self.shortest * region.resolution
    }
}
