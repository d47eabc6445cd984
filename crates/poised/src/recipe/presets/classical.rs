//! Conn, Scheinberg and Vicente's method. Each paper's preset replaces some of its parts.

use poised_policy::acceptance::RatioTest;
use poised_policy::criticality::CriticalityLoop;
use poised_policy::geometry::FullyLinear;
use poised_policy::penalty::AdditivePenalty;
use poised_policy::radius::Classical;
use poised_policy::recovery::Stay;
use poised_policy::reference::Monotone;

use crate::recipe::{Choice, Scope, part};
use crate::{Method, ModelKind, Recipe, SecantKind, StepKind};

pub(super) fn recipe(method: Method) -> Recipe {
    Recipe {
        method,
        scope: Scope::SCALAR,
        model: Choice::Kind(ModelKind::Linear),
        secant: SecantKind::Bfgs,
        step: Choice::Kind(StepKind::Exact),
        scales: false,
        initial_radius: 1.0,
        probe_share: 1.0,
        final_radius: 1e-8,
        reference: part!(Monotone::default()),
        acceptance: part!(RatioTest::default()),
        prefers_filter: false,
        recovery: part!(Stay::default()),
        radius: part!(Classical::default()),
        geometry: part!(FullyLinear::default()),
        criticality: Some(part!(CriticalityLoop::default())),
        penalty: part!(AdditivePenalty::default()),
        raw_measure: false,
    }
}
