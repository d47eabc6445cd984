//! Grapiglia, Yuan and Yuan (2014), Table 1 and Corollary 2.

use poised::{Method, ModelKind, Outcome, Recipe};
use poised_policy::criticality::CriticalityLoop;
use poised_policy::radius::Classical;
use poised_problems::{Outer, Problem, suites};
use poised_subproblem::{CompositeLp, Polytope, Quadratics, StructuredModel};

use crate::table::count;
use crate::{Failure, Table, runs};

/// The error of criterion (95).
fn error(problem: &Problem, value: f64) -> f64 {
    let best = problem.best_value();
    (value - best).abs() / value.abs().max(best.abs()).max(1.0)
}

fn run(problem: &Problem, recipe: &Recipe) -> Result<Outcome, Failure> {
    let solver = runs::solver(problem, recipe).max_evals(2550).final_radius(1e-4);
    Ok(runs::solve(problem, solver)?)
}

/// The evaluations until criterion (95) held, if it holds at the end.
fn needed(problem: &Problem, outcome: &Outcome) -> Option<usize> {
    let is_solved = |value| error(problem, value) <= 1e-2;
    runs::first(outcome, is_solved).filter(|_| is_solved(outcome.fun))
}

pub(super) fn table() -> Result<Table, Failure> {
    let (problems, recipe) = (suites::minimax(), Method::CompositeLp.recipe());
    let outcomes = runs::each(&problems, |problem| run(problem, &recipe))?;
    let (mut rows, mut solved, mut solved_by_paper) = (Vec::new(), 0, 0);
    for (problem, outcome) in problems.iter().zip(&outcomes) {
        let paper = problem.published().first().ok_or("the paper's counts are missing")?;
        solved += usize::from(needed(problem, outcome).is_some());
        solved_by_paper += usize::from(paper.error().is_some_and(|error| error <= 1e-2));
        rows.push(format!(
            "{} | {} | {} | {} | {:.0e} | {} | {}",
            problem.name(),
            problem.dimension(),
            count(needed(problem, outcome)),
            outcome.nfev,
            error(problem, outcome.fun),
            count(paper.evaluations()),
            paper.error().map_or("failed".to_owned(), |error| format!("{error:.0e}")),
        ));
    }
    Ok(Table::new(
        "problem | n | evaluations to 1e-2 | to the end | error | the paper's evaluations | its error",
        rows,
        format!("Solved {solved} of {}; the paper solves {solved_by_paper}.", problems.len()),
    ))
}

fn rule_48() -> Result<Recipe, Failure> {
    Ok(Method::CompositeLp.recipe().radius(Classical::default().untrusted_shrink(0.75)?))
}

/// The method of the paper's section 5, which certifies every model.
fn analysed() -> Result<Recipe, Failure> {
    Ok(rule_48()?.criticality(CriticalityLoop::default().threshold(f64::INFINITY)?))
}

pub(super) fn variants() -> Result<Table, Failure> {
    let (problems, preset) = (suites::minimax(), Method::CompositeLp.recipe());
    let mut rows = Vec::new();
    for (name, recipe) in [
        ("rule (28), the preset", preset.clone()),
        ("rule (48)", rule_48()?),
        ("rule (48), every model certified", analysed()?),
        ("rule (28) with curvature", preset.model(ModelKind::LeastChange)),
    ] {
        let results = runs::each(&problems, |problem| {
            let outcome = run(problem, &recipe)?;
            Ok((needed(problem, &outcome).is_some(), outcome.nfev))
        })?;
        let solved = results.iter().filter(|result| result.0).count();
        rows.push(format!("{name} | {solved} | {}", results.iter().map(|r| r.1).sum::<usize>()));
    }
    let summary = format!("Of {} problems.", problems.len());
    Ok(Table::new("variant | solved | evaluations in all", rows, summary))
}

/// The measure `ψ₁` of formula (6), with central differences for the Jacobian.
fn true_measure(problem: &Problem, x: &[f64]) -> f64 {
    let mut models = Quadratics::default();
    models.reset_linear(problem.output_count(), x.len());
    models.values_mut().copy_from_slice(&problem.outputs(x));
    for j in 0..x.len() {
        let width = 1e-6 * x[j].abs().max(1.0);
        let [ahead, behind] = [width, -width].map(|shift| {
            let mut moved = x.to_vec();
            moved[j] += shift;
            problem.outputs(&moved)
        });
        for i in 0..ahead.len() {
            models.gradient_mut(i)[j] = (ahead[i] - behind[i]) / (2.0 * width);
        }
    }
    let outer =
        if problem.outer() == Outer::Max { poised::Outer::Max } else { poised::Outer::MaxAbs };
    let (model, walls) =
        (StructuredModel::new(&models).outer(Some(&outer)), Polytope::new(x.len()));
    CompositeLp::default()
        .solve(model, None, 0.0, 1.0, &walls, &mut vec![0.0; x.len()])
        .unwrap_or(f64::INFINITY)
}

pub(super) fn complexity() -> Result<Table, Failure> {
    const TOLERANCES: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];
    let (mut problems, recipe) = (suites::minimax(), analysed()?);
    problems.retain(|problem| problem.dimension() <= 10);
    let counts = runs::each(&problems, |problem| {
        let outcome = runs::solve(problem, runs::solver(problem, &recipe).max_evals(10_000))?;
        let mut lowest = f64::INFINITY;
        let mut improves = |value: f64| {
            let before = lowest;
            lowest = lowest.min(value);
            lowest < before
        };
        let records = (1..).zip(outcome.history.iter()).filter(|(_, record)| improves(record.fun));
        let measures: Vec<_> =
            records.map(|(k, record)| (k, true_measure(problem, record.x))).collect();
        Ok(TOLERANCES
            .map(|tolerance| measures.iter().find(|m| m.1 <= tolerance).map(|m| f64::from(m.0))))
    })?;
    let complete: Vec<_> =
        counts.iter().filter(|counts| counts.iter().all(Option::is_some)).collect();
    let bound = |tolerance: f64| tolerance.ln().abs() / (tolerance * tolerance);
    let rows = TOLERANCES.iter().enumerate().map(|(k, &tolerance)| {
        let growths = || complete.iter().filter_map(|counts| Some(counts[k]? / counts[0]?));
        format!(
            "{tolerance:.0e} | {} | {:.1} | {:.1} | {:.0e}",
            counts.iter().filter(|counts| counts[k].is_some()).count(),
            (growths().map(f64::ln).sum::<f64>() / complete.len() as f64).exp(),
            growths().fold(0.0, f64::max),
            bound(tolerance) / bound(TOLERANCES[0]),
        )
    });
    let summary = format!(
        "Of {} problems with n ≤ 10, in 10000 evaluations. Growth is over the {} that reach every tolerance.",
        problems.len(),
        complete.len()
    );
    Ok(Table::new(
        "tolerance | reached by | mean growth | largest growth | the bound's growth",
        rows,
        summary,
    ))
}
