//! The sizes beyond which a problem is refused.

use super::{Choice, Recipe};
use crate::domain::{Domain, MOST_DENSE};
use crate::problem::Problem;
use crate::{Error, ModelKind, StepKind};

/// The most points of a model. Its factorization stores about seven square matrices of that order,
/// which is 4 GB at this size.
const MOST_POINTS: usize = 8400;

/// Refuses a problem that the recipe could not hold in memory, or take steps on in reasonable time.
pub(super) fn check(problem: &Problem, recipe: &Recipe, domain: &Domain) -> Result<(), Error> {
    let (n, method) = (domain.dimension(), recipe.method);
    let quadratic = (n + 1).saturating_mul(n + 2) / 2;
    let reason = if problem.uses_gradient() && matches!(recipe.model, Choice::Kind(_)) {
        let is_dense = matches!(
            recipe.step,
            Choice::Kind(
                StepKind::Interior
                    | StepKind::PrintedInterior
                    | StepKind::Wedge
                    | StepKind::Linearized
            )
        );
        if n > MOST_DENSE && !domain.is_box() {
            format!(
                "it has {n} free variables, and the limit with linear constraints is {MOST_DENSE}; \
                 substitute the constraints into the function, or use bounds"
            )
        } else if n > MOST_DENSE && is_dense {
            format!(
                "it has {n} free variables, and the limit for the steps of `{method}` is \
                 {MOST_DENSE}; use `default`"
            )
        } else {
            return Ok(());
        }
    } else if n > MOST_DENSE {
        format!(
            "it has {n} free variables, and the limit without a gradient is {MOST_DENSE}; fix some \
             by equal bounds, or give the gradient of a scalar objective with no nonlinear constraint"
        )
    } else if matches!(recipe.model, Choice::Kind(ModelKind::FullQuadratic))
        && quadratic > MOST_POINTS
    {
        format!(
            "a full quadratic model of {n} variables has {quadratic} points, and more than \
             {MOST_POINTS} would take over 4 GB of memory; use `default` or `lean`"
        )
    } else {
        return Ok(());
    };
    Err(Error::TooLarge { reason })
}

/// The kind of step for `n` variables. Above `MOST_DENSE`, matrix-free conjugate gradients replace
/// the exact solver.
pub(super) fn step_for(step: StepKind, n: usize) -> StepKind {
    if step == StepKind::Exact && n > MOST_DENSE { StepKind::Converged } else { step }
}
