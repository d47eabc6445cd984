//! Grapiglia, Yuan and Yuan (2014), Algorithm 4. `docs/methods/exact-penalty.md` describes it.

use poised_policy::penalty::SteeredPenalty;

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
