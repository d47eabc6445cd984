//! Each policy against its defining formula, and the contract checks against broken policies.

mod acceptance;
mod constants;
mod contract;
mod criticality;
mod geometry;
mod penalty;
mod radius;
mod recovery;
mod reference;
