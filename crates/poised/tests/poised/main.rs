//! The solver, tested through its public interface.

mod arguments;
mod ask_tell;
mod fits;
mod guarantees;
mod invariance;
mod limits;
mod linear;
mod papers;
mod self_correction;
mod steady_state;
mod stress;
mod support;
mod user_cases;
