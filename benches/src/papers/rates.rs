//! The superlinear convergence that Gao and Cao (2018) and Wang, Ding and Qu (2020) claim.

use poised::Method;
use poised_linalg::vector;
use poised_policy::acceptance::MarginalFilter;
use poised_problems::{Problem, suites};

use super::{interior, iterates};
use crate::{Failure, Table, runs};

/// Errors below this are not counted: rounding in `f` hides them.
const FLOOR: f64 = 1e-7;

/// The ratios `‖xₖ₊₁ − x*‖ / ‖xₖ − x*‖`, where `x*` is the run's result.
fn ratios(problem: &Problem, method: Method) -> Result<Vec<f64>, Failure> {
    let solver = |recipe: &_| runs::solver(problem, recipe);
    let (outcome, iterates) = if method == Method::Interior {
        iterates::watch(method.recipe(), interior::acceptance()?, |r| {
            runs::solve(problem, solver(r))
        })?
    } else {
        let solve = |recipe: &_| runs::solve_with_gradient(problem, solver(recipe));
        iterates::watch(method.recipe(), MarginalFilter::default(), solve)?
    };
    let errors: Vec<f64> =
        iterates.iter().map(|x| vector::squared_distance(x, &outcome.x).sqrt()).collect();
    let steps = errors.windows(2).take_while(|pair| pair[0] > FLOOR);
    Ok(steps.map(|pair| pair[1].max(1e-3 * FLOOR) / pair[0]).collect())
}

pub(super) fn table() -> Result<Table, Failure> {
    let mut small = suites::andrei();
    small.retain(|problem| problem.dimension() <= 10);
    let mut rows = Vec::new();
    for (method, problems) in [(Method::Interior, suites::hs_b()), (Method::AdaptiveFilter, small)]
    {
        let all = runs::each(&problems, |problem| ratios(problem, method))?;
        let from_end =
            |back: usize| all.iter().filter_map(move |r| r.iter().rev().nth(back).copied());
        let mut row = format!("`{method}` | {}", problems.len());
        for back in [5, 3, 2, 1, 0] {
            let mut ratios: Vec<f64> = from_end(back).collect();
            ratios.sort_by(f64::total_cmp);
            row += &format!(" | {:.1e}", ratios.get(ratios.len() / 2).unwrap_or(&f64::NAN));
        }
        rows.push(format!("{row} | {}", from_end(0).filter(|ratio| *ratio < 0.1).count()));
    }
    Ok(Table::new(
        "method | problems | 5 steps before the last | 3 | 2 | 1 | last step | runs whose last is below 0.1",
        rows,
        format!("Medians of the error after a step over the error before it, down to {FLOOR:.0e}."),
    ))
}
