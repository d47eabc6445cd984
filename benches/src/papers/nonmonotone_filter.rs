//! Gao, Cao and Yang (2018), Tables 1 and 2.

use std::time::Instant;

use poised::Method;
use poised_linalg::vector;
use poised_problems::suites;

use super::{nearest_minimum, reached};
use crate::table::count;
use crate::{Failure, Table, runs};

pub(super) fn small() -> Result<Table, Failure> {
    let (problems, recipe) = (suites::hs_a(), Method::NonmonotoneFilter.recipe());
    let results = runs::each(&problems, |problem| {
        let outcome = runs::solve(problem, runs::solver(problem, &recipe))?;
        let (minimum, error) = nearest_minimum(problem, outcome.fun);
        let kind = if minimum == problem.best_value() { "best" } else { "local" };
        let (name, n, needed) = (problem.name(), problem.dimension(), reached(problem, &outcome));
        let (total, status) = (outcome.nfev, outcome.status);
        let row = format!(
            "{name} | {n} | {} | {total} | {error:.0e} | {kind} | {status:?}",
            count(needed)
        );
        Ok((row, needed.is_some()))
    })?;
    let solved = results.iter().filter(|result| result.1).count();
    Ok(Table::new(
        "problem | n | evaluations to 1e-6 | to the end | error | minimum | status",
        results.into_iter().map(|result| result.0),
        format!("Solved {solved} of {}.", problems.len()),
    ))
}

/// Each run goes to its own end: the test on the gradient is relative to `|f|`, so a start can pass
/// it.
pub(super) fn large() -> Result<Table, Failure> {
    let mut rows = Vec::new();
    for problem in &suites::andrei_large() {
        let began = Instant::now();
        let solver = runs::solver(problem, &Method::NonmonotoneFilter.recipe());
        let outcome = runs::solve_with_gradient(problem, solver)?;
        let seconds = began.elapsed().as_secs_f64();
        let gradient = problem.gradient(&outcome.x).ok_or("the problem has no gradient")?;
        let size = vector::max_abs(&gradient) / outcome.fun.abs().max(1.0);
        let paper = count(problem.published().first().and_then(|run| run.evaluations()));
        rows.push(format!(
            "{} | {} | {paper} | {:.6e} | {:.6e} | {size:.0e} | {seconds:.2}",
            problem.name(),
            outcome.nfev,
            outcome.fun,
            problem.best_value(),
        ));
    }
    Ok(Table::new(
        "problem | evaluations | the paper's | f | best known f | largest gradient entry / max(1, abs f) | seconds",
        rows,
        format!("Peak memory of the process: {} MB.", count(peak_megabytes())),
    ))
}

/// Known on Linux only.
fn peak_megabytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? * 1024 / 1_000_000)
}
