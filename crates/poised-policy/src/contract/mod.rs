//! Checks that a policy keeps the rules on which a trust-region loop relies.
//!
//! Each check runs a fresh policy through a fixed series of test cases, and returns the first
//! [`Breach`]. Passing is evidence, not proof.
//!
//! ```
//! use poised_policy::acceptance::Trial;
//! use poised_policy::contract::{self, Rule};
//! use poised_policy::Acceptance;
//!
//! #[derive(Clone)]
//! struct Always;
//!
//! impl Acceptance for Always {
//!     fn accepts(&mut self, trial: &Trial<'_>) -> bool {
//!         trial.ratio.is_finite()
//!     }
//! }
//!
//! assert_eq!(contract::acceptance(&Always).unwrap_err().rule(), Rule::NoCycle);
//! ```

mod judging;
mod searching;
mod sizing;

pub use judging::{acceptance, penalty, reference};
pub use searching::{geometry, recovery};
pub use sizing::{criticality, radius};

/// A rule that a policy must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rule {
    /// After `reset`, a policy answers as a fresh one does.
    #[error("after a reset, a policy answers as a fresh one does")]
    ResetForgets,
    /// A reference lies between the center's value and the highest so far.
    #[error("a reference lies between the center's value and the highest so far")]
    ReferenceInRange,
    /// A step that gains what was predicted is accepted.
    #[error("a step that gains what was predicted is accepted")]
    ExactStepAccepted,
    /// A trial whose value is NaN is rejected.
    #[error("a trial whose value is NaN is rejected")]
    NanRejected,
    /// Steps that gain nothing are not accepted for ever.
    #[error("steps that gain nothing are not accepted for ever")]
    NoCycle,
    /// A rule reads only the costly fields that it asked for.
    #[error("a rule reads only the costly fields that it asked for")]
    NeedsDeclared,
    /// A radius is positive and finite, and at least the resolution and the shortest step.
    #[error("a radius is positive and finite, and at least the resolution and the shortest step")]
    RegionValid,
    /// Repeated failures on a trusted model drive the resolution to zero.
    #[error("repeated failures on a trusted model drive the resolution to zero")]
    FailuresShrink,
    /// Full steps that gain what was predicted do not shrink the radius.
    #[error("full steps that gain what was predicted do not shrink the radius")]
    SuccessesKeep,
    /// A retry is shorter than the last, and only a finite value is taken. A move is positive and
    /// finite.
    #[error("a retry is shorter than the last, and only a finite value is taken")]
    RetryValid,
    /// A series of retries, certifications or escalations ends.
    #[error("a series of retries, certifications or escalations ends")]
    Terminates,
    /// An accepted point gets a place, and only an accepted point takes the center's.
    #[error("an accepted point gets a place, and only an accepted point takes the center's")]
    CenterInSet,
    /// A point leaves only if its Lagrange function is not zero at the new one.
    #[error("a point leaves only if its Lagrange function is not zero at the new one")]
    StaysPoised,
    /// A standard can be met: its reach is at least 1, and its lambda above 1.
    #[error("a standard has a reach of at least 1, and a lambda above 1")]
    StandardAttainable,
    /// Only an exact or certified criticality measure stops the run, and no certification is
    /// demanded for an exact one.
    #[error("only a true or certified measure stops the run, and a true one is not certified")]
    StopCertified,
    /// A penalty is positive and finite, and an escalation raises it.
    #[error("a penalty is positive and finite, and an escalation raises it")]
    PenaltyValid,
}

/// A broken rule, and the situation in which it broke.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("broken rule: {rule}; found {evidence}")]
pub struct Breach {
    rule: Rule,
    evidence: String,
}

impl Breach {
    /// The rule that was broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The policy's input and its answer.
    pub fn evidence(&self) -> &str {
        &self.evidence
    }
}

impl Rule {
    fn demand(self, holds: bool, evidence: impl std::fmt::Debug) -> Result<(), Breach> {
        if holds { Ok(()) } else { Err(Breach { rule: self, evidence: format!("{evidence:?}") }) }
    }
}

/// The number of situations in a series.
const ROUNDS: usize = 2000;

/// A fixed, evenly spread sequence, so that a check gives the same answer everywhere.
#[derive(Default)]
struct Spread(u32);

impl Spread {
    /// The fractional part of `k² √2`, moved to [low, high).
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 += 1;
        low + (high - low) * (f64::from(self.0).powi(2) * std::f64::consts::SQRT_2).fract()
    }

    fn magnitude(&mut self, lowest_power: f64, highest_power: f64) -> f64 {
        10f64.powf(self.between(lowest_power, highest_power))
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}
