//! The solver, tested through its public interface.

mod fits;
mod limits;
mod support;
