//! Trust-region steps, and the dense LP and QP solvers under them.

mod active_set;
mod ball;
mod cg;
mod error;
mod line;
mod outer;
mod polytope;
mod qp;
mod quadratics;
mod scaling;
mod structured;

pub use active_set::PolytopeSolver;
pub use ball::BallSolver;
pub use cg::TruncatedCg;
pub use error::StepError;
pub use outer::{Convex, Outer};
pub use polytope::Polytope;
pub use qp::{Program, QpSolver, QpStatus};
pub use quadratics::Quadratics;
pub use structured::{CompositeLp, SequentialQp, StructuredModel, StructuredStep};
