use super::{Candidates, Geometry, Standard};
use crate::Progress;
use crate::error::setters;

/// Lets failed steps repair the set, so that no evaluation is spent on the geometry alone. The new
/// point `x⁺` replaces the `yⱼ` with the largest `‖yⱼ − x⁺‖² |ℓⱼ(x⁺)|` among
///
/// 1. all points, if it is accepted;
/// 2. otherwise the far points: more than `β` radii from the center, with `ℓⱼ(x⁺) ≠ 0`;
/// 3. or, if there is none, the near points with `|ℓⱼ(x⁺)| > Λ`, except the center.
///
/// If there is none either, the new point is discarded, and the failure is put down to the radius.
/// The set is inspected only after an iteration that gave no trial value.
///
/// Zheng and Zhou (2016), Algorithm 2.1, Steps 4b to 4e.
#[derive(Clone, Copy, Debug)]
pub struct SelfCorrecting {
    reach: f64,
    lambda: f64,
    prefers_farthest: bool,
}

/// A Lagrange value up to this size counts as zero: the exchange would cost the set half its
/// digits.
const NEGLIGIBLE: f64 = 1e-8;

impl Default for SelfCorrecting {
    fn default() -> Self {
        Self { reach: 2.0, lambda: 2.0, prefers_farthest: false }
    }
}

impl SelfCorrecting {
    setters! {
        /// Sets `β`, above 1. The default is 2.
        reach: f64 = above_one;
        /// Sets `Λ`, above 1. The default is 2.
        lambda: f64 = above_one;
    }

    /// Replaces the point farthest from the center whenever it is among those that may leave. The
    /// paper allows any of them, and a wedge step keeps this one's `|ℓⱼ(x⁺)|` large.
    #[must_use]
    pub fn farthest_first(self) -> Self {
        Self { prefers_farthest: true, ..self }
    }
}

impl Geometry for SelfCorrecting {
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize> {
        let Candidates { lagrange, from_center, from_new, center, accepted } = *candidates;
        // Of equally far points it is the first, as for the wedge step.
        let farthest = (0..from_center.len())
            .reduce(|best, j| if from_center[j] > from_center[best] { j } else { best })
            .filter(|&j| self.prefers_farthest && j != center && lagrange[j].abs() > NEGLIGIBLE);
        let among = |belongs: &dyn Fn(usize) -> bool| {
            let score = |j: usize| from_new[j].powi(2) * lagrange[j].abs();
            let highest = || candidates.best(0.0, |j| if belongs(j) { score(j) } else { 0.0 });
            farthest.filter(|&j| belongs(j)).or_else(highest)
        };
        if accepted {
            return among(&|_| true);
        }
        among(&|j| from_center[j] > self.reach && lagrange[j].abs() > NEGLIGIBLE)
            .or_else(|| among(&|j| lagrange[j].abs() > self.lambda))
    }

    fn standard(&self) -> Standard {
        Standard::new(self.reach, self.lambda)
    }

    fn inspects(&self, progress: &Progress) -> bool {
        progress.ratio == f64::NEG_INFINITY
    }
}
