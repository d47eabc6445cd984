//! Trust-region steps, and the dense LP and QP solvers under them.

mod error;
mod outer;
mod polytope;
mod quadratics;

pub use error::StepError;
pub use outer::{Convex, Outer};
pub use polytope::Polytope;
pub use quadratics::Quadratics;
