//! Gao and Cao (2018), Tables 1 and 2.

use poised::Method;
use poised_linalg::vector;
use poised_policy::PolicyError;
use poised_policy::acceptance::{Armijo, Both, RatioTest};
use poised_policy::radius::{Classical, MeasureGated};
use poised_problems::{Problem, suites};

use super::{iterates, nearest_minimum, reached};
use crate::table::count;
use crate::{Failure, Table, runs};

const LARGEST_RADII: [f64; 3] = [4.0, 6.0, 8.0];

struct Run {
    cell: String,
    is_solved: bool,
    least_slack: f64,
}

/// The least distance of a bound's variable or a row's value from its limits.
fn slack(problem: &Problem, x: &[f64]) -> f64 {
    let inside = |lower: f64, value: f64, upper: f64| (value - lower).min(upper - value);
    let bounds = problem.bounds().into_iter().flat_map(|bounds| {
        (0..x.len()).map(move |i| inside(bounds.lower()[i], x[i], bounds.upper()[i]))
    });
    let rows = problem.linear_rows().iter();
    rows.map(|row| inside(row.lower(), vector::dot(row.coefficients(), x), row.upper()))
        .chain(bounds)
        .fold(f64::INFINITY, f64::min)
}

/// The preset's own rule.
pub(super) fn acceptance() -> Result<Both<Armijo, RatioTest>, PolicyError> {
    Ok(Both::new(Armijo::default(), RatioTest::new(0.25, 0.75)?))
}

fn run(problem: &Problem, largest: f64) -> Result<Run, Failure> {
    let rule = Classical::default().successful(0.75)?.growth(1.5)?.largest(largest)?;
    let recipe = Method::Interior.recipe().radius(MeasureGated::new(rule));
    let solve = |recipe: &_| runs::solve(problem, runs::solver(problem, recipe));
    let (outcome, iterates) = iterates::watch(recipe, acceptance()?, solve)?;
    let needed = reached(problem, &outcome);
    let mut cell = format!("{} / {} / {}", outcome.nit, count(needed), outcome.nfev);
    if let Some(paper) = problem.published().iter().find(|run| run.max_radius() == Some(largest)) {
        cell += &format!(" ({})", paper.evaluations().map_or("failed".into(), |c| c.to_string()));
    }
    let least_slack = iterates.iter().map(|x| slack(problem, x)).fold(f64::INFINITY, f64::min);
    // A sample on the boundary may be the best point, so the iterates have to get there too.
    let has_arrived =
        iterates.last().is_some_and(|x| nearest_minimum(problem, problem.value(x)).1 <= 1e-6);
    Ok(Run { cell, is_solved: needed.is_some() && has_arrived && least_slack > 0.0, least_slack })
}

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::hs_b();
    let results: Vec<Vec<Run>> =
        runs::each(&problems, |problem| LARGEST_RADII.iter().map(|r| run(problem, *r)).collect())?;
    let all = || results.iter().flatten();
    let summary = format!(
        "Solved {} of {} runs. The least slack of any iterate is {:.0e}.",
        all().filter(|run| run.is_solved).count(),
        all().count(),
        all().map(|run| run.least_slack).fold(f64::INFINITY, f64::min),
    );
    let rows = problems.iter().zip(&results).map(|(problem, runs)| {
        runs.iter().fold(problem.name().to_owned(), |row, run| row + " | " + &run.cell)
    });
    Ok(Table::new("problem | largest radius 4 | 6 | 8", rows, summary))
}
