//! Test problems, data profiles and performance profiles for derivative-free solvers.
