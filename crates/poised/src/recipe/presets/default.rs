//! `default`. `docs/methods/default.md` describes it.

use poised_policy::acceptance::AnyDecrease;
use poised_policy::geometry::DistanceWeighted;
use poised_policy::penalty::MultiplierPenalty;
use poised_policy::radius::TwoLevel;
use poised_policy::recovery::Stay;
use poised_policy::reference::Monotone;

use crate::recipe::{Choice, Scope, part};
use crate::{Method, ModelKind, Recipe, SecantKind, StepKind};

/// Short probes give a gradient that curvature has not spoilt, so that the first steps, which may be
/// a whole scale long, lead downhill.
const FIRST_PROBES: f64 = 0.05;

pub(super) fn recipe() -> Recipe {
    Recipe {
        method: Method::Default,
        scope: Scope::EVERYTHING,
        model: Choice::Kind(ModelKind::Adaptive),
        secant: SecantKind::Bfgs,
        step: Choice::Kind(StepKind::Exact),
        scales: true,
        initial_radius: 1.0,
        probe_share: FIRST_PROBES,
        final_radius: 1e-7,
        reference: part!(Monotone::default()),
        acceptance: part!(AnyDecrease::default()),
        prefers_filter: true,
        recovery: part!(Stay::default()),
        radius: part!(TwoLevel::default()),
        geometry: part!(DistanceWeighted::default()),
        criticality: None,
        penalty: part!(MultiplierPenalty::default()),
        raw_measure: false,
    }
}
