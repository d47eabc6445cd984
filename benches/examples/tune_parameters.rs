//! Tunes the four constants of a basic trust-region method for total evaluations, after section 4.2
//! of Gao, Cao and Yang (2018). Every second problem is held out, to show what carries over.

use std::ops::ControlFlow;

use poised::policy::acceptance::RatioTest;
use poised::policy::radius::StepLength;
use poised::policy::recovery::Stay;
use poised::policy::reference::Monotone;
use poised::{Method, Recipe, SecantKind, Solver};
use poised_benches::{Failure, runs};
use poised_linalg::vector;
use poised_problems::{Problem, suites};

/// `η₀`, `η₁`, and the factors by which the radius shrinks and grows.
const CLASSICAL: [f64; 4] = [0.25, 0.75, 0.5, 2.0];

/// A run is charged this many evaluations if the gradient does not fall to this share of its first
/// norm within them.
const BUDGET: usize = 1000;
const TOLERANCE: f64 = 1e-6;

fn needed(problem: &Problem, recipe: &Recipe) -> Result<usize, Failure> {
    let slope = |x: &[f64]| problem.gradient(x).map_or(f64::NAN, |g| vector::norm(&g));
    let limit = TOLERANCE * slope(problem.x0());
    let solver = runs::solver(problem, recipe).max_evals(BUDGET).callback(|best| {
        if slope(best.x) <= limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let outcome = runs::solve_with_gradient(problem, solver)?;
    Ok(if slope(&outcome.x) <= limit { outcome.nfev } else { BUDGET })
}

/// The evaluations of the paper's Algorithm 16 over the problems.
fn total(problems: &[Problem], constants: &[f64]) -> Result<f64, Failure> {
    let &[acceptable, successful, shrink, growth] = constants else {
        return Err("there are four constants".into());
    };
    let recipe = Method::AdaptiveFilter
        .recipe()
        .secant(SecantKind::Bfgs)
        .reference(Monotone::default())
        .acceptance(RatioTest::new(acceptable, acceptable)?)
        .recovery(Stay::default())
        .radius(StepLength::new(acceptable, successful)?.shrink(shrink)?.growth(growth)?);
    let counts = runs::each(problems, |problem| needed(problem, &recipe))?;
    Ok(counts.iter().sum::<usize>() as f64)
}

fn main() -> Result<(), Failure> {
    let problems = suites::andrei();
    let half = |first: usize| problems.iter().skip(first).step_by(2).cloned().collect::<Vec<_>>();
    let halves = [half(0), half(1)];
    println!(
        "| tuned on | constants | evaluations there | on the other half |\n| --- | --- | --- | --- |"
    );
    for (name, own, other) in [("odd rows", 0, 1), ("even rows", 1, 0)] {
        let result = Solver::new(CLASSICAL)
            .method(Method::NonmonotoneFilter)
            .bounds([0.001, 0.01, 0.05, 1.1], [0.9, 0.99, 0.95, 10.0])
            .linear_constraint([-1.0, 1.0, 0.0, 0.0], 0.01..)
            .scale([0.2, 0.2, 0.2, 1.0])
            .max_evals(100)
            .minimize(|constants| total(&halves[own], constants))?;
        let change = |problems: &[Problem]| -> Result<String, Failure> {
            let (before, after) = (total(problems, &CLASSICAL)?, total(problems, &result.x)?);
            Ok(format!("{before} to {after} ({:+.0}%)", 100.0 * (after / before - 1.0)))
        };
        let (there, elsewhere) = (change(&halves[own])?, change(&halves[other])?);
        println!("| {name} | {:.2?} | {there} | {elsewhere} |", result.x);
    }
    Ok(())
}
