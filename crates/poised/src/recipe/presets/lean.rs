//! `lean`: a model and a step that take O(n²) work, with policies that suit its few points.

use poised_policy::geometry::DistanceWeighted;
use poised_policy::radius::TwoLevel;

use crate::recipe::Scope;
use crate::{Method, ModelKind, Recipe, StepKind};

pub(super) fn recipe() -> Recipe {
    Recipe {
        method: Method::Lean,
        scope: Scope::SCALAR,
        probe_share: 1.0,
        ..Method::Default
            .recipe()
            .model(ModelKind::LeastChange)
            .step(StepKind::Truncated)
            .radius(TwoLevel::cautious())
            .geometry(DistanceWeighted::eager())
    }
}
