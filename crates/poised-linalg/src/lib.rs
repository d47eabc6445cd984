//! Updatable factorizations and allocation-free dense kernels for trust-region methods.
//!
//! [`InterpolationSystem`] keeps the inverse of an interpolation system while points come and go.
//! [`Cholesky`], [`SymmetricEigen`] and [`NullSpace`] wrap faer's factorizations, and [`Bfgs`] and
//! [`LimitedBfgs`] are [`SecantOperator`]s. [`Matrix`], its views and [`vector`] are what they work
//! on.
//!
//! ```
//! use poised_linalg::{InterpolationSystem, Matrix};
//!
//! // Three points on a line, the kernel ½ (x y)² and an affine tail: interpolation by a parabola.
//! let points = [0.0, 1.0, -1.0];
//! let kernel = |x: f64, y: f64| 0.5 * (x * y).powi(2);
//! let kernels = Matrix::from_fn(3, 3, |i, j| kernel(points[i], points[j]));
//! let tail = Matrix::from_rows(&points.map(|x| [1.0, x]))?;
//! let mut system = InterpolationSystem::default();
//! system.factorize(kernels.view(), tail.view(), 3)?;
//!
//! // The Lagrange polynomial of the point 0 is 1 − x².
//! system.propose(&points.map(|x| kernel(x, 2.0)), kernel(2.0, 2.0), &[1.0, 2.0], 0)?;
//! assert!((system.lagrange()[0] + 3.0).abs() < 1e-12);
//!
//! // The point 2 takes the place of −1, in O(p²) work.
//! system.replace(2)?;
//! # Ok::<(), poised_linalg::LinalgError>(())
//! ```

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod cholesky;
mod eigen;
mod error;
mod matrix;
mod null_space;
mod operator;
mod scratch;
mod secant;
mod simd;
mod system;
pub mod vector;
mod view;

pub use cholesky::Cholesky;
pub use eigen::SymmetricEigen;
pub use error::LinalgError;
pub use matrix::Matrix;
pub use null_space::NullSpace;
pub use operator::SymmetricOperator;
pub use secant::{Bfgs, LimitedBfgs, SecantOperator};
pub use system::InterpolationSystem;
pub use view::{View, ViewMut};
