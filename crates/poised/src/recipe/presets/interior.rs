//! Gao and Cao (2018), Algorithm 1. `docs/methods/interior.md` describes it.

use poised_policy::PolicyError;
use poised_policy::acceptance::{Armijo, Both, RatioTest};
use poised_policy::criticality::CriticalityLoop;
use poised_policy::geometry::FullyLinear;
use poised_policy::radius::{Classical, MeasureGated};
use poised_policy::recovery::Backtracking;

use crate::{Method, ModelKind, Recipe, StepKind};

/// The paper's `η₁` and `ε`.
const SUCCESSFUL: f64 = 0.75;
const SMALL_MEASURE: f64 = 1e-8;

/// The paper's line search never ends if the step is an ascent direction of the true function. This
/// many backtracks shorten it to 1e-7 of its length, where any decrease is mostly rounding.
const MOST_BACKTRACKS: usize = 10;

pub(super) fn recipe() -> Result<Recipe, PolicyError> {
    let radius = Classical::default().successful(SUCCESSFUL)?.growth(1.5)?.largest(6.0)?;
    Ok(Recipe { initial_radius: 2.0, ..super::classical::recipe(Method::Interior) }
        .model(ModelKind::FullQuadratic)
        .step(StepKind::Interior)
        .acceptance(Both::new(Armijo::default(), RatioTest::new(0.25, SUCCESSFUL)?))
        .recovery(Backtracking::default().attempts(1)?)
        .radius(MeasureGated::new(radius))
        .geometry(geometry()?)
        .criticality(criticality()?))
}

/// The paper's Step 3(b) stops at a radius below `ε`. The final radius is 0 so as not to stop
/// first.
pub(super) fn printed() -> Result<Recipe, PolicyError> {
    Ok(Recipe { final_radius: 0.0, ..recipe()? }
        .step(StepKind::PrintedInterior)
        .recovery(Backtracking::default().attempts(MOST_BACKTRACKS)?)
        .geometry(geometry()?.without_rejected())
        .criticality(criticality()?.tolerance(SMALL_MEASURE)?.poor_ratio(SUCCESSFUL)?))
}

fn geometry() -> Result<FullyLinear, PolicyError> {
    FullyLinear::default().successful(SUCCESSFUL)?.reach(30.0)?.lambda(1e4)
}

fn criticality() -> Result<CriticalityLoop, PolicyError> {
    CriticalityLoop::default().threshold(SMALL_MEASURE)?.proportion(0.5)?.rebound(0.25)?.shrink(0.3)
}
