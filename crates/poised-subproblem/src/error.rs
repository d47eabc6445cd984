/// Why a subproblem was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// An argument has the wrong size.
    #[error("{argument} has size {found}, where {expected} is needed")]
    #[non_exhaustive]
    Shape {
        /// Which argument.
        argument: &'static str,
        /// Its size.
        found: usize,
        /// The size that fits.
        expected: usize,
    },
    /// An argument has a value that makes no sense, such as NaN or a negative radius.
    #[error("{argument} must be {requirement}")]
    #[non_exhaustive]
    Invalid {
        /// Which argument.
        argument: &'static str,
        /// What it must be.
        requirement: &'static str,
    },
}

#[inline]
pub(crate) fn check_length(
    argument: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), StepError> {
    if found == expected { Ok(()) } else { Err(StepError::Shape { argument, found, expected }) }
}

#[inline]
pub(crate) fn require(
    holds: bool,
    argument: &'static str,
    requirement: &'static str,
) -> Result<(), StepError> {
    if holds { Ok(()) } else { Err(StepError::Invalid { argument, requirement }) }
}
