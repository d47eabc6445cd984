//! What a run found, as a summary, a table, a plot or a page.
//!
//! `poised report` fills in a [`Report`] from a journal, and the Python package from a result.

mod chart;
mod command;
mod course;
mod csv;
mod data;
mod journal;
mod names;
mod page;
mod words;

pub(crate) use self::command::{Arguments, run};
pub use self::data::{Entry, Measurement, Measurements, Minimum, Quantity, Report};
