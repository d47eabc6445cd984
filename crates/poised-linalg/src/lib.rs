//! Updatable factorizations and allocation-free dense kernels for trust-region methods.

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
pub use secant::{Bfgs, LimitedBfgs};
pub use system::InterpolationSystem;
pub use view::{View, ViewMut};
