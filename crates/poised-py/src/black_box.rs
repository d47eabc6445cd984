//! Calls the user's functions at a point, and reads what they return.

use numpy::PyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple, PyType};

use crate::error::ShapeError;
use crate::values::{Values, now, reals};

type Object<'py> = Bound<'py, PyAny>;

/// `poised._black_box.Function`.
#[derive(FromPyObject)]
struct Function<'py> {
    name: String,
    fun: Object<'py>,
    args: Bound<'py, PyTuple>,
}

/// `poised._black_box.Nonlinear`.
#[derive(FromPyObject)]
pub(crate) struct Nonlinear<'py> {
    /// Without one, the values come with the objective's.
    function: Option<Function<'py>>,
    pub(crate) limits: Vec<(f64, f64)>,
}

/// `poised._black_box.BlackBox`.
#[derive(FromPyObject)]
pub(crate) struct BlackBox<'py> {
    objective: Option<Function<'py>>,
    smooth: Option<Function<'py>>,
    jac: Option<Function<'py>>,
    /// Whether the objective returns its gradient too.
    paired: bool,
    pub(crate) gradient: bool,
    pub(crate) nonlinear: Vec<Nonlinear<'py>>,
    /// `poised._space.Space`, if the variables have names.
    space: Option<Object<'py>>,
}

/// Calls every function at `x`.
#[pyfunction]
pub(crate) fn evaluate(black_box: BlackBox<'_>, x: Vec<f64>) -> PyResult<Values> {
    black_box.evaluate(&x)
}

/// Reads the objective's `output` at `x`, and calls the other functions there.
#[pyfunction]
pub(crate) fn complete<'py>(
    black_box: BlackBox<'py>,
    x: Vec<f64>,
    output: Object<'py>,
) -> PyResult<Values> {
    black_box.complete(&x, "a value", output)
}

impl<'py> BlackBox<'py> {
    pub(crate) fn evaluate(&self, x: &[f64]) -> PyResult<Values> {
        let objective =
            self.objective.as_ref().ok_or_else(|| PyTypeError::new_err("there is no objective"))?;
        let began = now();
        let values = self.complete(x, &objective.name, self.call(objective, x)?)?;
        Ok(Values { times: Some((began, now())), ..values })
    }

    /// Each call gets an array or a dict of its own, which it may keep or change.
    fn call(&self, function: &Function<'py>, x: &[f64]) -> PyResult<Object<'py>> {
        let py = function.fun.py();
        let x = match &self.space {
            Some(space) => space.call_method1(intern!(py, "decode"), (x,))?,
            None => PyArray1::from_slice(py, x).into_any(),
        };
        if function.args.is_empty() {
            return function.fun.call1((x,));
        }
        let arguments: Vec<_> = std::iter::once(x).chain(&function.args).collect();
        function.fun.call1(PyTuple::new(py, arguments)?)
    }

    /// With named variables, a gradient may be a dict.
    fn read_gradient(&self, name: &str, gradient: &Object<'py>) -> PyResult<Vec<f64>> {
        match &self.space {
            Some(space) => reals(name, &space.call_method1("in_order", (name, gradient))?),
            None => reals(name, gradient),
        }
    }

    /// Once a point has failed, no other function is called there.
    fn complete(&self, x: &[f64], name: &str, output: Object<'py>) -> PyResult<Values> {
        let (mut values, given) = self.read(name, output)?;
        if let Some(smooth) = self.smooth.as_ref().filter(|_| !values.has_failed()) {
            values.smooth = Some(one_number(&smooth.name, &self.call(smooth, x)?)?);
        }
        if let Some(jac) = self.jac.as_ref().filter(|_| !values.has_failed()) {
            values.gradient = self.read_gradient(&jac.name, &self.call(jac, x)?)?;
        }
        if values.has_failed() {
            return Ok(values);
        }
        let mut given = match self.split(given)? {
            Some(groups) => groups.into_iter(),
            None => return Ok(Values { constraints: vec![vec![f64::NAN]], ..values }),
        };
        for constraint in &self.nonlinear {
            values.constraints.push(match &constraint.function {
                Some(function) => reals(&function.name, &self.call(function, x)?)?,
                None => given.next().unwrap_or_default(),
            });
            if values.has_failed() {
                break;
            }
        }
        Ok(values)
    }

    /// The objective's values, and the constraint values that came with them.
    fn read(&self, name: &str, mut output: Object<'py>) -> PyResult<(Values, Option<Object<'py>>)> {
        static EVALUATION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let py = output.py();
        let (mut values, mut constraints, mut gradient) = (Values::default(), None, None);
        if let Some((value, slope)) = self.paired.then(|| pair(&output)).flatten() {
            (output, gradient) = (value, Some(slope));
        }
        if output.get_type().is_subclass(EVALUATION.import(py, "poised", "Evaluation")?)? {
            let field =
                |name| output.getattr(name)?.extract::<Option<Object<'py>>>().map_err(PyErr::from);
            if let Some(reason) = field(intern!(py, "failure"))? {
                values.failure = Some(reason.str()?.to_string_lossy().into_owned());
                return Ok((values, None));
            }
            let smooth = field(intern!(py, "smooth"))?;
            values.smooth =
                smooth.map(|term| one_number("Evaluation.smooth", &term)).transpose()?;
            gradient = gradient.or(field(intern!(py, "jac"))?);
            constraints = field(intern!(py, "constraints"))?;
            output = output.getattr(intern!(py, "fun"))?;
        }
        values.fun = reals(name, &output)?;
        match gradient {
            _ if !self.gradient || values.has_failed() => {}
            Some(gradient) => values.gradient = self.read_gradient("the gradient", &gradient)?,
            None if self.paired => {
                let message = format!("with jac=True, {name} must be a pair (value, gradient)");
                return Err(PyTypeError::new_err(message));
            }
            None => {}
        }
        Ok((values, constraints))
    }

    /// Shares out the values that came with the objective among the constraints that have no
    /// function. `None` if they do not fit because they stand for a failure, as a lone NaN does.
    fn split(&self, given: Option<Object<'py>>) -> PyResult<Option<Vec<Vec<f64>>>> {
        const NAME: &str = "Evaluation.constraints";
        let waiting = self.nonlinear.iter().filter(|constraint| constraint.function.is_none());
        let sizes = waiting.map(|constraint| constraint.limits.len());
        let count = sizes.clone().count();
        let Some(given) = given else {
            let message = "constraints: one has no function, so each value must be a \
                           poised.Evaluation(fun, constraints=...)";
            return if count == 0 {
                Ok(Some(Vec::new()))
            } else {
                Err(PyValueError::new_err(message))
            };
        };
        if count > 1 {
            let groups = items(&given).filter(|groups| groups.len() == count);
            if let Some(groups) = groups {
                return groups.iter().map(|group| reals(NAME, group).map(Some)).collect();
            }
        }
        let flat = reals(NAME, &given)?;
        if count == 1 {
            Ok(Some(vec![flat]))
        } else if flat.len() == sizes.clone().sum::<usize>() {
            let mut rest = flat.into_iter();
            Ok(Some(sizes.map(|size| rest.by_ref().take(size).collect()).collect()))
        } else if count > 0 && flat.iter().any(|number| !number.is_finite()) {
            Ok(None)
        } else {
            Err(PyValueError::new_err(format!(
                "constraints: {} values came with the objective, for {count} constraints declared \
                 as NonlinearConstraint(None, lb, ub); give a list with one item for each",
                flat.len()
            )))
        }
    }
}

/// A value and its gradient. As in SciPy, they are the first two items of whatever has items.
fn pair<'py>(output: &Object<'py>) -> Option<(Object<'py>, Object<'py>)> {
    output.get_item(0).ok().zip(output.get_item(1).ok())
}

fn items<'py>(value: &Object<'py>) -> Option<Vec<Object<'py>>> {
    let of_tuple = value.cast::<PyTuple>().ok().map(|tuple| tuple.iter().collect());
    of_tuple.or_else(|| value.cast::<PyList>().ok().map(|list| list.iter().collect()))
}

fn one_number(name: &str, value: &Object<'_>) -> PyResult<f64> {
    match reals(name, value)?[..] {
        [number] => Ok(number),
        ref numbers => Err(ShapeError::new_err(format!(
            "{name} must be one number, but {} came",
            numbers.len()
        ))),
    }
}
