//! The manual's pages, so that their Rust snippets run as doctests.

#[doc = include_str!("../../../docs/linear-constraints.md")]
mod linear_constraints {}

#[doc = include_str!("../../../docs/nonlinear-constraints.md")]
mod nonlinear_constraints {}

#[doc = include_str!("../../../docs/least-squares.md")]
mod least_squares {}

#[doc = include_str!("../../../docs/composite-objectives.md")]
mod composite_objectives {}

#[doc = include_str!("../../../README.md")]
mod readme {}

#[doc = include_str!("../../../docs/simulations.md")]
mod simulations {}

#[doc = include_str!("../../../docs/adding-a-policy.md")]
mod adding_a_policy {}

#[doc = include_str!("../../../docs/journal.md")]
mod journal {}

#[doc = include_str!("../../../docs/variables.md")]
mod variables {}

#[doc = include_str!("../../../docs/workers.md")]
mod workers {}
