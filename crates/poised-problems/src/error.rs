//! What can be wrong with an argument.

use crate::suite_names::NAMES;

/// A bad argument.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No suite has this name.
    #[error("unknown suite `{0}`; the suites are {names}", names = NAMES.join(", "))]
    UnknownSuite(String),
    /// The suite has no problem of this name.
    #[error("suite `{suite}` has no problem `{name}`")]
    #[non_exhaustive]
    UnknownProblem {
        /// The suite that was searched.
        suite: String,
        /// The name asked for.
        name: String,
    },
    /// A list has the wrong length.
    #[error("`{argument}` has {found} entries, but {expected} are needed")]
    #[non_exhaustive]
    Length {
        /// The argument's name.
        argument: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An argument is outside its range.
    #[error("`{argument}` must be {requirement}")]
    #[non_exhaustive]
    OutOfRange {
        /// The argument's name.
        argument: &'static str,
        /// What it has to be.
        requirement: &'static str,
    },
    /// The operation needs a problem without bounds or linear rows.
    #[error("`{0}` has bounds or linear rows, so it cannot be rotated")]
    Constrained(String),
}

pub(crate) fn require(
    holds: bool,
    argument: &'static str,
    requirement: &'static str,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { argument, requirement }) }
}

pub(crate) fn require_length(
    argument: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { argument, expected, found }) }
}
