//! The builder of a run.

use std::fmt;
use std::ops::{Bound, ControlFlow, RangeBounds};
use std::path::Path;
use std::time::Duration;

use crate::evaluation::evaluation_of;
use crate::journal::Request;
use crate::problem::{LinearRow, Problem};
use crate::{
    Error, Evaluation, Method, Objective, Optimizer, Recipe, Record, Response, Search, Settings,
    Variable, Variant,
};

pub(crate) type ConstraintFn<'a> = Box<dyn Fn(&[f64]) -> Result<Evaluation, Error> + Sync + 'a>;
pub(crate) type Callback<'a> = Box<dyn FnMut(Record<'_>) -> ControlFlow<()> + 'a>;

/// Describes a problem and its options, then runs it.
///
/// ```
/// let result = poised::Solver::new([0.5, 0.5])
///     .bounds([0.0, 0.0], [1.0, 0.8])
///     .minimize(|x| (x[0] - 0.3).powi(2) + (x[1] - 2.0).powi(2))?;
/// assert!(result.success && result.x[1] == 0.8);
/// # Ok::<(), poised::Error>(())
/// ```
///
/// Arguments are checked when the run starts, before any evaluation.
#[must_use]
pub struct Solver<'a> {
    pub(crate) problem: Problem,
    pub(crate) settings: Settings,
    pub(crate) recipe: Option<Recipe>,
    pub(crate) known: Vec<(Vec<f64>, Result<Evaluation, Error>)>,
    pub(crate) constraint_fns: Vec<((f64, f64), ConstraintFn<'a>)>,
    pub(crate) callback: Option<Callback<'a>>,
    journal: Request,
    log_scale: Vec<bool>,
    integrality: Vec<bool>,
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("problem", &self.problem)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

/// The problem.
impl<'a> Solver<'a> {
    /// A problem that starts at `x0`.
    pub fn new(x0: impl AsRef<[f64]>) -> Self {
        Self::of(Problem::new(x0.as_ref().to_vec()))
    }

    /// A problem with no start, between finite bounds. By default its search is global.
    pub fn within(lower: impl AsRef<[f64]>, upper: impl AsRef<[f64]>) -> Self {
        let unnamed = lower.as_ref().iter().map(|_| Variable::real("", 0.0, 0.0));
        Self::from_variables(unnamed).bounds(lower, upper)
    }

    /// A problem of named variables, each of its own kind. A point has their values in this order.
    pub fn from_variables(variables: impl IntoIterator<Item = Variable>) -> Self {
        Self::of(Problem::of_variables(variables.into_iter().collect()))
    }

    fn of(problem: Problem) -> Self {
        Self {
            problem,
            log_scale: Vec::new(),
            integrality: Vec::new(),
            settings: Settings::default(),
            recipe: None,
            known: Vec::new(),
            constraint_fns: Vec::new(),
            callback: None,
            journal: Request::default(),
        }
    }

    /// Keeps every evaluation within `lower ≤ x ≤ upper`. A side may be infinite, and equal sides
    /// fix a variable.
    pub fn bounds(mut self, lower: impl AsRef<[f64]>, upper: impl AsRef<[f64]>) -> Self {
        (self.problem.lower, self.problem.upper) =
            (lower.as_ref().to_vec(), upper.as_ref().to_vec());
        self
    }

    /// Searches variables by their [logarithms](Variable::log). One flag stands for all.
    pub fn log_scale(self, flags: impl AsRef<[bool]>) -> Self {
        Self { log_scale: flags.as_ref().to_vec(), ..self }
    }

    /// Keeps variables to whole numbers. One flag stands for all.
    pub fn integrality(self, flags: impl AsRef<[bool]>) -> Self {
        Self { integrality: flags.as_ref().to_vec(), ..self }
    }

    /// Keeps `coefficients · x` within the limits at every evaluation: `..=4.0`, `0.0..`, or
    /// `1.0..=1.0` for an equality. The ends always belong to the range.
    pub fn linear_constraint(
        mut self,
        coefficients: impl AsRef<[f64]>,
        limits: impl RangeBounds<f64>,
    ) -> Self {
        let (lower, upper) = ends(limits);
        self.problem.linear.push(LinearRow {
            coefficients: coefficients.as_ref().to_vec(),
            lower,
            upper,
        });
        self
    }

    /// Declares a nonlinear constraint, or several with the same limits, whose values come
    /// [with each evaluation](Evaluation::with_constraints). Points on the way may violate it.
    pub fn constraint(self, limits: impl RangeBounds<f64>) -> Self {
        self.constraints([limits])
    }

    /// Declares nonlinear constraints like [`constraint`](Self::constraint), each with its own
    /// limits.
    pub fn constraints(mut self, limits: impl IntoIterator<Item = impl RangeBounds<f64>>) -> Self {
        self.problem.nonlinear.push(limits.into_iter().map(ends).collect());
        self
    }

    /// Adds a nonlinear constraint that is a function of its own, of one value or several. It is
    /// called at the objective's points, and its values follow those that come with the evaluation.
    pub fn constraint_fn<R: Response>(
        mut self,
        limits: impl RangeBounds<f64>,
        function: impl Fn(&[f64]) -> R + Sync + 'a,
    ) -> Self {
        self.constraint_fns.push((ends(limits), Box::new(move |x| evaluation_of(function(x)))));
        self
    }

    /// Says how the values make the objective, for [`optimizer`](Self::optimizer) and
    /// [`minimize_parallel`](Self::minimize_parallel).
    pub fn objective(mut self, objective: Objective) -> Self {
        self.problem.objective = objective;
        self
    }

    /// Says that each evaluation comes [with the gradient](Evaluation::with_gradient). The model is
    /// then quasi-Newton. It serves scalar objectives with no nonlinear constraint, and is
    /// otherwise not used.
    pub fn gradient(mut self, given: bool) -> Self {
        self.problem.gradient = given;
        self
    }

    /// Gives an earlier evaluation, which is not repeated, helps the first model and may be the
    /// result. One that breaks a bound or a linear constraint is left out.
    pub fn warm_start(mut self, x: impl AsRef<[f64]>, response: impl Response) -> Self {
        self.known.push((x.as_ref().to_vec(), evaluation_of(response)));
        self
    }

    /// Appends each evaluation to this file, synced to disk before the next is asked for. If the
    /// file has evaluations, the run replays them and goes on, to the result of an unbroken run;
    /// the [`callback`](Self::callback) does not see the replay. If the start or the options have
    /// changed the run's path, they are a [`warm_start`](Self::warm_start) instead.
    ///
    /// So they are after a change of bounds or limits. The journal of other variables, of another
    /// number of constraints or another kind of objective is refused. It cannot tell that the
    /// function itself has changed, unless a [label](Self::journal_label) says so.
    pub fn journal(mut self, path: impl AsRef<Path>) -> Self {
        self.journal.path = Some(path.as_ref().to_owned());
        self
    }

    /// Describes the problem in the [`journal`](Self::journal)'s header: the names of the
    /// variables, say, or the version of a model. A journal that has other words under this key is
    /// another problem's.
    pub fn journal_label(
        mut self,
        key: impl Into<String>,
        words: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.journal.labels.insert(key.into(), words.into_iter().map(Into::into).collect());
        self
    }

    /// Is shown the best point so far after each round of evaluations, once one has succeeded. It
    /// may stop the run.
    pub fn callback(mut self, callback: impl FnMut(Record<'_>) -> ControlFlow<()> + 'a) -> Self {
        self.callback = Some(Box::new(callback));
        self
    }

    /// Starts a run that its caller drives, by asking for points and telling values. The caller
    /// then does the work of the [`callback`](Self::callback) and of each
    /// [`constraint_fn`](Self::constraint_fn).
    ///
    /// # Errors
    /// If an argument makes no sense, the method cannot take the problem, or the journal cannot be
    /// used.
    pub fn optimizer(mut self) -> Result<Optimizer, Error> {
        self.start()
    }

    pub(crate) fn start(&mut self) -> Result<Optimizer, Error> {
        let mut problem = std::mem::take(&mut self.problem);
        problem.complete(&self.log_scale, &self.integrality)?;
        problem.nonlinear.extend(self.constraint_fns.iter().map(|(limits, _)| vec![*limits]));
        let known = self
            .known
            .drain(..)
            .map(|(x, evaluation)| Ok((x, evaluation?)))
            .collect::<Result<_, Error>>()?;
        let preset = || self.settings.method.recipe_of(self.settings.variant);
        let recipe = self.recipe.take().map_or_else(preset, Ok)?;
        let (settings, Request { path, labels }) = (self.settings.clone(), self.journal.clone());
        match path {
            Some(path) => Optimizer::journaled(problem, settings, recipe, known, &path, labels),
            None => Optimizer::new(problem, settings, recipe, known),
        }
    }
}

/// The options. [`Settings`] has their meanings and defaults.
impl Solver<'_> {
    /// Sets all options at once.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Chooses a preset.
    pub fn method(self, method: Method) -> Self {
        self.set(|settings| settings.method = method)
    }

    /// Sets [`Settings::variant`].
    pub fn variant(self, variant: Variant) -> Self {
        self.set(|settings| settings.variant = variant)
    }

    /// Runs this combination of parts, whatever the [`method`](Self::method) and its variant.
    pub fn recipe(self, recipe: Recipe) -> Self {
        Self { recipe: Some(recipe), ..self }
    }

    /// Sets [`Settings::max_evals`].
    pub fn max_evals(self, count: usize) -> Self {
        self.set(|settings| settings.max_evals = Some(count))
    }

    /// Sets [`Settings::max_iterations`].
    pub fn max_iterations(self, count: usize) -> Self {
        self.set(|settings| settings.max_iterations = Some(count))
    }

    /// Sets [`Settings::max_time`].
    pub fn max_time(self, time: Duration) -> Self {
        self.set(|settings| settings.max_time = Some(time))
    }

    /// Sets [`Settings::target`].
    pub fn target(self, value: f64) -> Self {
        self.set(|settings| settings.target = Some(value))
    }

    /// Sets [`Settings::initial_radius`].
    pub fn initial_radius(self, radius: f64) -> Self {
        self.set(|settings| settings.initial_radius = Some(radius))
    }

    /// Sets [`Settings::final_radius`].
    pub fn final_radius(self, radius: f64) -> Self {
        self.set(|settings| settings.final_radius = Some(radius))
    }

    /// Sets [`Settings::scale`].
    pub fn scale(self, sizes: impl AsRef<[f64]>) -> Self {
        self.set(|settings| settings.scale = Some(sizes.as_ref().to_vec()))
    }

    /// Sets [`Settings::noisy`], which the run then takes on trust either way.
    pub fn noisy(self, noisy: bool) -> Self {
        self.set(|settings| (settings.noisy, settings.detect_noise) = (noisy, false))
    }

    /// Sets [`Settings::retries`].
    pub fn retries(self, count: usize) -> Self {
        self.set(|settings| settings.retries = count)
    }

    /// Sets [`Settings::seed`].
    pub fn seed(self, seed: u64) -> Self {
        self.set(|settings| settings.seed = seed)
    }

    /// Sets [`Settings::feasibility_tol`].
    pub fn feasibility_tol(self, tolerance: f64) -> Self {
        self.set(|settings| {
            (settings.feasibility_tol, settings.feasibility_by_slope) = (tolerance, false)
        })
    }

    /// Sets [`Settings::max_violation`].
    pub fn max_violation(self, tolerance: f64) -> Self {
        self.set(|settings| settings.max_violation = Some(tolerance))
    }

    /// Sets [`Settings::filter`].
    pub fn filter(self, filter: bool) -> Self {
        self.set(|settings| settings.filter = Some(filter))
    }

    /// Sets [`Settings::batch`].
    pub fn batch(self, size: usize) -> Self {
        self.set(|settings| settings.batch = size)
    }

    /// Sets [`Settings::asynchronous`].
    pub fn asynchronous(self, asynchronous: bool) -> Self {
        self.set(|settings| settings.asynchronous = asynchronous)
    }

    /// Sets [`Settings::search`].
    pub fn search(self, search: Search) -> Self {
        self.set(|settings| settings.search = Some(search))
    }

    /// Sets [`Settings::maximize`].
    pub fn maximize(self, maximize: bool) -> Self {
        self.set(|settings| settings.maximize = maximize)
    }

    fn set(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }
}

fn ends(limits: impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, none: f64| match bound {
        Bound::Included(limit) | Bound::Excluded(limit) => *limit,
        Bound::Unbounded => none,
    };
    (end(limits.start_bound(), f64::NEG_INFINITY), end(limits.end_bound(), f64::INFINITY))
}
