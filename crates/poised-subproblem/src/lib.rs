//! Trust-region steps, and the dense LP and QP solvers under them.
//!
//! A step `s` lowers a model, such as `g·s + sᵀHs / 2`, within a region round `s = 0`.
//!
//! ```
//! use poised_subproblem::{BallSolver, Matrix};
//!
//! let hessian = Matrix::from_rows(&[[-2.0, 0.0], [0.0, 1.0]])?;
//! let mut step = [0.0; 2];
//! let decrease = BallSolver::default().solve(&[0.0, 9.0], hessian.view(), 5.0, &mut step)?;
//!
//! // The step uses the negative curvature, though the gradient has no part along it.
//! assert!((step[0].abs() - 4.0).abs() < 1e-12 && (step[1] + 3.0).abs() < 1e-12);
//! assert!((decrease - 38.5).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The matrix types are re-exported from `poised-linalg`, so this is the only crate to depend on.
//! [`View::with_strides`] borrows a matrix of faer, nalgebra or ndarray with no copy.
//!
//! # Steps for one quadratic
//!
//! | Solver | Region | Needs of `H` | Finds |
//! | --- | --- | --- | --- |
//! | [`CauchySolver`] | ball | one product | the minimizer along `−g` |
//! | [`TruncatedCg`] | ball, box or both | products | a good step, cheaply |
//! | [`BoxSolver`] | cube cut by bounds | products | at least the affine-scaled Cauchy decrease |
//! | [`BallSolver`] | ball | entries | the global minimizer |
//! | [`PolytopeSolver`] | ball cut by linear inequalities | entries | a KKT point |
//! | [`EllipsoidSolver`] | ellipsoid, or one cut by a box | entries | as the two above |
//! | [`InteriorSolver`] | affine-scaling ellipsoid | entries | the minimizer of the scaled model |
//! | [`WedgeSolver`] | ball less a wedge | entries | at least half of the best decrease |
//!
//! Each takes any symmetric `H`, and returns the model's decrease, which is finite and never
//! negative. Each is a workspace: keep it, and it allocates only for a larger problem than it has
//! seen. No step depends on an earlier one. Scaling `g` and `H` by a power of two leaves the step
//! as it is, except in [`BoxSolver`] and [`InteriorSolver`], whose formulas have units.
//!
//! # Steps on a lattice
//!
//! [`Lattice`] searches any model over integers and listed values, mixed with intervals.
//!
//! # Steps for several outputs
//!
//! [`SequentialQp`] and [`CompositeLp`] take a [`StructuredModel`] of `f + h(c)`, with an
//! [`Outer`] function `h`. [`QpSolver`] solves the linear and convex quadratic [`Program`]s
//! under them.

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod affine_box;
mod arguments;
mod ball;
mod cauchy;
mod cg;
mod circle;
mod contract;
mod cut_ball;
mod ellipsoid;
mod error;
mod interior;
mod lattice;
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
pub use lattice::Lattice;
pub use outer::{Convex, Outer};
pub use poised_linalg::{LinalgError, Matrix, SymmetricOperator, View, ViewMut};
pub use polytope::Polytope;
pub use qp::{Program, QpSolver, QpStatus};
pub use quadratics::Quadratics;
pub use structured::{CompositeLp, SequentialQp, StructuredModel, StructuredStep};
pub use wedge::WedgeSolver;
