//! Gao, Cao and Yang (2018), Algorithm 4. `docs/methods/nonmonotone-filter.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::ConvexFilter;
use poised_policy::criticality::CriticalityLoop;
use poised_policy::geometry::FullyLinear;
use poised_policy::radius::MeasureGated;
use poised_policy::reference::WeightedMean;

use crate::{Method, ModelKind, Recipe, StepKind};

pub(super) fn recipe() -> Result<Recipe, PolicyError> {
    let criticality = CriticalityLoop::default().threshold(1e-8)?.proportion(0.5)?.rebound(0.3)?;
    Ok(Recipe { initial_radius: 2.0, ..super::classical::recipe(Method::NonmonotoneFilter) }
        .model(ModelKind::Growing)
        .step(StepKind::Cube)
        .reference(WeightedMean::default().memory(2)?)
        .acceptance(ConvexFilter::default().headroom(0.0)?)
        .radius(MeasureGated::default())
        .geometry(FullyLinear::default().successful(0.75)?.lambda(1e4)?)
        .criticality(criticality))
}
