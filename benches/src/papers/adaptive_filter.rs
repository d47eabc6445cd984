//! Wang, Ding and Qu (2020), Table 1 and Figure 3.

use poised::{Method, Recipe, SecantKind};
use poised_policy::criticality::{Demand, SmallGradient};
use poised_policy::recovery::FixedStep;
use poised_problems::{Problem, suites};

use super::both_variants::BothVariants;
use super::modified_bfgs::ModifiedBfgs;
use super::watch::Watch;
use super::{geometric_mean, rivals, variants_of};
use crate::table::count;
use crate::{Failure, Table, runs};

/// The paper stops at this share of the first gradient's norm.
const TOLERANCE: f64 = 1e-6;

/// Over twice the largest count that the paper reports for its method.
const BUDGET: usize = 5000;

/// The printed variant's dense Hessian takes minutes on larger problems.
const MOST_PRINTED: usize = 500;

/// Up to this size the preset's Hessian is dense, so that only the update differs among the parts.
const MOST_VARIABLES: usize = 200;

/// The evaluations until the paper's stop rule held, if it did, and the last iterate's error in `f`.
pub(super) fn run(problem: &Problem, recipe: &Recipe) -> Result<(Option<usize>, f64), Failure> {
    let (watch, rule) = (Watch::default(), SmallGradient::default().relative(TOLERANCE)?);
    let recipe =
        recipe.clone().criticality(watch.criticality(rule, |_, demand| demand == Demand::Stop));
    // The paper has no test on the radius.
    let solver = runs::solver(problem, &recipe).max_evals(BUDGET).final_radius(0.0);
    let (run, best) = (watch.run(problem, solver, true)?, problem.best_value());
    Ok((run.stop().map(|stop| stop.evaluations), (run.last_value() - best) / best.abs().max(1.0)))
}

pub(super) fn counts(problems: &[Problem], recipe: &Recipe) -> Result<Vec<Option<usize>>, Failure> {
    runs::each(problems, |problem| Ok(run(problem, recipe)?.0))
}

fn paper_count(problem: &Problem) -> Option<usize> {
    problem.published().first()?.evaluations()
}

/// Our count over the paper's, for each problem that was solved.
pub(super) fn ratios(problems: &[Problem], counts: &[Option<usize>]) -> Vec<f64> {
    let ratio =
        |(problem, ours): (_, &Option<usize>)| Some((*ours)? as f64 / paper_count(problem)? as f64);
    problems.iter().zip(counts).filter_map(ratio).collect()
}

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::andrei();
    let results = BothVariants::run(&problems, Method::AdaptiveFilter, MOST_PRINTED, run)?;
    let rows = results.rows(|(needed, error)| format!("{} / {error:.0e}", count(needed)));
    let rows = rows.iter().zip(&problems).map(|(row, problem)| {
        let gradients = problem.published().first().and_then(|paper| paper.gradients());
        format!("{row} | {} / {}", count(paper_count(problem)), count(gradients))
    });
    let (common, solvers) = results.common();
    let header = "problem | n | `improved` | `printed` | the paper's values / gradients";
    Ok(Table::new(header, rows, comparison(&common, solvers)?))
}

/// The variants' counts beside the paper's, and the profile of its Figure 3.
fn comparison(problems: &[Problem], mut solvers: Vec<rivals::Solver>) -> Result<String, Failure> {
    let mut text = format!("On the {} problems that both ran:\n\n", problems.len());
    for (name, counts) in &solvers {
        let ratios = ratios(problems, counts);
        text += &format!(
            "- {name} solves {}, with {:.2} times the paper's values in the geometric mean, and more than it on {}.\n",
            ratios.len(),
            geometric_mean(&ratios),
            ratios.iter().filter(|ratio| **ratio > 1.0).count(),
        );
    }
    solvers.push(("the paper's Algorithm 1".into(), problems.iter().map(paper_count).collect()));
    solvers.extend(rivals::published(problems)?);
    Ok(format!("{text}\n{}", rivals::performance_profile(&solvers)?.to_string().trim_end()))
}

/// The preset with one or both improvements of its update, or neither.
pub(super) fn with_update(is_capped: bool, is_rescaled: bool) -> Recipe {
    Method::AdaptiveFilter.recipe().custom_model(move || ModifiedBfgs::new(is_capped, is_rescaled))
}

/// What the improvements of the update are worth.
pub(super) fn parts() -> Result<Table, Failure> {
    let mut problems = suites::andrei();
    problems.retain(|problem| problem.dimension() <= MOST_VARIABLES);
    let [(_, improved), (_, printed)] = variants_of(Method::AdaptiveFilter)?;
    let recipes = [
        ("`improved`", improved),
        ("`improved` without the rescaling", with_update(true, false)),
        ("`improved` without the cap", with_update(false, true)),
        ("`improved` without either", with_update(false, false)),
        ("`printed`", printed.clone()),
        (
            "`printed` with δ = 0.25",
            printed.clone().recovery(FixedStep::default().damping(0.25)?.unguarded()),
        ),
        ("`printed` with the update of `improved`", printed.secant(SecantKind::Modified)),
    ];
    let all: Vec<_> =
        recipes.iter().map(|(_, r)| counts(&problems, r)).collect::<Result<_, _>>()?;
    let is_common = |k: usize| all.iter().all(|counts| counts[k].is_some());
    let rows = recipes.iter().zip(&all).map(|((name, _), counts)| {
        let common =
            Vec::from_iter((0..).zip(counts).map(|(k, count)| count.filter(|_| is_common(k))));
        let mean = geometric_mean(&ratios(&problems, &common));
        format!("{name} | {} | {mean:.2}", counts.iter().flatten().count())
    });
    let summary = format!(
        "Of {} problems with n ≤ {MOST_VARIABLES}. The mean is geometric, over the {} that every row solves.",
        problems.len(),
        (0..problems.len()).filter(|&k| is_common(k)).count(),
    );
    Ok(Table::new("rules | solved | evaluations over the paper's values", rows, summary))
}
