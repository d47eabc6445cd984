//! The solver, tested through its public interface.

mod arguments;
mod ask_tell;
mod batches;
mod examination;
mod failures;
mod feasibility;
mod fits;
mod global;
mod guarantees;
mod invariance;
mod layers;
mod limits;
mod linear;
mod noise;
mod outages;
mod papers;
mod scales;
mod self_correction;
mod steady_state;
mod stress;
mod support;
mod user_cases;
mod variables;
mod workers;
