//! The kernels against their defining properties.

mod dense;
mod factorizations;
mod foreign;
mod kernels;
mod parallelism;
mod secant;
mod system;
