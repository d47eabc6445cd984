use super::{Candidates, Geometry, Standard};
use crate::Progress;

/// Replaces the point with the largest `|ℓⱼ| · max(1, dⱼ)^power`, where `ℓⱼ` is its Lagrange function
/// at the new point and `dⱼ` its distance in radii from the next center. It spends evaluations on
/// the geometry only before the resolution is refined, and then only on far points.
#[derive(Clone, Copy, Debug)]
pub struct DistanceWeighted {
    power: i32,
    reach: f64,
}

impl Default for DistanceWeighted {
    fn default() -> Self {
        Self { power: 6, reach: 10.0 }
    }
}

impl Geometry for DistanceWeighted {
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize> {
        let distances =
            if candidates.accepted { candidates.from_new } else { candidates.from_center };
        let mut best = (None, 0.0);
        for (index, (lagrange, distance)) in candidates.lagrange.iter().zip(distances).enumerate() {
            let score = lagrange.abs() * distance.max(1.0).powi(self.power);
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
        progress.ratio <= 0.1 && progress.region.radius <= progress.region.resolution
    }
}
