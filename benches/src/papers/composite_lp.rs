//! Grapiglia, Yuan and Yuan (2014), Table 1 and Corollary 2.

use poised::{Method, ModelKind, Recipe, Variant};
use poised_policy::Criticality;
use poised_policy::criticality::{CriticalityLoop, Demand, UntilSlow};
use poised_policy::radius::Classical;
use poised_problems::{Outer, Problem, suites};
use poised_subproblem::{CompositeLp, Polytope, Quadratics, StructuredModel};

use super::geometric_mean;
use super::watch::{Watch, Watched};
use crate::table::count;
use crate::{Failure, Table, runs};

/// The paper's budget, the radius of its first stop test, and the error of a solved problem.
const BUDGET: usize = 2550;
const FINAL_RADIUS: f64 = 1e-4;
const SOLVED: f64 = 1e-2;

/// The error of criterion (95).
fn error(problem: &Problem, value: f64) -> f64 {
    let best = problem.best_value();
    (value - best).abs() / value.abs().max(best.abs()).max(1.0)
}

/// Runs until the policy stops, or the radius is below the paper's last.
fn run(
    problem: &Problem,
    recipe: &Recipe,
    policy: impl Criticality + Clone + Sync + 'static,
) -> Result<Watched, Failure> {
    let watch = Watch::default();
    let policy = watch.criticality(policy, |_, demand| match demand {
        Demand::Proceed(radius) | Demand::Certify(radius) => radius < FINAL_RADIUS,
        _ => true,
    });
    let solver = runs::solver(problem, &recipe.clone().criticality(policy));
    watch.run(problem, solver.max_evals(BUDGET).final_radius(0.0), false)
}

/// Runs a variant until either test of (94) fires.
pub(super) fn run_to_94(problem: &Problem, variant: Variant) -> Result<Watched, Failure> {
    let recipe = Method::CompositeLp.recipe_of(variant)?;
    run(problem, &recipe, UntilSlow::new(CriticalityLoop::default()))
}

/// Runs the preset until the first test of (94) fires.
pub(super) fn run_to_radius(problem: &Problem) -> Result<Watched, Failure> {
    run(problem, &Method::CompositeLp.recipe(), CriticalityLoop::default())
}

pub(super) fn is_solved(problem: &Problem, run: &Watched) -> bool {
    error(problem, run.last_value()) <= SOLVED
}

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::minimax();
    let results = runs::each(&problems, |problem| {
        let (improved, printed) =
            (run_to_94(problem, Variant::Improved)?, run_to_94(problem, Variant::Printed)?);
        Ok([run_to_radius(problem)?, improved, printed])
    })?;
    let (mut rows, mut uphill) = (Vec::new(), Vec::new());
    // For each problem, whether each column solves it.
    let (mut all, mut comparable) = (Vec::new(), Vec::new());
    for (problem, runs) in problems.iter().zip(&results) {
        let paper = problem.published().first().ok_or("the paper's counts are missing")?;
        let first = error(problem, problem.value(problem.x0()));
        let cell =
            |run: &Watched| format!("{} / {:.0e}", run.spent(), error(problem, run.last_value()));
        let its =
            paper.error().map(|error| format!("{} / {error:.0e}", count(paper.evaluations())));
        let (ours, its) = (runs.each_ref().map(cell).join(" | "), its.unwrap_or("failed".into()));
        rows.push(format!(
            "{} | {} | {first:.0e} | {ours} | {its}",
            problem.name(),
            problem.dimension()
        ));
        let [by_radius, improved, printed] = runs.each_ref().map(|run| is_solved(problem, run));
        let solved = [by_radius, improved, printed, paper.error().is_some_and(|e| e <= SOLVED)];
        all.push(solved);
        match paper.error() {
            Some(error) if error > first => uphill.push(problem.name()),
            Some(_) => comparable.push(solved),
            None => {}
        }
    }
    Ok(Table::new(
        "problem | n | the start's error | `improved`, to the radius | `improved`, to (94) | `printed` | the paper",
        rows,
        format!(
            "- {}\n- The paper's final error exceeds our start's on {}.\n- Leave those out, and those where its code failed. {}",
            totals(&all),
            uphill.join(", "),
            totals(&comparable),
        ),
    ))
}

fn totals(solved: &[[bool; 4]]) -> String {
    let [by_radius, improved, printed, paper] =
        [0, 1, 2, 3].map(|column| solved.iter().filter(|row| row[column]).count());
    format!(
        "Of {}, under (94) `improved` solves {improved}, `printed` {printed} and the paper {paper}. To the radius alone, `improved` solves {by_radius}.",
        solved.len()
    )
}

fn rule_48() -> Result<Recipe, Failure> {
    Ok(Method::CompositeLp.recipe().radius(Classical::default().untrusted_shrink(0.75)?))
}

/// With rule (48), this is the method of the paper's section 5.
fn certifying_all() -> Result<CriticalityLoop, Failure> {
    Ok(CriticalityLoop::default().threshold(f64::INFINITY)?)
}

pub(super) fn variants() -> Result<Table, Failure> {
    let (problems, preset) = (suites::minimax(), Method::CompositeLp.recipe());
    let (mut rows, usual) = (Vec::new(), CriticalityLoop::default());
    for (name, recipe, policy) in [
        ("rule (28), the preset", preset.clone(), usual),
        ("rule (48)", rule_48()?, usual),
        ("rule (48), every model certified", rule_48()?, certifying_all()?),
        ("rule (28) with curvature", preset.model(ModelKind::LeastChange), usual),
    ] {
        let results = runs::each(&problems, |problem| {
            let run = run(problem, &recipe, policy)?;
            Ok((is_solved(problem, &run), run.spent()))
        })?;
        let solved = results.iter().filter(|result| result.0).count();
        rows.push(format!("{name} | {solved} | {}", results.iter().map(|r| r.1).sum::<usize>()));
    }
    let summary = format!("Of {} problems, each run to the radius.", problems.len());
    Ok(Table::new("rules | solved | evaluations in all", rows, summary))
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
    let (mut problems, recipe) = (suites::minimax(), rule_48()?.criticality(certifying_all()?));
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
            geometric_mean(&Vec::from_iter(growths())),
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
