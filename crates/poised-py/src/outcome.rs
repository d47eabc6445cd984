//! An [`Outcome`] as Python objects.

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use poised::{History, Outcome};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyType};

/// Each evaluation's outputs. They can fill hundreds of megabytes, so a row is copied only when it
/// is read.
#[pyclass(frozen, sequence, module = "poised._core")]
pub(crate) struct Outputs(History);

#[pymethods]
impl Outputs {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let record = self.0.get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        Ok(PyArray1::from_slice(py, record.outputs))
    }

    /// Pickles as a list of the rows.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyList>,))> {
        let rows = self.0.iter().map(|record| PyArray1::from_slice(py, record.outputs));
        Ok((py.get_type::<PyList>(), (PyList::new(py, rows)?,)))
    }
}

pub(crate) fn fields<'py>(
    py: Python<'py>,
    outcome: Outcome,
    constraint_sizes: Option<&Vec<usize>>,
    spans: &[[f64; 2]],
) -> PyResult<Bound<'py, PyDict>> {
    let array = |numbers: &[f64]| PyArray1::from_slice(py, numbers);
    let fields = PyDict::new(py);
    fields.set_item("x", array(&outcome.x))?;
    fields.set_item("fun", outcome.fun)?;
    fields.set_item("success", outcome.success)?;
    fields.set_item("status", outcome.status.name())?;
    fields.set_item("message", outcome.message)?;
    fields.set_item("nfev", outcome.nfev)?;
    fields.set_item("nfail", outcome.nfail)?;
    fields.set_item("nit", outcome.nit)?;
    fields.set_item("maxcv", outcome.maxcv)?;
    fields.set_item("start_projected", outcome.start_projected)?;
    fields.set_item("components", array(&outcome.components))?;
    let jacobian = PyArray2::from_vec2(py, &outcome.jacobian)?;
    fields.set_item("jac", (!outcome.jacobian.is_empty()).then_some(jacobian))?;
    fields.set_item("standard_errors", outcome.standard_errors.as_deref().map(array))?;
    let covariance = outcome.covariance.map(|rows| PyArray2::from_vec2(py, &rows)).transpose()?;
    fields.set_item("covariance", covariance)?;
    fields.set_item("constraints", array(&outcome.constraints))?;
    fields.set_item("sizes", constraint_sizes)?;
    fields.set_item("multipliers", array(&outcome.multipliers))?;
    fields.set_item("noise", outcome.noise)?;
    let minima =
        outcome.minima.iter().map(|minimum| (array(&minimum.x), minimum.fun, minimum.count));
    fields.set_item("minima", PyList::new(py, minima)?)?;
    fields.set_item("index", outcome.index)?;
    fields.set_item("warnings", outcome.warnings)?;
    let times = array(spans.as_flattened());
    fields.set_item("times", times.reshape([spans.len(), 2])?)?;
    fields.set_item("history", columns(py, outcome.history, outcome.x.len())?)?;
    Ok(fields)
}

fn columns(py: Python<'_>, history: History, n: usize) -> PyResult<Bound<'_, PyDict>> {
    let points = history.iter().flat_map(|record| record.x.iter().copied());
    let columns = PyDict::new(py);
    columns.set_item("x", PyArray1::from_iter(py, points).reshape([history.len(), n])?)?;
    columns.set_item("fun", PyArray1::from_iter(py, history.iter().map(|record| record.fun)))?;
    columns
        .set_item("maxcv", PyArray1::from_iter(py, history.iter().map(|record| record.maxcv)))?;
    columns.set_item("failures", PyList::new(py, history.iter().map(|record| record.failure))?)?;
    columns.set_item("outputs", Outputs(history))?;
    Ok(columns)
}
