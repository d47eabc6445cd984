//! The solver, tested through its public interface.

mod fits;
mod limits;
mod papers;
mod self_correction;
mod support;
