use super::{Candidates, Geometry, Standard};
use crate::Progress;
use crate::error::setters;

/// A quadratic's error from a point grows as this power of its distance.
const ERROR_ORDER: i32 = 3;

/// Conn, Scheinberg and Vicente's geometry management. After every step with `ρ < η₁`, the set must
/// be `Λ`-poised and within `reach` radii. That makes the model fully linear, or fully quadratic if
/// the set determines a quadratic. The radius rule is told whether the model that made the step met
/// this standard.
///
/// A new point replaces the one with the largest `|ℓⱼ| · max(1, dⱼ)³`, where `dⱼ` is its distance
/// in radii from the next center. A rejected point does so only if that exceeds 1.
///
/// Grapiglia, Yuan and Yuan (2014), Algorithm 1, Steps 4 and 5.
#[derive(Clone, Copy, Debug)]
pub struct FullyLinear {
    successful: f64,
    reach: f64,
    lambda: f64,
    takes_rejected: bool,
}

impl Default for FullyLinear {
    fn default() -> Self {
        Self { successful: 0.25, reach: 5.0, lambda: 100.0, takes_rejected: true }
    }
}

impl FullyLinear {
    setters! {
        /// Sets `η₁`, in (0, 1). The default is 0.25.
        successful: f64 = fraction;
        /// Sets the reach, above 1. The default is 5.
        reach: f64 = above_one;
        /// Sets `Λ`, above 1. The default is 100.
        lambda: f64 = above_one;
    }

    /// Keeps every rejected point out of a full set, as the paper's Step 4 does.
    #[must_use]
    pub fn without_rejected(self) -> Self {
        Self { takes_rejected: false, ..self }
    }
}

impl Geometry for FullyLinear {
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize> {
        let Candidates { lagrange, from_center, from_new, accepted, .. } = *candidates;
        if !(accepted || self.takes_rejected) {
            return None;
        }
        let (distances, least) = if accepted { (from_new, 0.0) } else { (from_center, 1.0) };
        candidates.best(least, |j| lagrange[j].abs() * distances[j].max(1.0).powi(ERROR_ORDER))
    }

    fn standard(&self) -> Standard {
        Standard::new(self.reach, self.lambda)
    }

    fn inspects(&self, progress: &Progress) -> bool {
        progress.ratio < self.successful
    }

    fn judges_before_entry(&self) -> bool {
        true
    }
}
