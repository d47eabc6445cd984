//! The sizes beyond which a problem is refused.

use crate::problem::Problem;
use crate::space::Space;
use crate::{Error, ModelKind, Recipe, StepKind};

/// The most free variables for work that is cubic in their number.
pub(crate) const MOST_DENSE: usize = 1000;

/// The most points of a model. Its factorization takes about seven square matrices, so 4 GB at this
/// size.
const MOST_POINTS: usize = 8400;

/// Refuses a problem that the recipe could not hold in memory, or take steps on in reasonable time.
pub(crate) fn check(problem: &Problem, recipe: &Recipe, space: &Space) -> Result<(), Error> {
    let (n, method) = (space.dimension(), recipe.method);
    let quadratic = (n + 1).saturating_mul(n + 2) / 2;
    let reason = if problem.uses_gradient() {
        let is_dense = !matches!(
            step_for(recipe.step, n),
            StepKind::Truncated | StepKind::Converged | StepKind::Cube
        );
        if n > MOST_DENSE && !space.is_box() {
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
    } else if recipe.model == ModelKind::FullQuadratic && quadratic > MOST_POINTS {
        format!(
            "a full quadratic model of {n} variables has {quadratic} points, and more than \
             {MOST_POINTS} would take over 4 GB of memory; use `default` or `lean`"
        )
    } else {
        return Ok(());
    };
    Err(Error::TooLarge { reason })
}

/// The step to take in `n` variables: conjugate gradients find the same minimizer with no matrix.
pub(crate) fn step_for(step: StepKind, n: usize) -> StepKind {
    if step == StepKind::Exact && n > MOST_DENSE { StepKind::Converged } else { step }
}
