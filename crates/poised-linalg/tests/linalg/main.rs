//! The kernels against their defining properties.

mod dense;
mod factorizations;
mod kernels;
mod secant;
mod system;
