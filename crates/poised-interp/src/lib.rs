//! Interpolation models of black-box functions, and the geometry of their point sets.
//!
//! A [`PointSet`] holds points and their outputs. An [`Interpolation`] factorizes it under a
//! [`Kernel`] and a [`Metric`], and keeps the factorization up as points come and go. [`Models`]
//! and [`LeastChange`] fit quadratics on it; [`Lagrange`] and [`Poisedness`] judge and repair its
//! geometry, and [`Uncertainty`] finds the directions in which it says least about the gradient.
//!
//! ```
//! use poised_interp::{Interpolation, Kernel, Memory, Metric, Models, PointSet};
//!
//! let f = |x: &[f64]| 3.0 * x[0] + x[0] * x[1] + 2.0 * x[1] * x[1];
//! let mut set = PointSet::new(2, 1);
//! for x in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 1.0]] {
//!     set.push(&x, &[f(&x)])?;
//! }
//! let mut interpolation = Interpolation::new(set, 6)?;
//! interpolation.factorize(Kernel::frobenius(), 1.0, &Metric::identity())?;
//!
//! // Six points determine a quadratic in two variables.
//! let mut models = Models::new(Memory::Forget);
//! let change = models.fit(&interpolation)?.change(0, &[0.5, 2.0]);
//! assert!((change - f(&[0.5, 2.0])).abs() < 1e-10);
//! # Ok::<(), poised_interp::InterpError>(())
//! ```

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod bearings;
mod compression;
mod contract;
mod error;
mod evidence;
mod expansion;
mod frame;
mod interpolation;
mod kernel;
mod kernel_matrix;
mod lagrange;
mod least_change;
mod metric;
mod models;
mod point_set;
mod poisedness;
mod uncertainty;

pub use error::InterpError;
pub use evidence::{Advice, Evidence};
pub use interpolation::Interpolation;
pub use kernel::Kernel;
pub use lagrange::Lagrange;
pub use least_change::LeastChange;
pub use metric::{AdaptiveMetric, Metric};
pub use models::{Memory, Models};
pub use point_set::PointSet;
pub use poised_subproblem::{Polytope, Quadratics};
pub use poisedness::{Certificate, Neighborhood, Poisedness};
pub use uncertainty::Uncertainty;
