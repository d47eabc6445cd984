//! Gao, Cao and Yang (2018), Tables 1 and 2 and Figure 2.

use std::time::Instant;

use poised::{Method, Recipe};
use poised_problems::{Problem, suites};

use super::both_variants::BothVariants;
use super::{nearest_minimum, reached, rivals, threshold, variants_of};
use crate::table::count;
use crate::{Failure, Table, runs};

/// The printed variant certifies its model after each poor step, which takes minutes on a larger
/// problem.
const MOST_PRINTED: usize = 20;

/// Several times the paper's largest count in 9000 variables.
const LARGE_BUDGET: usize = 1000;

/// The evaluations until the run reached a listed minimum, and whether that is the best one.
pub(super) fn run(problem: &Problem, recipe: &Recipe) -> Result<(Option<usize>, bool), Failure> {
    let solver = runs::solver(problem, recipe).target(threshold(problem.best_value()));
    let outcome = runs::solve(problem, solver)?;
    let values = Vec::from_iter(outcome.history.iter().map(|record| record.fun));
    Ok((reached(problem, &values), nearest_minimum(problem, outcome.fun).0 == problem.best_value()))
}

pub(super) fn small() -> Result<Table, Failure> {
    let problems = suites::hs_a();
    let results = BothVariants::run(&problems, Method::NonmonotoneFilter, MOST_PRINTED, run)?;
    let cell = |(needed, is_best): (Option<usize>, bool)| {
        count(needed) + if needed.is_some() && !is_best { " (local)" } else { "" }
    };
    let rows = results.rows(cell);
    let (common, mut solvers) = results.common();
    solvers.extend(rivals::on_hock_schittkowski(&common)?);
    let profile = rivals::performance_profile(&solvers)?.to_string();
    Ok(Table::new("problem | n | `improved` | `printed`", rows, profile.trim_end().into()))
}

/// The paper does not say where its runs stop, so ours are counted up to their final value.
pub(super) fn large() -> Result<Table, Failure> {
    let (mut rows, mut longest) = (Vec::new(), 0.0_f64);
    for problem in &suites::andrei_large() {
        let mut row = format!("{} | {:.6e}", problem.name(), problem.best_value());
        for (_, recipe) in variants_of(Method::NonmonotoneFilter)? {
            let (began, solver) = (Instant::now(), runs::solver(problem, &recipe));
            let outcome = runs::solve_with_gradient(problem, solver.max_evals(LARGE_BUDGET))?;
            longest = longest.max(began.elapsed().as_secs_f64());
            let needed = runs::first(&outcome, |value| value <= threshold(outcome.fun));
            row += &format!(" | {} | {:.6e}", count(needed), outcome.fun);
        }
        let paper = problem.published().first().and_then(|run| run.evaluations());
        rows.push(format!("{row} | {}", count(paper)));
    }
    Ok(Table::new(
        "problem | best known f | `improved` | its f | `printed` | its f | the paper's count",
        rows,
        format!(
            "Longest run: {longest:.1} s. Peak memory of the process: {} MB.",
            count(peak_megabytes())
        ),
    ))
}

/// Known on Linux only.
fn peak_megabytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? * 1024 / 1_000_000)
}
