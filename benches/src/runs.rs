//! Runs a recipe on test problems, and scores it.

use poised::{Evaluation, Objective, Outcome, Recipe, Solver};
use poised_problems::measure::{self, Goal, TOLERANCES};
use poised_problems::{Outer, Problem};
use rayon::prelude::*;

use crate::Failure;

/// A solver that knows the problem's start, bounds, linear constraints and kind of objective.
pub fn solver<'a>(problem: &Problem, recipe: &Recipe) -> Solver<'a> {
    let mut solver = Solver::new(problem.x0()).recipe(recipe.clone());
    if let Some(bounds) = problem.bounds() {
        solver = solver.bounds(bounds.lower(), bounds.upper());
    }
    for row in problem.linear_rows() {
        solver = solver.linear_constraint(row.coefficients(), row.lower()..=row.upper());
    }
    solver.objective(match problem.outer() {
        Outer::Squares => Objective::LeastSquares,
        Outer::L1 => Objective::Composite(poised::Outer::L1),
        Outer::Max => Objective::Composite(poised::Outer::Max),
        Outer::MaxAbs => Objective::Composite(poised::Outer::MaxAbs),
        _ => Objective::Scalar,
    })
}

/// The problem's black box, with the gradient if the problem has one and it is `wanted`.
pub fn evaluate(problem: &Problem, x: &[f64], wanted: bool) -> Evaluation {
    if problem.outer() != Outer::Scalar {
        return Evaluation::from_components(problem.outputs(x));
    }
    let evaluation = Evaluation::new(problem.value(x));
    match wanted.then(|| problem.gradient(x)).flatten() {
        Some(gradient) => evaluation.with_gradient(gradient),
        None => evaluation,
    }
}

/// Runs the solver on the problem's values alone.
///
/// # Errors
/// If the solver's method cannot take the problem.
pub fn solve(problem: &Problem, solver: Solver<'_>) -> Result<Outcome, poised::Error> {
    solver.minimize(|x| evaluate(problem, x, false))
}

/// Runs the solver on the problem's values and gradients.
///
/// # Errors
/// If the solver's method cannot take the problem, or the problem has no gradient.
pub fn solve_with_gradient(
    problem: &Problem,
    solver: Solver<'_>,
) -> Result<Outcome, poised::Error> {
    solver.gradient(true).minimize(|x| evaluate(problem, x, true))
}

/// Runs `work` on each problem, in parallel.
///
/// # Errors
/// One of those that `work` gives.
pub fn each<T: Send>(
    problems: &[Problem],
    work: impl Fn(&Problem) -> Result<T, Failure> + Sync + Send,
) -> Result<Vec<T>, Failure> {
    problems.par_iter().with_max_len(1).map(work).collect()
}

/// The number, from 1, of the first evaluation whose value meets `goal`.
pub fn first(outcome: &Outcome, goal: impl Fn(f64) -> bool) -> Option<usize> {
    outcome.history.iter().position(|record| goal(record.fun)).map(|index| index + 1)
}

/// The evaluations that a recipe needs for each of the usual tolerances, within the usual budget.
///
/// # Errors
/// If the recipe cannot take the problem, or the problem's start is a minimizer.
pub fn needed(problem: &Problem, recipe: &Recipe) -> Result<[Option<usize>; 3], Failure> {
    let goal = Goal::for_problem(problem)?;
    let solver = solver(problem, recipe)
        .max_evals(measure::budget(problem.dimension()))
        .target(goal.threshold(TOLERANCES[2]));
    let outcome = solve(problem, solver)?;
    Ok(TOLERANCES.map(|tolerance| first(&outcome, |value| value <= goal.threshold(tolerance))))
}

/// How a recipe does on a suite.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// The problems solved to each of the usual tolerances.
    pub solved: [usize; 3],
    /// See [`measure::cost`].
    pub cost: f64,
}

/// Scores a recipe without gradients.
///
/// # Errors
/// As [`needed`], or if there is no problem.
pub fn score(problems: &[Problem], recipe: &Recipe) -> Result<Score, Failure> {
    let counts = each(problems, |problem| needed(problem, recipe))?;
    let cases =
        problems.iter().zip(&counts).flat_map(|(p, counts)| counts.map(|c| (p.dimension(), c)));
    let solved = [0, 1, 2].map(|k| counts.iter().filter(|counts| counts[k].is_some()).count());
    Ok(Score { solved, cost: measure::cost(cases)? })
}
