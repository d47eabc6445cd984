//! The manual's pages, so that their Rust snippets run as doctests.

#[doc = include_str!("../../../docs/linear-constraints.md")]
mod linear_constraints {}

#[doc = include_str!("../../../docs/nonlinear-constraints.md")]
mod nonlinear_constraints {}

#[doc = include_str!("../../../docs/least-squares.md")]
mod least_squares {}

#[doc = include_str!("../../../docs/composite-objectives.md")]
mod composite_objectives {}
