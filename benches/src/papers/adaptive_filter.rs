//! Wang, Ding and Qu (2020), Table 1.

use poised::{Method, Recipe};
use poised_linalg::vector;
use poised_policy::criticality::SmallGradient;
use poised_problems::{Problem, suites};

use crate::table::count;
use crate::{Failure, Table, runs};

const TOLERANCE: f64 = 1e-6;

/// The evaluations, if the run met the paper's stop rule, and its error in `f`.
fn run(problem: &Problem, recipe: &Recipe) -> Result<(Option<usize>, f64), Failure> {
    let recipe = recipe.clone().criticality(SmallGradient::default().relative(TOLERANCE)?);
    let solver = runs::solver(problem, &recipe).max_iterations(10_000).max_evals(30_000);
    let outcome = runs::solve_with_gradient(problem, solver)?;
    let slope = |x: &[f64]| problem.gradient(x).map_or(f64::NAN, |g| vector::norm(&g));
    let limit = TOLERANCE * slope(problem.x0());
    // The method is not monotone, so its last center need not be its best point.
    let is_met = outcome.history.iter().rev().take(2).any(|record| slope(record.x) <= limit);
    let error = (outcome.fun - problem.best_value()) / problem.best_value().abs().max(1.0);
    Ok((is_met.then_some(outcome.nfev), error))
}

pub(super) fn table() -> Result<Table, Failure> {
    let (problems, recipe) = (suites::andrei(), Method::AdaptiveFilter.recipe());
    let results = runs::each(&problems, |problem| run(problem, &recipe))?;
    let (mut rows, mut logarithms) = (Vec::new(), Vec::new());
    for (problem, (needed, error)) in problems.iter().zip(results) {
        let paper = problem.published().first().ok_or("the paper's counts are missing")?;
        let (name, n, values) = (problem.name(), problem.dimension(), paper.evaluations());
        let counts =
            format!("{} | {} / {}", count(needed), count(values), count(paper.gradients()));
        rows.push(format!("{name} | {n} | {counts} | {error:.0e}"));
        logarithms.extend(needed.zip(values).map(|(ours, its)| (ours as f64 / its as f64).ln()));
    }
    let summary = format!(
        "Solved {} of {}, with {:.2} times the paper's values in the geometric mean, and more than it on {}.",
        logarithms.len(),
        problems.len(),
        (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp(),
        logarithms.iter().filter(|logarithm| **logarithm > 0.0).count(),
    );
    Ok(Table::new(
        "problem | n | evaluations | the paper's values / gradients | error in f",
        rows,
        summary,
    ))
}
