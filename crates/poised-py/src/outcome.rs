//! An [`Outcome`] as Python objects.

use std::sync::{Arc, Mutex};

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use poised::{History, Outcome};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyType};

use crate::timeline::Timeline;
use crate::worker::lock;

/// A history, as the sequence of each evaluation's outputs. A row or a column is copied only when
/// it is read, so a result costs the same however long the run is.
#[pyclass(frozen, sequence, module = "poised._core")]
pub(crate) struct Outputs {
    history: History,
    dimension: usize,
    timeline: Arc<Mutex<Timeline>>,
}

#[pymethods]
impl Outputs {
    fn __len__(&self) -> usize {
        self.history.len()
    }

    fn __getitem__<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let record = self.history.get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        Ok(PyArray1::from_slice(py, record.outputs))
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let entries = self.history.iter().flat_map(|record| record.x.iter().copied());
        PyArray1::from_iter(py, entries).reshape([self.history.len(), self.dimension])
    }

    fn fun<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.history.iter().map(|record| record.fun))
    }

    fn maxcv<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.history.iter().map(|record| record.maxcv))
    }

    fn failures(&self) -> Vec<Option<&str>> {
        self.history.iter().map(|record| record.failure).collect()
    }

    /// When each evaluation began and ended.
    fn times(&self) -> Vec<(f64, f64)> {
        lock(&self.timeline).spans(&self.history)
    }

    /// Pickles as a list of the rows.
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyList>,))> {
        let rows = self.history.iter().map(|record| PyArray1::from_slice(py, record.outputs));
        Ok((py.get_type::<PyList>(), (PyList::new(py, rows)?,)))
    }
}

pub(crate) fn fields<'py>(
    py: Python<'py>,
    outcome: Outcome,
    constraint_sizes: Option<&Vec<usize>>,
    timeline: Arc<Mutex<Timeline>>,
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
    let (history, dimension) = (outcome.history, outcome.x.len());
    fields.set_item("history", Outputs { history, dimension, timeline })?;
    Ok(fields)
}
