use super::{Acceptance, GradientFilter, Needs, Trial};
use crate::error::setters;

/// The initial `f_sup` is at most `f₀ + RELATIVE_HEADROOM · |f₀|`, so that it scales with a tiny
/// objective.
const RELATIVE_HEADROOM: f64 = 1e6;

/// Lets a [`GradientFilter`] overrule the ratio while the model is convex, even uphill:
///
/// 1. Reject if `f⁺ > f_sup`, which starts at `f₀ + min(10⁶ |f₀|, headroom)`.
/// 2. If `ρ ≥ η₁`, accept. If the model is not convex, also set `f_sup = f⁺` and empty the filter.
/// 3. Otherwise accept if the model is convex and the filter admits the projected gradient.
///
/// Gao, Cao and Yang (2018), Algorithm 4, Steps 5 and 6.
#[derive(Clone, Debug)]
pub struct ConvexFilter {
    successful: f64,
    headroom: f64,
    filter: GradientFilter,
    ceiling: Option<f64>,
}

impl Default for ConvexFilter {
    fn default() -> Self {
        Self::new(GradientFilter::default())
    }
}

impl ConvexFilter {
    /// The rule with this filter.
    pub fn new(filter: GradientFilter) -> Self {
        Self { successful: 0.75, headroom: 1000.0, filter, ceiling: None }
    }

    setters! {
        /// Sets `η₁`, in (0, 1). The default is 0.75.
        successful: f64 = fraction;
        /// Sets how far above the first value the search may go, at least 0. The default is 1000.
        headroom: f64 = nonnegative;
    }
}

impl Acceptance for ConvexFilter {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        let center = trial.merit.before;
        let first = center + (RELATIVE_HEADROOM * center.abs()).min(self.headroom);
        // A rising penalty can lift the center itself above the ceiling.
        let is_below = trial.merit.after <= self.ceiling.get_or_insert(first).max(center);
        if !is_below {
            return false;
        }
        if trial.ratio >= self.successful {
            if !trial.convex {
                self.ceiling = Some(trial.merit.after);
                self.filter.clear();
            }
            return true;
        }
        trial.convex && self.filter.admit(trial.gradient)
    }

    fn needs(&self, ratio: f64) -> Needs {
        Needs { gradient: ratio < self.successful, convexity: true, trust: false }
    }

    fn reset(&mut self) {
        self.ceiling = None;
        self.filter.clear();
    }
}
