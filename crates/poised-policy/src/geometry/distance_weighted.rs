use super::{Candidates, Geometry, Standard};
use crate::Progress;

/// The power of the distance. It is high, so the Lagrange value decides only among points about
/// equally far, or where it nearly vanishes.
const POWER: i32 = 10;
/// A point beyond this many radii is too far. The limit is generous, since ordinary steps replace
/// far points at no extra cost.
const REACH_RADII: f64 = 18.0;
/// The same for a model on few points, each of which weighs more in the gradient.
const EAGER_REACH_RADII: f64 = 4.0;
/// Points within this many radii are equally near, so that only their Lagrange values count.
const NEAR: f64 = 0.5;

/// A model whose `Progress::model_error` is at most this needs no repair, however far its points
/// are.
const ACCURATE: f64 = 0.1;

/// Steps alone renew the gradient slowly when there are many variables, because they keep to a few
/// directions. So each step is followed by one slope probe for every `VARIABLES_PER_PROBE`
/// variables. Below `LEAST_PROBED` variables, probes cost more evaluations than they save.
const VARIABLES_PER_PROBE: usize = 10;
const LEAST_PROBED: usize = 14;

/// Replaces the point with the largest `|ℓⱼ| · max(½, dⱼ)¹⁰`, where `ℓⱼ` is its Lagrange function
/// at the new point and `dⱼ` its distance in radii from the next center: a far point misleads the
/// model more than a badly placed one. Geometry-improving evaluations replace only far points, only
/// while the model is inaccurate, and by default only when the radius is down to the resolution.
///
/// From 14 variables on, the default also follows each step with `n / 10`
/// [slope probes](Geometry::slope_probes).
#[derive(Clone, Copy, Debug)]
pub struct DistanceWeighted {
    reach: f64,
    eager: bool,
}

impl Default for DistanceWeighted {
    fn default() -> Self {
        Self { reach: REACH_RADII, eager: false }
    }
}

impl DistanceWeighted {
    /// For a model on few points: keeps them nearer, and looks for a far one after every poor step.
    pub fn eager() -> Self {
        Self { reach: EAGER_REACH_RADII, eager: true }
    }
}

impl Geometry for DistanceWeighted {
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize> {
        let distances =
            if candidates.accepted { candidates.from_new } else { candidates.from_center };
        let mut best = (None, 0.0);
        for (index, (lagrange, distance)) in candidates.lagrange.iter().zip(distances).enumerate() {
            let score = lagrange.abs() * distance.max(NEAR).powi(POWER);
            if score > best.1 && (candidates.accepted || index != candidates.center) {
                best = (Some(index), score);
            }
        }
        best.0
    }

    fn standard(&self) -> Standard {
        Standard::new(self.reach, f64::INFINITY)
    }

    fn inspects(&self, progress: &Progress) -> bool {
        let is_due = self.eager || progress.region.radius <= progress.region.resolution;
        is_due && progress.is_poor() && progress.model_error > ACCURATE
    }

    fn slope_probes(&self, progress: &Progress, dimension: usize) -> usize {
        let was_evaluated = progress.ratio.is_finite();
        let is_due = was_evaluated && !self.eager && dimension >= LEAST_PROBED;
        if is_due { dimension / VARIABLES_PER_PROBE } else { 0 }
    }
}
