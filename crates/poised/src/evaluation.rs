//! What the black box gives for one point.

use std::time::{SystemTime, UNIX_EPOCH};

use poised_linalg::vector;
use serde::{Deserialize, Serialize};

use crate::{BoxError, Error};

/// Everything that one call of the black box gives.
///
/// ```
/// # use poised::Evaluation;
/// # let (drag, lift, stress) = (1.0, 2.0, 3.0);
/// let evaluation = Evaluation::new(drag).with_constraints([lift, stress]);
/// ```
///
/// A NaN or an infinity anywhere in it makes it a failed evaluation, which the run steers round.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Evaluation {
    #[serde(with = "crate::float")]
    pub(crate) value: Option<f64>,
    #[serde(with = "crate::float")]
    pub(crate) components: Vec<f64>,
    #[serde(with = "crate::float")]
    pub(crate) constraints: Vec<f64>,
    /// The length of each group of `constraints`.
    pub(crate) groups: Vec<usize>,
    #[serde(with = "crate::float")]
    pub(crate) gradient: Vec<f64>,
    pub(crate) failure: Option<String>,
    /// When it began and ended, in seconds since 1970.
    #[serde(skip)]
    pub(crate) times: Option<(f64, f64)>,
    #[serde(skip)]
    pub(crate) folder: Option<String>,
}

impl Evaluation {
    /// The objective's value, or the smooth term of a composite objective.
    pub fn new(value: f64) -> Self {
        Self { value: Some(value), ..Self::default() }
    }

    /// The residuals, or the components of a composite objective that has no smooth term.
    pub fn from_components(components: impl AsRef<[f64]>) -> Self {
        Self::default().with_components(components)
    }

    /// An evaluation that gave no values. The history keeps the reason.
    pub fn failed(reason: impl Into<String>) -> Self {
        Self { failure: Some(reason.into()), ..Self::default() }
    }

    /// Sets the residuals or components.
    #[must_use]
    pub fn with_components(mut self, components: impl AsRef<[f64]>) -> Self {
        vector::assign(&mut self.components, components.as_ref());
        self
    }

    /// Adds values of the nonlinear constraints, in the order of their declaration: all in one
    /// call, or one call for each declaration.
    #[must_use]
    pub fn with_constraints(mut self, values: impl AsRef<[f64]>) -> Self {
        self.push_constraints(values.as_ref());
        self
    }

    /// Sets the objective's gradient, for a run [with one](crate::Solver::gradient).
    #[must_use]
    pub fn with_gradient(mut self, gradient: impl AsRef<[f64]>) -> Self {
        vector::assign(&mut self.gradient, gradient.as_ref());
        self
    }

    /// Says when it began and ended, for the journal. By default that is when its point was first
    /// asked for, and when it was told.
    #[must_use]
    pub fn with_times(self, began: SystemTime, ended: SystemTime) -> Self {
        Self { times: Some((seconds(began), seconds(ended))), ..self }
    }

    /// Names the folder that holds its files, for the journal.
    #[must_use]
    pub fn with_folder(self, name: impl Into<String>) -> Self {
        Self { folder: Some(name.into()), ..self }
    }

    /// Why the evaluation failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        let mut numbers = self
            .value
            .iter()
            .chain(&self.components)
            .chain(&self.constraints)
            .chain(&self.gradient);
        let broken = numbers.find(|number| !number.is_finite());
        let cause = broken
            .map(|number| if number.is_nan() { "a value is NaN" } else { "a value is infinite" });
        self.failure.as_deref().or(cause)
    }

    /// Changes the sign of a scalar objective.
    pub(crate) fn negate(&mut self) {
        let numbers = self.value.iter_mut().chain(&mut self.components).chain(&mut self.gradient);
        numbers.for_each(|number| *number = -*number);
    }

    pub(crate) fn push_constraints(&mut self, values: &[f64]) {
        self.constraints.extend_from_slice(values);
        self.groups.push(values.len());
    }

    /// The objective's numbers: the value, then the components.
    pub(crate) fn objective_outputs(&self) -> impl Iterator<Item = f64> {
        self.value.into_iter().chain(self.components.iter().copied())
    }

    /// Those, and then the constraints.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = f64> {
        self.objective_outputs().chain(self.constraints.iter().copied())
    }
}

/// The seconds since 1970, to a microsecond.
pub(crate) fn seconds(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH).map_or(0.0, |since| since.as_micros() as f64 / 1e6)
}

/// What a user's function may return.
///
/// | type | meaning |
/// | --- | --- |
/// | `f64` | the objective's value |
/// | `Vec<f64>`, `[f64; N]` | residuals or components |
/// | [`Evaluation`] | those, with constraints or a gradient |
/// | `Option<_>` | `None` is a failed evaluation, and the run goes on |
/// | `Result<_, E>` | `Err` ends the run, and comes back in an [`Error`] with the best point so far |
pub trait Response {
    /// The evaluation, or the error that ends the run.
    ///
    /// # Errors
    /// The function's own.
    fn into_evaluation(self) -> Result<Evaluation, BoxError>;
}

impl Response for Evaluation {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        Ok(self)
    }
}

impl Response for f64 {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        Ok(Evaluation::new(self))
    }
}

impl Response for Vec<f64> {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        Ok(Evaluation { components: self, ..Evaluation::default() })
    }
}

impl<const N: usize> Response for [f64; N] {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        Ok(Evaluation::from_components(self))
    }
}

impl<R: Response> Response for Option<R> {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        self.map_or_else(
            || Ok(Evaluation::failed("the function gave no value")),
            R::into_evaluation,
        )
    }
}

impl<R: Response, E: Into<BoxError>> Response for Result<R, E> {
    fn into_evaluation(self) -> Result<Evaluation, BoxError> {
        self.map_err(Into::into)?.into_evaluation()
    }
}

pub(crate) fn evaluation_of(response: impl Response) -> Result<Evaluation, Error> {
    response.into_evaluation().map_err(|source| Error::Function { source })
}
