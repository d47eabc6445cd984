//! Tests of the step solvers.

mod ball;
mod cg;
mod composite_lp;
mod conic;
mod contracts;
mod cut_ball;
mod lattice;
mod models;
mod published;
mod qp;
mod sequential_qp;
mod structured_case;
