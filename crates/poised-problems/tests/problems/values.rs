//! Outputs against those of a separate NumPy implementation.

use poised_problems::{Outer, Problem, suites};
use serde::Deserialize;

use crate::{assert_close, nearby};

const MORE_WILD: &str = include_str!("../../data/checks/more_wild.json");

#[derive(Deserialize)]
struct Check {
    name: String,
    f0: f64,
    at_start: Vec<f64>,
    nearby: Vec<f64>,
}

fn compare(problems: &[Problem], table: &str, f0_tolerance: f64) {
    let checks: Vec<Check> = serde_json::from_str(table).unwrap();
    assert_eq!(problems.len(), checks.len());
    for (problem, check) in problems.iter().zip(checks) {
        assert_eq!(problem.name(), check.name);
        assert_close(problem.value(problem.x0()), check.f0, f0_tolerance, &check.name);
        let cases = [(problem.x0(), check.at_start), (&nearby(problem.x0()), check.nearby)];
        for (x, expected) in cases {
            assert_eq!(problem.output_count(), expected.len(), "{problem:?}");
            for (found, expected) in problem.outputs(x).into_iter().zip(expected) {
                assert_close(found, expected, 1e-10, &check.name);
            }
        }
    }
}

#[test]
fn more_wild_residuals_match_and_give_the_published_start_values() {
    compare(&suites::squares(), MORE_WILD, 1e-5);
}

#[test]
fn minimax_components_match() {
    compare(&suites::minimax(), include_str!("../../data/checks/minimax.json"), 1e-10);
}

#[test]
fn medium_objectives_match() {
    compare(&suites::medium(), include_str!("../../data/checks/medium.json"), 1e-12);
}

#[test]
fn smooth_and_l1_combine_the_same_residuals() {
    let checks: Vec<Check> = serde_json::from_str(MORE_WILD).unwrap();
    for ((smooth, l1), check) in suites::smooth().iter().zip(suites::l1()).zip(checks) {
        assert_eq!((smooth.outer(), smooth.output_count()), (Outer::Scalar, 1));
        let x = nearby(smooth.x0());
        assert_close(smooth.value(&x), check.nearby.iter().map(|r| r * r).sum(), 1e-10, l1.name());
        assert_close(l1.value(&x), check.nearby.iter().map(|r| r.abs()).sum(), 1e-10, l1.name());
    }
}

#[test]
fn generated_sizes_repeat() {
    for (a, b) in suites::scalable(12).unwrap().iter().zip(suites::scalable(12).unwrap()) {
        assert_eq!((a.x0(), a.value(a.x0())), (b.x0(), b.value(b.x0())));
        assert!(a.dimension() == 12 && a.value(a.x0()) > a.best_value(), "{a:?}");
    }
}

#[test]
fn a_generated_ellipsoid_keeps_the_trace_of_its_spectrum() {
    let ellipsoid = &suites::scalable(4).unwrap()[3];
    let axis = |i| std::array::from_fn::<f64, 4, _>(|j| f64::from(i == j));
    let diagonal = [0, 1, 2, 3].map(|i| ellipsoid.value(&axis(i)));
    assert_close(diagonal.iter().sum(), 1111.0, 1e-13, "trace");
    assert!(diagonal.iter().all(|d| (1.1..999.0).contains(d)), "not rotated: {diagonal:?}");
}
