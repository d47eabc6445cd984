//! The kernels against their defining properties.

mod secant;
