//! Benchmarks and experiments of poised.

pub mod fingerprint;
pub mod papers;
pub mod runs;
mod table;

pub use table::Table;

/// Why an experiment could not run.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;
