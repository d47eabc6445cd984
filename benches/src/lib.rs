//! Benchmarks and experiments of poised.
