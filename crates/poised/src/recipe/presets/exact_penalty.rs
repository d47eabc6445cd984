//! Grapiglia, Yuan and Yuan (2014), Algorithm 4. `docs/methods/exact-penalty.md` describes it.

use poised_policy::geometry::FullyLinear;
use poised_policy::penalty::{AdditivePenalty, SteeredPenalty};

use crate::recipe::Scope;
use crate::{Method, Recipe};

pub(super) fn recipe() -> Recipe {
    Recipe {
        method: Method::ExactPenalty,
        scope: Scope::EVERYTHING,
        ..super::composite_lp::recipe()
    }
    .penalty(SteeredPenalty::default())
}

pub(super) fn printed() -> Recipe {
    recipe().geometry(FullyLinear::default().without_rejected()).penalty(AdditivePenalty::default())
}
