//! Zheng and Zhou (2016), Algorithm 2.1. `docs/methods/wedge.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::RatioTest;
use poised_policy::criticality::FallingThreshold;
use poised_policy::geometry::SelfCorrecting;
use poised_policy::radius::{ByPlacement, OnCorrection};
use poised_policy::reference::ZhangHager;

use crate::{Method, ModelKind, Recipe, StepKind};

pub(super) fn recipe() -> Result<Recipe, PolicyError> {
    Ok(super::classical::recipe(Method::Wedge)
        .model(ModelKind::Growing)
        .step(StepKind::Wedge)
        .reference(ZhangHager::default().decay(0.3)?)
        .acceptance(RatioTest::new(0.1, 0.1)?)
        .radius(ByPlacement::new(OnCorrection::Shrink))
        .geometry(SelfCorrecting::default().farthest_first())
        .criticality(FallingThreshold::default()))
}

pub(super) fn printed() -> Result<Recipe, PolicyError> {
    Ok(recipe()?.criticality(FallingThreshold::default().unguarded()))
}
