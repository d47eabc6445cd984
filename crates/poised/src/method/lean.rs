//! `lean`: the policies of `default` on a model and a step that take O(n²) work.

use super::recipe::Scope;
use crate::{Method, ModelKind, Recipe, StepKind};

pub(super) fn recipe() -> Recipe {
    Recipe {
        method: Method::Lean,
        scope: Scope::SCALAR,
        ..Method::Default.recipe().model(ModelKind::LeastChange).step(StepKind::Truncated)
    }
}
