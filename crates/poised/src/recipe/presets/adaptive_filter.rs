//! Wang, Ding and Qu (2020), Algorithm 1. `docs/methods/adaptive-filter.md` describes it.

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

pub(super) fn printed() -> Recipe {
    recipe()
        .secant(SecantKind::PrintedModified)
        .recovery(FixedStep::default().unguarded())
        .radius(GradientPower::default().unguarded())
}
