//! The presets keep the standard that their pages report.

use poised::Method;
use poised_problems::suites;

use super::{Experiment, reached};
use crate::runs;

fn solved(experiment: Experiment) -> usize {
    let report = experiment.run().unwrap().to_string();
    report.split_once("Solved ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn nonmonotone_filter_solves_the_problems_of_up_to_16_variables() {
    let recipe = Method::NonmonotoneFilter.recipe();
    for problem in suites::hs_a().iter().filter(|problem| problem.dimension() <= 16) {
        let outcome = runs::solve(problem, runs::solver(problem, &recipe)).unwrap();
        assert!(reached(problem, &outcome).is_some(), "{}: {outcome}", problem.name());
    }
}

#[test]
fn nonmonotone_filter_makes_the_gradient_small_in_9000_variables() {
    for problem in &suites::andrei_large() {
        let solver = runs::solver(problem, &Method::NonmonotoneFilter.recipe()).max_evals(500);
        let outcome = runs::solve_with_gradient(problem, solver).unwrap();
        let limit = 1e-5 * outcome.fun.abs().max(1.0);
        let is_flat = problem.gradient(&outcome.x).unwrap().iter().all(|g| g.abs() <= limit);
        assert!(is_flat && outcome.success, "{}", problem.name());
    }
}

#[test]
fn interior_solves_every_problem_from_strictly_inside() {
    assert_eq!(solved(Experiment::Interior), 3 * 18);
}

#[test]
fn wedge_solves_most_smooth_problems() {
    assert!(runs::score(&suites::smooth(), &Method::Wedge.recipe()).unwrap().solved[0] >= 45);
}

#[test]
fn adaptive_filter_meets_the_stop_rule_of_its_paper() {
    assert!(solved(Experiment::AdaptiveFilter) >= 43);
}

#[test]
fn composite_lp_solves_more_than_its_paper() {
    assert!(solved(Experiment::CompositeLp) >= 35);
}

/// A rejected step with a good ratio once made the first of these repeat it, and a model's gradient
/// once blew up the radius of the second.
#[test]
fn the_filter_methods_reach_the_end_of_a_valley_from_any_start() {
    for method in [Method::NonmonotoneFilter, Method::AdaptiveFilter] {
        for seed in 0..6 {
            let problem = suites::find("hs", "HS1").unwrap().with_moved_start(seed, 0.3).unwrap();
            let outcome = runs::solve(&problem, runs::solver(&problem, &method.recipe())).unwrap();
            assert!(outcome.success && outcome.fun < 1e-6, "{method}, seed {seed}: {outcome}");
        }
    }
}
