//! What a report shows, as plain data that a journal or a result can fill in.

/// A run, finished or not. Whatever is left empty is left off the page.
///
/// ```
/// use poised_cli::report::{Entry, Quantity, Report};
///
/// let entry = |x, fun| Entry { x, fun, feasible: true, ..Entry::default() };
/// let report = Report {
///     variables: vec![Quantity { lower: 0.0, ..Quantity::named("width") }],
///     entries: vec![entry(&[1.0], 7.0), entry(&[2.5], 3.0)],
///     best: Some(1),
///     ..Report::default()
/// };
/// assert!(report.html().contains("<td>2.5</td>"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report<'a> {
    /// The page's heading.
    pub title: String,
    /// How the run ended, if it has.
    pub message: Option<String>,
    /// The objective's name.
    pub objective: String,
    /// Whether larger values are better.
    pub maximize: bool,
    /// One for each entry of a point.
    pub variables: Vec<Quantity>,
    /// One for each value of the nonlinear constraints.
    pub constraints: Vec<Quantity>,
    /// The evaluations, in order.
    pub entries: Vec<Entry<'a>>,
    /// The entry that is the result.
    pub best: Option<usize>,
    /// The variables' standard errors there.
    pub standard_errors: Vec<f64>,
    /// The residuals there, for a fit.
    pub residuals: Vec<f64>,
    /// The measurements that the residuals come from, where they are known.
    pub measurements: Vec<Measurements>,
    /// The distinct local minima, best first.
    pub minima: Vec<Minimum>,
}

/// A variable or a constraint.
#[derive(Clone, Debug)]
pub struct Quantity {
    /// What the page calls it.
    pub name: String,
    /// Its lower bound or limit, which may be infinite.
    pub lower: f64,
    /// Its upper one.
    pub upper: f64,
    /// Whether it is drawn on a logarithmic axis.
    pub log: bool,
    /// Whether it takes whole numbers only.
    pub integer: bool,
    /// A category's labels, which its values are indices of.
    pub categories: Vec<String>,
}

/// One evaluation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry<'a> {
    /// The point.
    pub x: &'a [f64],
    /// The objective, with the user's sign.
    pub fun: f64,
    /// The values of the nonlinear constraints.
    pub constraints: &'a [f64],
    /// Whether it succeeded and met the constraints.
    pub feasible: bool,
    /// Why it failed, if it did.
    pub failure: Option<&'a str>,
    /// When it began and ended, in seconds.
    pub times: Option<(f64, f64)>,
    /// The folder that it ran in.
    pub folder: Option<&'a str>,
}

/// A local minimum, or a maximum if the run maximizes.
#[derive(Clone, Debug, Default)]
pub struct Minimum {
    /// The point.
    pub x: Vec<f64>,
    /// The objective there.
    pub fun: f64,
    /// How many searches reached it.
    pub count: usize,
}

/// A measured curve or a single target, beside what the best point gives.
#[derive(Clone, Debug, Default)]
pub struct Measurements {
    /// What was measured.
    pub name: String,
    /// What a curve runs along, such as time. A single target has none.
    pub along: Option<String>,
    /// The measured values.
    pub points: Vec<Measurement>,
}

/// One measured value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measurement {
    /// Its place along the curve.
    pub at: f64,
    /// The value.
    pub measured: f64,
    /// Its standard deviation, if one was given.
    pub sigma: Option<f64>,
    /// What the best point gives.
    pub fitted: f64,
}

impl Quantity {
    /// A real number with no limits.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            log: false,
            integer: false,
            categories: Vec::new(),
        }
    }

    /// The label that a category's value stands for.
    pub(super) fn category(&self, value: f64) -> Option<&str> {
        self.categories.get(value as usize).map(String::as_str).filter(|_| value >= 0.0)
    }

    /// The limits that are finite.
    pub(super) fn limits(&self) -> impl Iterator<Item = f64> + use<> {
        let is_ordered = self.categories.is_empty();
        [self.lower, self.upper].into_iter().filter(move |limit| is_ordered && limit.is_finite())
    }
}

impl<'a> Report<'a> {
    pub(super) fn best_entry(&self) -> Option<&Entry<'a>> {
        self.entries.get(self.best?).filter(|entry| entry.failure.is_none())
    }

    pub(super) fn objective_name(&self) -> &str {
        match self.objective.as_str() {
            "" | "objective" if !self.residuals.is_empty() => "sum of squares",
            "" => "objective",
            name => name,
        }
    }

    /// The feasible entries that were better than all before them.
    pub(super) fn improvements(&self) -> Vec<usize> {
        let sign = if self.maximize { -1.0 } else { 1.0 };
        let mut least = f64::INFINITY;
        let improves = |index: &usize| {
            let entry = &self.entries[*index];
            let is_better = entry.feasible && sign * entry.fun < least;
            if is_better {
                least = sign * entry.fun;
            }
            is_better
        };
        (0..self.entries.len()).filter(improves).collect()
    }
}

/// The number at `index`, or NaN where there is none, as in a failed evaluation.
pub(super) fn number_at(numbers: &[f64], index: usize) -> f64 {
    numbers.get(index).copied().unwrap_or(f64::NAN)
}
