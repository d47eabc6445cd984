//! Test problems, data profiles and performance profiles for derivative-free solvers.
//!
//! The crate depends on no solver. [`suites`] holds the problems, each a [`Problem`];
//! [`measure`] turns a run into evaluation counts, and [`profiles`] compares solvers by them.
//!
//! ```
//! use poised_problems::suites;
//!
//! let rosenbrock = suites::find("squares", "07_rosenbrock")?;
//! assert_eq!(rosenbrock.x0(), [-1.2, 1.0]);
//! assert_eq!(rosenbrock.outputs(&[0.0, 1.0]), [10.0, 1.0]);
//! assert_eq!(rosenbrock.value(&[1.0, 1.0]), rosenbrock.best_value());
//! # Ok::<(), poised_problems::Error>(())
//! ```

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod andrei;
mod constraints;
mod error;
mod hock_schittkowski;
mod math;
pub mod measure;
mod minimax;
mod more_wild;
mod outer;
mod problem;
pub mod profiles;
mod published;
mod rotation;
mod scalable;
mod suite_names;
pub mod suites;
mod tables;
mod variants;

pub use constraints::{Bounds, LinearRow};
pub use error::Error;
pub use outer::Outer;
pub use problem::Problem;
pub use published::Published;
