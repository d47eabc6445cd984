//! Trust-region steps, and the dense LP and QP solvers under them.

mod affine_box;
mod arguments;
mod ball;
mod cauchy;
mod cg;
mod circle;
mod cut_ball;
mod ellipsoid;
mod error;
mod interior;
mod line;
mod outer;
mod polytope;
mod qp;
mod quadratics;
mod scaling;
mod structured;
mod substitution;
mod wedge;

pub use affine_box::{BoxSolver, projected_gradient};
pub use ball::BallSolver;
pub use cauchy::CauchySolver;
pub use cg::TruncatedCg;
pub use cut_ball::PolytopeSolver;
pub use ellipsoid::EllipsoidSolver;
pub use error::StepError;
pub use interior::{InteriorSolver, step_to_boundary};
pub use outer::{Convex, Outer};
pub use polytope::Polytope;
pub use qp::{Program, QpSolver, QpStatus};
pub use quadratics::Quadratics;
pub use structured::{CompositeLp, SequentialQp, StructuredModel, StructuredStep};
pub use wedge::WedgeSolver;
