//! Grapiglia, Yuan and Yuan (2014), Algorithm 1. `docs/methods/composite-lp.md` describes it.

use poised_policy::criticality::{CriticalityLoop, UntilSlow};
use poised_policy::geometry::FullyLinear;

use crate::recipe::Scope;
use crate::{Method, Recipe, StepKind};

pub(super) fn recipe() -> Recipe {
    let scope = Scope { components: true, ..Scope::SCALAR };
    Recipe { scope, ..super::classical::recipe(Method::CompositeLp) }.step(StepKind::Linearized)
}

/// The printed method stops by the two tests of the paper's formula (94).
pub(super) fn printed() -> Recipe {
    Recipe { final_radius: 1e-4, ..recipe() }
        .geometry(FullyLinear::default().without_rejected())
        .criticality(UntilSlow::new(CriticalityLoop::default()))
}
