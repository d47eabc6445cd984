use std::fmt;

use serde::{Deserialize, Serialize};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The search settled, and an examination of the result found no better point near it.
    Converged,
    /// A feasible point reached the target.
    Target,
    /// The budget of evaluations is spent.
    MaxEvals,
    /// The limit on iterations is reached.
    MaxIterations,
    /// The time is up.
    MaxTime,
    /// The callback or the caller stopped the run.
    Stopped,
    /// The search settled without meeting the nonlinear constraints.
    Infeasible,
    /// Every evaluation failed.
    AllFailed,
    /// The objective seems to fall without limit.
    Unbounded,
    /// The search cannot go on, yet its result has not passed the examination. The message says
    /// why.
    Stalled,
    /// The run has not ended.
    Running,
    /// Evaluations that used to succeed have begun to fail everywhere.
    Outage,
}

impl Status {
    /// Whether the run converged or reached the target, at a feasible point.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Converged | Self::Target)
    }

    /// The name that Python, the command line and serde use.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub(crate) fn explanation(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Converged => ("converged", "Converged: no better point is near."),
            Self::Target => ("target", "The target value is reached."),
            Self::MaxEvals => ("max_evals", "The budget of evaluations is spent."),
            Self::MaxIterations => ("max_iterations", "The limit on iterations is reached."),
            Self::MaxTime => ("max_time", "The time is up."),
            Self::Stopped => ("stopped", "The run was stopped by its caller."),
            Self::Infeasible => (
                "infeasible",
                "The search settled without meeting the constraints; the problem may be infeasible.",
            ),
            Self::AllFailed => ("all_failed", "Every evaluation failed."),
            Self::Unbounded => ("unbounded", "The objective seems to fall without limit."),
            Self::Stalled => ("stalled", "The search cannot go on, but has not converged."),
            Self::Outage => {
                ("outage", "Evaluations have begun to fail, even beside earlier successes.")
            }
            Self::Running => ("running", "The run has not ended."),
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
