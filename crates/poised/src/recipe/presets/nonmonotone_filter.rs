//! Gao, Cao and Yang (2018), Algorithm 4. `docs/methods/nonmonotone-filter.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::ConvexFilter;
use poised_policy::criticality::CriticalityLoop;
use poised_policy::geometry::FullyLinear;
use poised_policy::radius::MeasureGated;
use poised_policy::reference::WeightedMean;

use crate::{Method, ModelKind, Recipe, StepKind};

/// The paper's `η₁` and `ε`.
const SUCCESSFUL: f64 = 0.75;
const SMALL_MEASURE: f64 = 1e-8;

pub(super) fn recipe() -> Result<Recipe, PolicyError> {
    Ok(Recipe { initial_radius: 2.0, ..super::classical::recipe(Method::NonmonotoneFilter) }
        .model(ModelKind::Growing)
        .step(StepKind::Cube)
        .reference(WeightedMean::default().memory(2)?)
        .acceptance(ConvexFilter::default().headroom(0.0)?)
        .radius(MeasureGated::default())
        .geometry(FullyLinear::default().successful(SUCCESSFUL)?.lambda(1e4)?)
        .criticality(criticality()?))
}

/// The paper's Step 2 stops at a radius below `ε`. The final radius is 0 so as not to stop first.
pub(super) fn printed() -> Result<Recipe, PolicyError> {
    Ok(Recipe { final_radius: 0.0, ..recipe()? }
        .acceptance(ConvexFilter::default())
        .criticality(criticality()?.tolerance(SMALL_MEASURE)?.poor_ratio(SUCCESSFUL)?))
}

fn criticality() -> Result<CriticalityLoop, PolicyError> {
    CriticalityLoop::default().threshold(SMALL_MEASURE)?.proportion(0.5)?.rebound(0.3)
}
