//! The one problem type.

use std::{fmt, sync::Arc};

use crate::error::require_length;
use crate::math::largest;
use crate::{Bounds, Error, LinearRow, Outer, Published};

pub(crate) type VectorFunction = Arc<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;

/// Minimize `h(c(x))` within optional bounds and linear rows.
///
/// `c` is [`outputs`](Self::outputs) and `h` is [`outer`](Self::outer). Clones share their data.
/// A point of the wrong length evaluates to NaN, as a failed evaluation would;
/// [`check_point`](Self::check_point) gives the typed error.
#[derive(Clone)]
pub struct Problem(pub(crate) Arc<Definition>);

#[derive(Clone)]
pub(crate) struct Definition {
    pub name: String,
    pub x0: Vec<f64>,
    pub outer: Outer,
    pub outputs: VectorFunction,
    pub output_count: usize,
    pub gradient: Option<VectorFunction>,
    pub bounds: Option<Bounds>,
    pub rows: Vec<LinearRow>,
    pub best: f64,
    pub reference: Option<f64>,
    pub minimizer: Option<Vec<f64>>,
    pub local_minima: Vec<f64>,
    pub published: Vec<Published>,
}

impl Definition {
    pub(crate) fn new(
        name: String,
        x0: Vec<f64>,
        outer: Outer,
        best: f64,
        outputs: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name,
            output_count: outputs(&x0).len(),
            x0,
            outer,
            outputs: Arc::new(outputs),
            gradient: None,
            bounds: None,
            rows: Vec::new(),
            best,
            reference: None,
            minimizer: None,
            local_minima: Vec::new(),
            published: Vec::new(),
        }
    }

    pub(crate) fn finish(self) -> Problem {
        Problem(Arc::new(self))
    }
}

impl Problem {
    /// The name, which is unique within a suite.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The number of variables, `n`.
    pub fn dimension(&self) -> usize {
        self.0.x0.len()
    }

    /// The start, which may be infeasible.
    pub fn x0(&self) -> &[f64] {
        &self.0.x0
    }

    /// The bounds, if any variable has one.
    pub fn bounds(&self) -> Option<&Bounds> {
        self.0.bounds.as_ref()
    }

    /// The linear constraints.
    pub fn linear_rows(&self) -> &[LinearRow] {
        &self.0.rows
    }

    /// How the outputs combine into the objective.
    pub fn outer(&self) -> Outer {
        self.0.outer
    }

    /// The length of [`outputs`](Self::outputs).
    pub fn output_count(&self) -> usize {
        self.0.output_count
    }

    /// Checks that `x` has one entry for each variable.
    ///
    /// # Errors
    /// [`Error::Length`] if it has not.
    pub fn check_point(&self, x: &[f64]) -> Result<(), Error> {
        require_length("x", self.dimension(), x.len())
    }

    /// The black box: residuals, components, or the objective alone.
    pub fn outputs(&self, x: &[f64]) -> Vec<f64> {
        self.evaluate(&self.0.outputs, self.output_count(), x)
    }

    /// The objective, whether `x` is feasible or not.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.outer().combine(&self.outputs(x))
    }

    /// Whether [`gradient`](Self::gradient) returns one.
    pub fn has_gradient(&self) -> bool {
        self.0.gradient.is_some()
    }

    /// The exact gradient of the objective, if the problem has it.
    pub fn gradient(&self, x: &[f64]) -> Option<Vec<f64>> {
        self.0.gradient.as_ref().map(|gradient| self.evaluate(gradient, self.dimension(), x))
    }

    /// The largest violation of a bound or row; 0 at a feasible point, NaN at a malformed one.
    pub fn violation(&self, x: &[f64]) -> f64 {
        if self.check_point(x).is_err() || !x.iter().all(|x| x.is_finite()) {
            return f64::NAN;
        }
        let outside = self.bounds().map_or(0.0, |bounds| bounds.violation(x));
        largest(self.linear_rows().iter().map(|row| row.violation(x)).chain([outside]))
    }

    /// The lowest known minimum. Descent from `x0` may end at another one.
    pub fn best_value(&self) -> f64 {
        self.0.best
    }

    /// The value that progress is measured against: the lowest that established solvers
    /// reached from `x0` where that is on record, and otherwise [`best_value`](Self::best_value).
    pub fn reference_value(&self) -> f64 {
        self.0.reference.unwrap_or(self.0.best)
    }

    /// A point with the best value, where one is listed. Some are rounded to six decimals.
    pub fn minimizer(&self) -> Option<&[f64]> {
        self.0.minimizer.as_deref()
    }

    /// The values of the other listed local minima. The list may be incomplete.
    pub fn local_minima(&self) -> &[f64] {
        &self.0.local_minima
    }

    /// The runs that papers report on this problem.
    pub fn published(&self) -> &[Published] {
        &self.0.published
    }

    fn evaluate(&self, function: &VectorFunction, length: usize, x: &[f64]) -> Vec<f64> {
        if self.check_point(x).is_ok() { function(x) } else { vec![f64::NAN; length] }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("name", &self.name())
            .field("dimension", &self.dimension())
            .field("outer", &self.outer())
            .finish_non_exhaustive()
    }
}
