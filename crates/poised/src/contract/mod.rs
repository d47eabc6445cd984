//! Checks that a [`Step`](crate::step::Step) or a [`Model`](crate::model::Model) keeps the rules on
//! which a search relies, as [`policy::contract`](crate::policy::contract) does for policies.
//!
//! Each check runs fresh instances through a fixed series of test cases, and returns the first
//! [`Breach`]. Passing is evidence, not proof.
//!
//! ```
//! use poised::contract::{self, Rule};
//! use poised::step::{Context, Prediction, Step};
//!
//! struct Idle;
//!
//! impl Step for Idle {
//!     fn compute(&mut self, _: &Context<'_>, _: &mut [f64]) -> Result<Prediction, poised::BoxError> {
//!         Ok(Prediction::of_objective(0.0))
//!     }
//! }
//!
//! assert_eq!(contract::step(|| Idle).unwrap_err().rule(), Rule::CauchyDecrease);
//! ```

mod models;
mod steps;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

pub use self::models::model;
pub use self::steps::step;
use crate::Settings;
use crate::domain::{Domain, Scaling};
use crate::problem::Problem;

/// The test cases have up to this many variables.
const MOST_VARIABLES: usize = 5;

/// A rule that a step or a model must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rule {
    /// An ordinary problem gives a finite answer, and no error.
    #[error("an ordinary problem gives a finite answer, and no error")]
    Answers,
    /// A step is no longer than the radius.
    #[error("a step is no longer than the radius")]
    InsideRegion,
    /// A step satisfies the bounds and linear inequalities of its [walls](crate::step::Walls).
    #[error("a step keeps to the walls")]
    InsideWalls,
    /// The predicted decrease equals the model's decrease, and is not negative. On a nonconvex
    /// model it may be smaller.
    #[error("the predicted decrease is the model's, and is not negative")]
    PredictionTrue,
    /// With no constraints, a step gains at least 1% of the Cauchy decrease.
    #[error("away from walls, a step gains a fair share of the best step along the gradient")]
    CauchyDecrease,
    /// The expansion has a quadratic in every variable for every output.
    #[error("the expansion has a quadratic in every variable for every output")]
    ShapeFits,
    /// The model of a linear output has the true value and gradient, wherever the center is.
    #[error("a linear output has its true value and slope, at whichever point is the center")]
    LinearExact,
    /// A model that exposes its points keeps the center among them.
    #[error("a model that shows its points keeps the center among them")]
    CenterKept,
    /// A [`Flaw`](crate::model::Flaw) names a point that the model has, and finitely many repairs
    /// remove all flaws.
    #[error("a flaw names a point that the model has, and a series of repairs ends")]
    RepairsEnd,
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

    /// What was found instead.
    pub fn evidence(&self) -> &str {
        &self.evidence
    }
}

impl Rule {
    fn breach(self, evidence: impl std::fmt::Debug) -> Breach {
        Breach { rule: self, evidence: format!("{evidence:?}") }
    }

    fn demand(self, holds: bool, evidence: impl std::fmt::Debug) -> Result<(), Breach> {
        if holds { Ok(()) } else { Err(self.breach(evidence)) }
    }
}

type Random = Xoshiro256PlusPlus;

/// A vector with entries in (−size, size).
fn vector_of(random: &mut Random, n: usize, size: f64) -> Vec<f64> {
    (0..n).map(|_| size * random.random_range(-1.0..1.0)).collect()
}

/// The domain of a problem that starts at zero, in its own units.
fn domain_of(problem: &Problem) -> Domain {
    Domain::new(problem, &Settings::default(), Scaling::Own).expect("zero meets the constraints")
}
