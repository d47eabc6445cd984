mod journal;

use std::path::PathBuf;

pub use self::journal::JournalFault;
use crate::{Method, Outcome};

/// Any error that a user's function may return.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a run could not start or go on. How a run *ended* is a [`Status`](crate::Status).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument makes no sense.
    #[error("{argument}: {reason}")]
    #[non_exhaustive]
    InvalidArgument {
        /// Its name.
        argument: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// No point meets these linear constraints and bounds at once.
    #[error("constraints: {}", contradiction(.rows, .bounds))]
    #[non_exhaustive]
    Contradiction {
        /// The linear constraints, numbered from 0 in the order given.
        rows: Vec<usize>,
        /// The variables whose bounds take part.
        bounds: Vec<usize>,
    },
    /// The method cannot take this problem.
    #[error("method: `{method}` does not take {feature}; use `{instead}`")]
    #[non_exhaustive]
    Unsupported {
        /// The method asked for.
        method: Method,
        /// What it cannot take.
        feature: &'static str,
        /// A method that can.
        instead: Method,
    },
    /// The problem is beyond the solver's limits.
    #[error("the problem is too large: {reason}")]
    #[non_exhaustive]
    TooLarge {
        /// Which limit, and the way out.
        reason: String,
    },
    /// A value was told for a point that is not waiting for one.
    #[error("points: this point was not asked for, or already has its value")]
    UnknownPoint,
    /// An evaluation has the wrong number of values.
    #[error("values: {reason}")]
    #[non_exhaustive]
    WrongShape {
        /// What was expected, and what came.
        reason: String,
    },
    /// The user's function returned an error.
    #[error("the function returned an error: {source}")]
    #[non_exhaustive]
    Function {
        /// The function's own error, to be downcast.
        source: BoxError,
    },
    /// The journal cannot be used or written.
    #[error("journal {}: {fault}", path.display())]
    #[non_exhaustive]
    Journal {
        /// Its path.
        path: PathBuf,
        /// What is wrong with it.
        fault: JournalFault,
    },
    /// An error broke off a run. Its evaluations are not lost.
    #[error("{cause}")]
    #[non_exhaustive]
    Aborted {
        /// The error.
        cause: Box<Error>,
        /// The best point so far, and the history.
        outcome: Box<Outcome>,
    },
}

impl Error {
    /// What the run had found when this error broke it off.
    pub fn outcome(&self) -> Option<&Outcome> {
        if let Self::Aborted { outcome, .. } = self { Some(outcome) } else { None }
    }

    /// The error that the user's function returned, if that is the cause and it has this type.
    pub fn function_error<E: std::error::Error + 'static>(&self) -> Option<&E> {
        match self {
            Self::Function { source } => source.downcast_ref(),
            Self::Aborted { cause, .. } => cause.function_error(),
            _ => None,
        }
    }

    pub(crate) fn invalid(argument: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidArgument { argument, reason: reason.into() }
    }
}

fn contradiction(rows: &[usize], bounds: &[usize]) -> String {
    let list = |noun: &str, items: &[usize]| {
        let numbers: Vec<String> = items.iter().map(usize::to_string).collect();
        format!("{noun}{} {}", if items.len() == 1 { "" } else { "s" }, numbers.join(", "))
    };
    let (named, variables) = (list("linear row", rows), list("variable", bounds));
    match (rows.len(), bounds.len()) {
        (1, 0) => format!("{named} contradicts itself: no point meets it"),
        (_, 0) => format!("{named} contradict each other"),
        _ => format!("{named} and the bounds of {variables} contradict each other"),
    }
}

/// Fails with an [`Error::InvalidArgument`] unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $argument:expr, $($reason:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::invalid($argument, format!($($reason)+)));
        }
    };
}
pub(crate) use ensure;
