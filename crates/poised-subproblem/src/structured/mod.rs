//! Steps for `f + h(c)` with constraints, on a model of each output.
//!
//! Inside, a step is measured in radii, and an output by its change from `s = 0`.

mod ball;
mod composite_lp;
mod cuts;
mod descent;
mod model;
mod multipliers;
mod point;
mod restoration;
mod sequential_qp;
mod subproblem;
mod terms;

pub use composite_lp::CompositeLp;
pub use model::StructuredModel;
pub use sequential_qp::{SequentialQp, StructuredStep};
