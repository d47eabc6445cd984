//! What is to be minimized, and subject to what.

use poised_subproblem::Outer;

use crate::error::ensure;
use crate::variable::Grid;
use crate::{Error, Search, Settings, Variable};

/// A bound of this size or more is enforced, but says nothing of the variable's scale.
pub(crate) const NO_BOUND: f64 = 1e20;
/// Positive bounds that are this factor apart suggest a log scale.
pub(crate) const MANY_DECADES: f64 = 1e3;

/// How the black box's values make the number to minimize.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Objective {
    /// It gives that number.
    #[default]
    Scalar,
    /// It gives residuals, and the number is the sum of their squares.
    LeastSquares,
    /// It gives components `c` and perhaps a smooth term `f`, and the number is `f + h(c)`.
    Composite(Outer),
}

impl Objective {
    pub(crate) fn outer(&self) -> Option<Outer> {
        match self {
            Self::Scalar => None,
            Self::LeastSquares => Some(Outer::Squares),
            Self::Composite(outer) => Some(outer.clone()),
        }
    }
}

/// `lower ≤ coefficients · x ≤ upper`.
#[derive(Clone, Debug)]
pub(crate) struct LinearRow {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// The limits of one group of nonlinear constraints. A single pair serves a group of any length.
pub(crate) type Limits = Vec<(f64, f64)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) x0: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) linear: Vec<LinearRow>,
    pub(crate) nonlinear: Vec<Limits>,
    pub(crate) objective: Objective,
    /// Whether each evaluation comes with the objective's gradient.
    pub(crate) gradient: bool,
    /// One for each variable, or none if all are unnamed and plain, and have a start.
    pub(crate) variables: Vec<Variable>,
}

impl Problem {
    pub(crate) fn new(x0: Vec<f64>) -> Self {
        let (lower, upper) = (vec![f64::NEG_INFINITY; x0.len()], vec![f64::INFINITY; x0.len()]);
        Self { x0, lower, upper, ..Self::default() }
    }

    /// Where a variable has no start, `x0` holds zero until the problem is
    /// [completed](Self::complete).
    pub(crate) fn of_variables(variables: Vec<Variable>) -> Self {
        let x0 = variables.iter().map(|variable| variable.start.unwrap_or(0.0)).collect();
        let (lower, upper) = variables.iter().map(Variable::bounds).unzip();
        Self { x0, lower, upper, variables, ..Self::default() }
    }

    /// Gives the variables their flags and their bounds, and a start where they have none.
    pub(crate) fn complete(&mut self, log: &[bool], integer: &[bool]) -> Result<(), Error> {
        let n = self.x0.len();
        if self.variables.is_empty() && !(log.is_empty() && integer.is_empty()) {
            self.variables =
                self.x0.iter().map(|x| Variable::real("", 0.0, 0.0).start(*x)).collect();
        }
        for (argument, found) in [("log_scale", log.len()), ("integrality", integer.len())] {
            ensure!(found <= 1 || found == n, argument, "has {found} flags for {n} variables");
        }
        self.check_lengths()?;
        let flag = |flags: &[bool], i: usize| flags.get(i).or(flags.first()) == Some(&true);
        let mut names = std::collections::HashSet::new();
        for (i, variable) in self.variables.iter_mut().enumerate() {
            (variable.lower, variable.upper) = (self.lower[i], self.upper[i]);
            variable.log |= flag(log, i);
            if flag(integer, i) && !variable.grid.is_discrete() {
                variable.grid = Grid::Integer;
            }
            variable.check(i)?;
            let (name, is_bounded) = (variable.title(i), is_box(variable.lower, variable.upper));
            ensure!(names.insert(name.clone()), "variables", "two are named {name}");
            let is_placed = is_bounded || variable.start.is_some();
            ensure!(
                is_placed,
                "bounds",
                "{name} has no start, so it needs two finite bounds, less than 1e307 apart"
            );
            self.x0[i] = variable.start.unwrap_or_else(|| variable.middle());
        }
        Ok(())
    }

    /// What a message calls a variable.
    pub(crate) fn title(&self, i: usize) -> String {
        self.variables.get(i).map_or_else(|| format!("x[{i}]"), |variable| variable.title(i))
    }

    /// The search that the settings ask for, or else the one that suits the problem.
    pub(crate) fn search(&self, settings: &Settings) -> Search {
        let lacks_start = self.variables.iter().any(|variable| variable.start.is_none());
        let is_global = lacks_start && self.first_unbounded().is_none();
        settings.search.unwrap_or(if is_global { Search::Global } else { Search::Local })
    }

    fn first_unbounded(&self) -> Option<usize> {
        (0..self.x0.len()).find(|&i| !self.is_bounded(i))
    }

    pub(crate) fn is_bounded(&self, i: usize) -> bool {
        is_box(self.lower[i], self.upper[i])
    }

    /// Whether the user's start is not `start`.
    pub(crate) fn has_moved_to(&self, start: &[f64]) -> bool {
        let is_given = |i: usize| self.variables.get(i).is_none_or(|own| own.start.is_some());
        (0..start.len()).any(|i| is_given(i) && start[i] != self.x0[i])
    }

    /// The variables whose positive bounds span many decades on a linear scale.
    pub(crate) fn wide_on_a_linear_scale(&self) -> impl Iterator<Item = usize> {
        (0..self.x0.len()).filter(|&i| {
            let is_linear = |own: &Variable| !own.log && own.values().is_none();
            self.lower[i] > 0.0
                && self.upper[i] > MANY_DECADES * self.lower[i]
                && self.upper[i] < NO_BOUND
                && self.variables.get(i).is_none_or(is_linear)
                && self.linear.iter().all(|row| row.coefficients[i] == 0.0)
        })
    }

    /// The same problem from the point `x`, with these variables fixed there.
    pub(crate) fn starting_at(&self, x: &[f64], fixed: &[usize]) -> Self {
        let mut problem = Self { x0: x.to_vec(), ..self.clone() };
        problem.variables.iter_mut().zip(x).for_each(|(variable, x)| variable.start = Some(*x));
        for &i in fixed {
            (problem.lower[i], problem.upper[i]) = (x[i], x[i]);
            (problem.variables[i].lower, problem.variables[i].upper) = (x[i], x[i]);
        }
        problem
    }

    /// Checks that the problem can be run with these settings.
    pub(crate) fn check_for(&self, settings: &Settings) -> Result<(), Error> {
        ensure!(
            !settings.maximize || matches!(self.objective, Objective::Scalar),
            "maximize",
            "takes a scalar objective, and no residuals or components"
        );
        match self.first_unbounded().filter(|_| self.search(settings) == Search::Global) {
            Some(i) => Err(Error::invalid(
                "bounds",
                format!("a global search needs two finite bounds on {}", self.title(i)),
            )),
            None => Ok(()),
        }
    }

    fn check_lengths(&self) -> Result<(), Error> {
        let n = self.x0.len();
        for (side, found) in [("lower", self.lower.len()), ("upper", self.upper.len())] {
            ensure!(found == n, "bounds", "there are {found} {side} bounds for {n} variables");
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let n = self.x0.len();
        ensure!(n > 0, "x0", "must have at least one variable");
        for (i, x) in self.x0.iter().enumerate() {
            ensure!(x.is_finite(), "x0", "entry {i} is {x}, but must be finite");
        }
        self.check_lengths()?;
        for (i, (lower, upper)) in self.lower.iter().zip(&self.upper).enumerate() {
            check_limits("bounds", format_args!("variable {i}"), *lower, *upper)?;
        }
        for (i, row) in self.linear.iter().enumerate() {
            let found = row.coefficients.len();
            ensure!(
                found == n,
                "constraints",
                "linear row {i} has {found} coefficients for {n} variables"
            );
            let finite = row.coefficients.iter().all(|a| a.is_finite());
            ensure!(finite, "constraints", "linear row {i} has a coefficient that is not finite");
            check_limits("constraints", format_args!("linear row {i}"), row.lower, row.upper)?;
        }
        for (i, group) in self.nonlinear.iter().enumerate() {
            for (lower, upper) in group {
                check_limits(
                    "constraints",
                    format_args!("nonlinear constraint {i}"),
                    *lower,
                    *upper,
                )?;
            }
        }
        Ok(())
    }

    /// Whether there is one number to minimize and no nonlinear constraint.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self.objective, Objective::Scalar) && self.nonlinear.is_empty()
    }

    /// Whether the model comes from the user's gradients.
    pub(crate) fn uses_gradient(&self) -> bool {
        self.gradient && self.is_plain()
    }
}

/// Whether these bounds are finite, with room to compute their width.
fn is_box(lower: f64, upper: f64) -> bool {
    (upper - lower).abs() < 0.5 * f64::MAX
}

fn check_limits(
    argument: &'static str,
    what: std::fmt::Arguments<'_>,
    lower: f64,
    upper: f64,
) -> Result<(), Error> {
    ensure!(!lower.is_nan() && !upper.is_nan(), argument, "{what} has a limit that is NaN");
    ensure!(
        lower <= upper,
        argument,
        "{what} has its lower limit {lower} above its upper limit {upper}"
    );
    ensure!(
        lower < f64::INFINITY && upper > f64::NEG_INFINITY,
        argument,
        "no number meets the limits of {what}"
    );
    Ok(())
}
