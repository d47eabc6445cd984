//! Gao and Cao (2018), Algorithm 1. `docs/methods/interior.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::{Armijo, Both, RatioTest};
use poised_policy::criticality::CriticalityLoop;
use poised_policy::geometry::FullyLinear;
use poised_policy::radius::{Classical, MeasureGated};
use poised_policy::recovery::Backtracking;

use crate::{Method, ModelKind, Recipe, StepKind};

pub(super) fn recipe() -> Result<Recipe, PolicyError> {
    let radius = Classical::default().successful(0.75)?.growth(1.5)?.largest(6.0)?;
    let criticality = CriticalityLoop::default().threshold(1e-8)?.proportion(0.5)?.rebound(0.25)?;
    Ok(Recipe { initial_radius: 2.0, ..super::classical::recipe(Method::Interior) }
        .model(ModelKind::FullQuadratic)
        .step(StepKind::Interior)
        .acceptance(Both::new(Armijo::default(), RatioTest::new(0.25, 0.75)?))
        .recovery(Backtracking::default().attempts(1)?)
        .radius(MeasureGated::new(radius))
        .geometry(FullyLinear::default().successful(0.75)?.reach(30.0)?.lambda(1e4)?)
        .criticality(criticality.shrink(0.3)?))
}
