//! Grapiglia, Yuan and Yuan (2014) ran no experiment on Algorithm 4. This one has equalities, which
//! are all that it takes.

use poised::{Evaluation, Method, Outcome, Recipe, Solver};

use super::equalities::{Equalities, PROBLEMS};
use super::variants_of;
use crate::table::count;
use crate::{Failure, Table};

/// A point solves the problem if its violation and its relative error in `f` are within these.
const VIOLATION: f64 = 1e-6;
const ERROR: f64 = 1e-5;

pub(super) fn run(problem: &Equalities, recipe: &Recipe) -> Result<Outcome, Failure> {
    let solver = Solver::new(problem.x0).recipe(recipe.clone()).constraint(0.0..=0.0);
    Ok(solver.minimize(|x| {
        let (value, constraints) = (problem.function)(x);
        Evaluation::new(value).with_constraints(constraints)
    })?)
}

/// The evaluations until each problem is solved.
pub(super) fn counts(recipe: &Recipe) -> Result<Vec<Option<usize>>, Failure> {
    let needed = |problem: &Equalities| {
        let (outcome, limit) = (run(problem, recipe)?, ERROR * problem.best.abs().max(1.0));
        let mut records = outcome.history.iter();
        let first =
            records.position(|r| r.maxcv <= VIOLATION && (r.fun - problem.best).abs() <= limit);
        Ok(first.map(|index| index + 1))
    };
    PROBLEMS.iter().map(needed).collect()
}

pub(super) fn table() -> Result<Table, Failure> {
    let [(_, improved), (_, printed)] = variants_of(Method::ExactPenalty)?;
    let columns = [counts(&improved)?, counts(&printed)?, counts(&Method::Default.recipe())?];
    let rows = PROBLEMS.iter().enumerate().map(|(k, problem)| {
        let cells = columns.each_ref().map(|counts| count(counts[k])).join(" | ");
        format!("{} | {} | {cells}", problem.name, problem.x0.len())
    });
    let [improved, printed, default] = columns.each_ref().map(|c| c.iter().flatten().count());
    let summary = format!(
        "Of {}, `improved` solves {improved}, `printed` {printed} and `default` {default}.",
        PROBLEMS.len()
    );
    Ok(Table::new("problem | n | `improved` | `printed` | `default`", rows, summary))
}
