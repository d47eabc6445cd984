//! `poised._core`, the native half of the Python package.
//!
//! The Python half normalizes the arguments and builds the result. This half does all that happens
//! once for each evaluation.

mod black_box;
mod error;
mod outcome;
mod problem;
mod report;
mod run;
mod timeline;
mod values;
mod variable;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `poised` command, and gives its exit code.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| poised_cli::run(arguments))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let methods = poised::Method::ALL.iter().map(|method| method.name());
    module.add("METHODS", pyo3::types::PyTuple::new(module.py(), methods)?)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("UnsupportedError", module.py().get_type::<error::UnsupportedError>())?;
    module.add_class::<run::Run>()?;
    module.add_class::<outcome::Outputs>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(report::html, module)?)?;
    module.add_function(wrap_pyfunction!(report::holds_evaluations, module)?)?;
    module.add_function(wrap_pyfunction!(black_box::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(black_box::complete, module)?)
}
