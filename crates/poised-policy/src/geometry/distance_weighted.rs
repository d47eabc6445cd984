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

/// Replaces the point with the largest `|ℓⱼ| · max(½, dⱼ)¹⁰`, where `ℓⱼ` is its Lagrange function
/// at the new point and `dⱼ` its distance in radii from the next center: a far point misleads the
/// model more than a badly placed one. Geometry-improving evaluations replace only far points, only
/// while the model is inaccurate, and by default only when the radius is down to the resolution.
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
}
