//! Derivative-free trust-region optimizers for functions that are slow to evaluate, have no
//! derivatives and sometimes fail.
//!
//! ```
//! let rosenbrock = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
//! let result = poised::Solver::new([-1.2, 1.0]).max_evals(300).minimize(rosenbrock)?;
//! assert!(result.success && result.fun < 1e-10);
//! # Ok::<(), poised::Error>(())
//! ```
//!
//! A [`Solver`] describes the problem and runs it, or gives an [`Optimizer`] to drive by hand.
//! Either ends in an [`Outcome`]. A [`Method`] names a preset, and its [`Recipe`] takes other
//! [`policy`]s.
//!
//! The presets and the defaults of their radii may be retuned, so another release may evaluate
//! other points.

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod drivers;
mod engine;
mod error;
mod evaluation;
mod float;
mod history;
mod journal;
mod ledger;
mod limits;
#[cfg(doctest)]
mod manual;
mod method;
mod optimizer;
mod outcome;
mod problem;
mod settings;
mod solver;
mod source;
mod space;
mod status;
mod step;

pub use error::{BoxError, Error};
pub use evaluation::{Evaluation, Response};
pub use history::{History, Record};
pub use journal::{Journal, JournalFault};
pub use method::{Method, Recipe};
pub use optimizer::Optimizer;
pub use outcome::Outcome;
pub use poised_policy as policy;
pub use poised_subproblem::{Convex, Outer};
pub use problem::Objective;
pub use settings::Settings;
pub use solver::Solver;
pub use source::{ModelKind, SecantKind};
pub use status::Status;
pub use step::StepKind;
