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
//! [`policy`]s, [`step`]s and [`model`]s.
//!
//! The presets and the defaults of their radii may be retuned, so another release may evaluate
//! other points.

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod archive;
pub mod contract;
mod domain;
mod drivers;
mod error;
mod evaluation;
mod evaluator;
mod float;
mod history;
mod journal;
mod layout;
#[cfg(doctest)]
mod manual;
mod median;
mod merit;
mod method;
pub mod model;
mod optimizer;
mod outcome;
mod problem;
mod recipe;
mod run;
mod search;
mod settings;
mod solver;
mod status;
pub mod step;
mod variable;

pub use error::{BoxError, Error, JournalFault};
pub use evaluation::{Evaluation, Response};
pub use history::{History, Record};
pub use journal::{Ending, Journal};
pub use method::{Method, Search, Variant};
pub use model::{ModelKind, SecantKind};
pub use optimizer::Optimizer;
pub use outcome::{Minimum, Outcome};
pub use poised_policy as policy;
pub use poised_subproblem::{Convex, Outer};
pub use problem::Objective;
pub use recipe::Recipe;
pub use settings::Settings;
pub use solver::Solver;
pub use status::Status;
pub use step::StepKind;
pub use variable::Variable;
