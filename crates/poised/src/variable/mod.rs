//! One variable of a problem: its name, its range, and the values that it may take.

mod grid;

pub(crate) use self::grid::Grid;
use crate::Error;
use crate::error::ensure;

/// `ALL_DIGITS` significant digits write every float exactly, and so do `ALL_DECIMALS` decimals.
const ALL_DIGITS: usize = 17;
const ALL_DECIMALS: usize = 340;

/// A named variable, for [`Solver::from_variables`](crate::Solver::from_variables).
///
/// ```
/// use poised::{Solver, Variable};
///
/// let variables = [
///     Variable::real("rate", 1e-5, 1e-1).log(true),
///     Variable::integer("layers", 1.0, 8.0),
///     Variable::listed("wire", [0.5, 0.8, 1.25]),
///     Variable::category("steel", ["mild", "spring"]),
/// ];
/// let cost = |x: &[f64]| (x[0] / 2e-3).ln().powi(2) + (x[1] - 3.2).powi(2) + x[2] - x[3];
/// let result = Solver::from_variables(variables).minimize(cost)?;
/// assert!(result.success && result.x[1..] == [3.0, 0.5, 1.0]);
/// # Ok::<(), poised::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Variable {
    pub(crate) name: String,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) start: Option<f64>,
    pub(crate) log: bool,
    pub(crate) grid: Grid,
}

impl Variable {
    /// Any number from `lower` to `upper`. A side may be infinite if there is a start.
    pub fn real(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), lower, upper, start: None, log: false, grid: Grid::Continuous }
    }

    /// A whole number from `lower` to `upper`.
    pub fn integer(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { grid: Grid::Integer, ..Self::real(name, lower, upper) }
    }

    /// One of these numbers. Its entry in a point is the number itself.
    pub fn listed(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let mut values = Vec::from_iter(values.into_iter().map(|value| value + 0.0));
        values.sort_by(f64::total_cmp);
        values.dedup();
        let [lower, upper] = [values.first(), values.last()].map(|end| end.map_or(0.0, |x| *x));
        Self { grid: Grid::Listed(values.into()), ..Self::real(name, lower, upper) }
    }

    /// One of these labels, which have no order. Its entry in a point is the label's index.
    pub fn category(
        name: impl Into<String>,
        labels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let labels = Vec::from_iter(labels.into_iter().map(Into::into));
        let last = labels.len().saturating_sub(1) as f64;
        Self { grid: Grid::Categories(labels.into()), ..Self::real(name, 0.0, last) }
    }

    /// Searches it by its logarithm, which suits a positive range of several decades.
    pub fn log(self, log: bool) -> Self {
        Self { log, ..self }
    }

    /// Its value at the first evaluation. Without one, that is the middle of its range.
    pub fn start(self, start: f64) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Keeps a real variable to the numbers that have this many significant digits, so that a
    /// program which reads no more gets the very point. Other kinds stay as they are.
    pub fn significant_digits(self, count: usize) -> Self {
        self.written(if count < ALL_DIGITS { Grid::Digits(count) } else { Grid::Continuous })
    }

    /// The same for a number of digits after the point.
    pub fn decimals(self, count: usize) -> Self {
        self.written(if count < ALL_DECIMALS { Grid::Decimals(count) } else { Grid::Continuous })
    }

    fn written(self, grid: Grid) -> Self {
        if self.grid.is_discrete() { self } else { Self { grid, ..self } }
    }

    /// Its name. It is empty for the variables of a problem that was stated by vectors.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its lower and upper bound.
    pub fn bounds(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    /// Whether it has a [`log`](Self::log) scale.
    pub fn is_log(&self) -> bool {
        self.log
    }

    /// Whether it is an [`integer`](Self::integer).
    pub fn is_integer(&self) -> bool {
        self.grid == Grid::Integer
    }

    /// The numbers of a [`listed`](Self::listed) variable, in ascending order.
    pub fn values(&self) -> Option<&[f64]> {
        if let Grid::Listed(values) = &self.grid { Some(values) } else { None }
    }

    /// The labels of a [`category`](Self::category).
    pub fn categories(&self) -> Option<&[String]> {
        if let Grid::Categories(labels) = &self.grid { Some(labels) } else { None }
    }

    /// What a message calls it, if it is the variable with this index.
    pub(crate) fn title(&self, index: usize) -> String {
        if self.name.is_empty() { format!("x[{index}]") } else { format!("`{}`", self.name) }
    }

    /// Its least and its greatest value, if it has any.
    pub(crate) fn ends(&self) -> Option<(f64, f64)> {
        let lower = if self.log { self.lower.max(f64::MIN_POSITIVE) } else { self.lower };
        let ends = self.grid.first_from(lower, 1.0).zip(self.grid.first_from(self.upper, -1.0));
        ends.filter(|(lower, upper)| lower <= upper)
    }

    /// The middle of its range, on its scale.
    pub(crate) fn middle(&self) -> f64 {
        match self.values() {
            Some(values) => values[(values.len() - 1) / 2],
            None if self.log => self.lower.sqrt() * self.upper.sqrt(),
            None => 0.5 * self.lower + 0.5 * self.upper,
        }
    }

    /// Checks what its kind needs. The bounds are checked with the rest of the problem.
    pub(crate) fn check(&self, index: usize) -> Result<(), Error> {
        let Self { lower, upper, start, .. } = *self;
        let name = self.title(index);
        if let Some(values) = self.values() {
            ensure!(!values.is_empty(), "variables", "{name} has an empty list of values");
            let is_finite = values.iter().all(|value| value.is_finite());
            ensure!(is_finite, "variables", "{name} lists a value that is not finite");
        }
        if let Some(labels) = self.categories() {
            ensure!(!labels.is_empty(), "variables", "{name} has an empty list of values");
            ensure!(!self.log, "log_scale", "{name} is a category, which has no scale");
            let is_label = |start: f64| start.fract() == 0.0 && (lower..=upper).contains(&start);
            ensure!(start.is_none_or(is_label), "x0", "{name} starts at none of its categories");
        }
        ensure!(self.grid != Grid::Digits(0), "variables", "{name} needs at least one digit");
        ensure!(!lower.is_nan() && !upper.is_nan(), "bounds", "{name} has a bound that is NaN");
        ensure!(
            lower <= upper,
            "bounds",
            "{name} has its lower bound {lower} above its upper bound {upper}"
        );
        if let Some(start) = start {
            ensure!(start.is_finite(), "x0", "{name} starts at {start}, but must be finite");
        }
        if self.log {
            // With no lower bound, a positive start says which side of zero is meant.
            let least = start.filter(|_| lower == f64::NEG_INFINITY).unwrap_or(lower).min(upper);
            ensure!(
                least > 0.0,
                "log_scale",
                "{name} can be {least}, but a log scale needs positive values; give it a lower \
                 bound above zero"
            );
        }
        let what = if self.is_integer() { "no whole number" } else { "no value that it can take" };
        ensure!(self.ends().is_some(), "bounds", "{name} has {what} from {lower} to {upper}");
        Ok(())
    }
}
