//! The solver's errors as exceptions.

use poised::{Error, JournalFault};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::{PyErr, create_exception, import_exception};

create_exception!(poised, UnsupportedError, PyValueError, "The method cannot take this problem.");
import_exception!(poised._arrays, ShapeError);

pub(crate) fn exception(error: Error) -> PyErr {
    match &error {
        // Given a number, `OSError` turns into its subclass, such as `PermissionError`.
        Error::Journal { fault: JournalFault::Io(cause), .. } => match cause.raw_os_error() {
            Some(number) if cfg!(unix) => PyOSError::new_err((number, error.to_string())),
            _ => PyOSError::new_err(error.to_string()),
        },
        Error::Unsupported { .. } => UnsupportedError::new_err(error.to_string()),
        Error::WrongShape { .. } => ShapeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
