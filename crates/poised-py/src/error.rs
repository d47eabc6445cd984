//! The solver's errors as exceptions.

use poised::Error;
use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, create_exception};

create_exception!(poised, UnsupportedError, PyValueError, "The method cannot take this problem.");

pub(crate) fn exception(error: Error) -> PyErr {
    match error {
        Error::Unsupported { .. } => UnsupportedError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
