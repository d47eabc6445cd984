//! Tests of the step solvers.

mod ball;
mod cg;
mod conic;
mod contracts;
mod cut_ball;
mod models;
mod published;
mod qp;
