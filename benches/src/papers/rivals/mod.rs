//! The solvers with which three of the papers compare themselves, and the profiles.

mod record;

use std::collections::BTreeMap;

use poised::{Method, Variant};
use poised_problems::measure::Goal;
use poised_problems::{Problem, profiles, suites};
pub(super) use record::record;

use super::composite_lp;
use crate::{Failure, Table, runs};

/// The evaluations that a rival needed for each goal, by the rival's name and then the problem's.
type Counts = BTreeMap<String, BTreeMap<String, Vec<Option<usize>>>>;

/// A solver's name, and the evaluations that it needed on each problem.
pub(super) type Solver = (String, Vec<Option<usize>>);

/// What [`record`] has measured, and what Wang, Ding and Qu (2020) print in their Table 1.
const MEASURED: &str = include_str!("measured.json");
const PUBLISHED: &str = include_str!("published.json");

const MINIMAX_RIVALS: [&str; 2] = ["NOMAD", "Nelder-Mead"];
const HOCK_SCHITTKOWSKI_RIVALS: [&str; 3] = ["BFGS", "CG", "SLSQP"];

/// The tolerances of Grapiglia, Yuan and Yuan's data profiles, and the budgets at which ours are
/// read, in units of n + 1 evaluations. Theirs give every problem at least the last.
const TOLERANCES: [f64; 4] = [1e-1, 1e-3, 1e-5, 1e-7];
const BUDGETS: [usize; 3] = [10, 25, 50];

/// NOMAD takes minutes on each larger minimax problem.
const MOST_VARIABLES: usize = 10;

/// The factors at which a performance profile is read.
const FACTORS: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

/// The rivals' counts for the goal with this index.
fn read(
    json: &str,
    rivals: &[&str],
    problems: &[Problem],
    goal: usize,
) -> Result<Vec<Solver>, Failure> {
    let counts: Counts = serde_json::from_str(json)?;
    let needed = |rival: &str, problem: &Problem| {
        let found = counts.get(rival).and_then(|rows| rows.get(problem.name())?.get(goal));
        found.copied().ok_or_else(|| format!("{rival} has no record on {}", problem.name()))
    };
    let solver = |&rival: &&str| {
        Ok((rival.into(), problems.iter().map(|p| needed(rival, p)).collect::<Result<_, _>>()?))
    };
    rivals.iter().map(solver).collect()
}

pub(super) fn published(problems: &[Problem]) -> Result<Vec<Solver>, Failure> {
    read(PUBLISHED, &["ANTRFS", "FSNATR"], problems, 0)
}

pub(super) fn on_hock_schittkowski(problems: &[Problem]) -> Result<Vec<Solver>, Failure> {
    read(MEASURED, &HOCK_SCHITTKOWSKI_RIVALS, problems, 0)
}

/// Dolan and Moré's profile of the evaluations.
pub(super) fn performance_profile(solvers: &[Solver]) -> Result<Table, Failure> {
    let counts = Vec::from_iter(solvers.iter().map(|(_, counts)| counts));
    let total = counts.first().map_or(0, |counts| counts.len());
    let rows =
        solvers.iter().zip(profiles::performance(&counts)?).map(|((name, counts), profile)| {
            let within =
                FACTORS.map(|factor| format!("{:.0}", total as f64 * profile.share(factor)));
            format!("{name} | {} | {}", within.join(" | "), counts.iter().flatten().count())
        });
    let summary = format!("Of {total} problems. A tie counts for each solver in it.");
    Ok(Table::new("solver | fewest evaluations | within 2 times | 4 | 8 | solved", rows, summary))
}

/// The evaluations until a run with these values met each of the [`TOLERANCES`].
fn minimax_counts(problem: &Problem, values: &[f64]) -> Result<[Option<usize>; 4], Failure> {
    let goal = Goal::for_problem(problem)?;
    Ok(TOLERANCES.map(|tolerance| goal.evaluations_needed(values, tolerance)))
}

fn minimax_problems() -> Vec<Problem> {
    suites::minimax().into_iter().filter(|problem| problem.dimension() <= MOST_VARIABLES).collect()
}

fn minimax_budget(problem: &Problem) -> usize {
    BUDGETS[BUDGETS.len() - 1] * (problem.dimension() + 1)
}

/// Figures 1 and 2 of Grapiglia, Yuan and Yuan (2014).
pub(super) fn data_profiles() -> Result<Table, Failure> {
    let problems = minimax_problems();
    let ours = runs::each(&problems, |problem| {
        let solver = runs::solver(problem, &Method::CompositeLp.recipe());
        let improved = runs::solve(problem, solver.max_evals(minimax_budget(problem)))?;
        let printed = composite_lp::run_to_94(problem, Variant::Printed)?;
        let counts = |outcome: &poised::Outcome, spent: usize| {
            minimax_counts(
                problem,
                &Vec::from_iter(outcome.history.iter().take(spent).map(|r| r.fun)),
            )
        };
        Ok([counts(&improved, improved.nfev)?, counts(&printed.outcome, printed.spent())?])
    })?;
    let dimensions = Vec::from_iter(problems.iter().map(Problem::dimension));
    let mut rows = Vec::new();
    for (goal, tolerance) in TOLERANCES.iter().enumerate() {
        let variants = [0, 1].map(|variant| Vec::from_iter(ours.iter().map(|c| c[variant][goal])));
        let rivals = read(MEASURED, &MINIMAX_RIVALS, &problems, goal)?;
        let mut row = format!("{tolerance:.0e}");
        for counts in variants.into_iter().chain(rivals.into_iter().map(|rival| rival.1)) {
            let profile = profiles::data(&counts, &dimensions)?;
            let solved =
                |budget| format!("{:.0}", problems.len() as f64 * profile.share(budget as f64));
            row += &format!(" | {}", BUDGETS.map(solved).join(" / "));
        }
        rows.push(row);
    }
    let budgets = BUDGETS.map(|budget| budget.to_string()).join(" / ");
    let summary = format!(
        "Problems solved, of {}, within {budgets} times n + 1 evaluations.",
        problems.len()
    );
    Ok(Table::new(
        &format!("τ | `improved` | `printed` | {}", MINIMAX_RIVALS.join(" | ")),
        rows,
        summary,
    ))
}
