use poised_linalg::LinalgError;
use poised_subproblem::StepError;

/// Why an operation on a point set or its models was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InterpError {
    /// An argument makes no sense.
    #[error("{argument} must be {requirement}")]
    #[non_exhaustive]
    Invalid {
        /// Which argument.
        argument: &'static str,
        /// What it must be.
        requirement: &'static str,
    },
    /// The set must be factorized first.
    #[error("the point set has changed since it was factorized; call `factorize`")]
    NotFactorized,
    /// The points do not determine a model, or would not after the change.
    #[error("the points do not determine a model: {0}")]
    NotPoised(#[from] LinalgError),
    /// A Lagrange function could not be maximized.
    #[error(transparent)]
    Step(#[from] StepError),
}

#[inline]
pub(crate) fn require(
    holds: bool,
    argument: &'static str,
    requirement: &'static str,
) -> Result<(), InterpError> {
    if holds { Ok(()) } else { Err(InterpError::Invalid { argument, requirement }) }
}
