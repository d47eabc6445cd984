use super::{Acceptance, GradientFilter, Needs, Trial};
use crate::error::setters;

/// Moves if `ρ ≥ μ₁`, and leaves a step with `0 < ρ < μ₁` to a [`GradientFilter`].
///
/// Wang, Ding and Qu (2020), Algorithm 1, Step 4.
#[derive(Clone, Debug)]
pub struct MarginalFilter {
    successful: f64,
    filter: GradientFilter,
}

impl Default for MarginalFilter {
    fn default() -> Self {
        Self::new(GradientFilter::default())
    }
}

impl MarginalFilter {
    /// The rule with this filter.
    pub fn new(filter: GradientFilter) -> Self {
        Self { successful: 0.25, filter }
    }

    setters! {
        /// Sets `μ₁`, in (0, 1). The default is 0.25.
        successful: f64 = fraction;
    }

    fn is_marginal(&self, ratio: f64) -> bool {
        ratio > 0.0 && ratio < self.successful
    }
}

impl Acceptance for MarginalFilter {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        trial.ratio >= self.successful
            || (self.is_marginal(trial.ratio) && self.filter.admit(trial.gradient))
    }

    fn needs(&self, ratio: f64) -> Needs {
        Needs { gradient: self.is_marginal(ratio), ..Needs::default() }
    }

    fn reset(&mut self) {
        self.filter.clear();
    }
}
