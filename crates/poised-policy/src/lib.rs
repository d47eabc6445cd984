//! The decisions of a trust-region method, each a small trait on plain numbers.
//!
//! | trait | decides | classical choice |
//! | --- | --- | --- |
//! | [`Criticality`] | what a nearly stationary model must prove | [`criticality::CriticalityLoop`] |
//! | [`Reference`] | the value that a trial has to beat | [`reference::Monotone`] |
//! | [`Penalty`] | the weight of the constraints | [`penalty::AdditivePenalty`] |
//! | [`Acceptance`] | whether the center moves | [`acceptance::RatioTest`] |
//! | [`Recovery`] | what to try along a rejected step | [`recovery::Stay`] |
//! | [`Radius`] | the size of the next region | [`radius::Classical`] |
//! | [`Geometry`] | which points the model keeps | [`geometry::FullyLinear`] |
//!
//! A nonmonotone reference lets a step go uphill:
//!
//! ```
//! use poised_policy::acceptance::{RatioTest, Trial};
//! use poised_policy::reference::WeightedMean;
//! use poised_policy::{Acceptance, Reference};
//!
//! let mut reference = WeightedMean::default().memory(2)?;
//! reference.update(10.0, true);
//! let to_beat = reference.update(4.0, true);
//! assert_eq!(to_beat, 7.0);
//!
//! // The model promised a decrease of 2 from 4, and the function rose to 5.
//! let mut trial = Trial::default();
//! trial.ratio = (to_beat - 5.0) / 2.0;
//! assert!(RatioTest::default().accepts(&trial));
//! # Ok::<(), poised_policy::PolicyError>(())
//! ```
//!
//! To add a policy, implement its trait and run the check of that name in [`contract`].
//!
//! # Papers
//!
//! - Gao and Cao (2018): a derivative-free trust-region method with interior backtracking.
//! - Gao, Cao and Yang (2018): a derivative-free trust-region method with a nonmonotone filter.
//! - Grapiglia, Yuan and Yuan (2014): a derivative-free method for composite nonsmooth functions.
//! - Wang, Ding and Qu (2020): a filter nonmonotone adaptive trust-region method.
//! - Zheng and Zhou (2016): a nonmonotone wedge method with self-correcting geometry.

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

pub mod acceptance;
pub mod contract;
pub mod criticality;
mod error;
pub mod geometry;
pub mod penalty;
mod progress;
pub mod radius;
pub mod recovery;
pub mod reference;
mod window;

pub use acceptance::Acceptance;
pub use criticality::Criticality;
pub use error::PolicyError;
pub use geometry::Geometry;
pub use penalty::Penalty;
pub use progress::{Placement, Progress, Region};
pub use radius::Radius;
pub use recovery::Recovery;
pub use reference::Reference;
