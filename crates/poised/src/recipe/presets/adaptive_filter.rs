//! Wang, Ding and Qu (2020), Algorithm 1. `docs/methods/adaptive-filter.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::MarginalFilter;
use poised_policy::criticality::SmallGradient;
use poised_policy::radius::GradientPower;
use poised_policy::recovery::FixedStep;
use poised_policy::reference::MaxBlend;

use crate::{Method, ModelKind, Recipe, SecantKind, StepKind};

pub(super) fn recipe() -> Recipe {
    super::classical::recipe(Method::AdaptiveFilter)
        .model(ModelKind::Growing)
        .secant(SecantKind::Modified)
        .step(StepKind::Converged)
        .reference(MaxBlend::default())
        .acceptance(MarginalFilter::default())
        .recovery(FixedStep::default())
        .radius(GradientPower::default())
        .criticality(SmallGradient::default())
}

/// The paper does not give the damping `δ`. Without safeguards, a small one moves the search uphill
/// less often.
pub(super) fn printed() -> Result<Recipe, PolicyError> {
    Ok(recipe()
        .secant(SecantKind::PrintedModified)
        .recovery(FixedStep::default().damping(0.05)?.unguarded())
        .radius(GradientPower::default().unguarded()))
}
