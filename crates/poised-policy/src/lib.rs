//! The decisions of a trust-region method, each a small trait on plain numbers.

pub mod acceptance;
pub mod criticality;
pub mod geometry;
pub mod penalty;
mod progress;
pub mod radius;
pub mod recovery;
pub mod reference;

pub use acceptance::Acceptance;
pub use criticality::Criticality;
pub use geometry::Geometry;
pub use penalty::Penalty;
pub use progress::{Placement, Progress, Region};
pub use radius::Radius;
pub use recovery::Recovery;
pub use reference::Reference;
