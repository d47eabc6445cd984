//! Checks of the arguments that several steps take.

use poised_linalg::{SymmetricOperator, View, vector};

use crate::Polytope;
use crate::error::{StepError, check_length, require};

pub(crate) fn check_radius(radius: f64) -> Result<(), StepError> {
    require(radius >= 0.0 && radius.is_finite(), "the radius", "finite and not negative")
}

/// Checks that the Hessian and the step fit a gradient of length `n`.
pub(crate) fn check_shapes(n: usize, hessian: View<'_>, step: &[f64]) -> Result<(), StepError> {
    check_length("the Hessian", hessian.rows(), n)?;
    check_length("a row of the Hessian", hessian.cols(), n)?;
    check_length("the step", step.len(), n)
}

/// Checks the sizes of a model whose Hessian is an operator, and its gradient.
pub(crate) fn check_model(
    gradient: &[f64],
    hessian: &dyn SymmetricOperator,
    step: &[f64],
) -> Result<(), StepError> {
    let n = gradient.len();
    check_length("the Hessian", hessian.dimension(), n)?;
    check_length("a row of the Hessian", hessian.as_dense().map_or(n, |dense| dense.cols()), n)?;
    check_length("the step", step.len(), n)?;
    require(vector::all_finite(gradient), "the gradient", "finite")
}

/// Checks that the walls are in `n` variables, and that the origin satisfies them.
pub(crate) fn check_walls(walls: &Polytope, n: usize) -> Result<(), StepError> {
    check_length("a wall's normal", walls.dimension(), n)?;
    require(walls.limits().iter().all(|limit| *limit >= 0.0), "a wall's limit", "at least 0")
}
