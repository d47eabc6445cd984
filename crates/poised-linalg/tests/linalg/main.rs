//! The kernels against their defining properties.

mod dense;
mod factorizations;
mod kernels;
mod parallelism;
mod secant;
mod system;
