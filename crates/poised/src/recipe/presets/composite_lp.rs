//! Grapiglia, Yuan and Yuan (2014), Algorithm 1. `docs/methods/composite-lp.md` describes it.

use crate::recipe::Scope;
use crate::{Method, Recipe, StepKind};

pub(super) fn recipe() -> Recipe {
    let scope = Scope { components: true, ..Scope::SCALAR };
    Recipe { scope, ..super::classical::recipe(Method::CompositeLp) }.step(StepKind::Linearized)
}
