//! Andrei's functions against their listed values, and gradients against central differences.

use poised_problems::{Problem, suites};
use serde::Deserialize;

use crate::{assert_close, nearby, sines};

#[derive(Deserialize)]
struct Check {
    name: String,
    f0: f64,
    at_sines: f64,
}

/// Checks both ends, where formulas have their special cases, and a spread between.
pub fn assert_gradient_matches(problem: &Problem, x: &[f64]) {
    let (n, gradient) = (x.len(), problem.gradient(x).unwrap());
    assert_eq!(gradient.len(), n);
    for i in (0..n).filter(|i| *i < 8 || n - i <= 8 || i % (n / 16 + 1) == 0) {
        let step = 1e-5 * x[i].abs().max(1.0).sqrt();
        let at = |shift: f64| {
            let mut moved = x.to_vec();
            moved[i] += shift;
            problem.value(&moved)
        };
        let difference = (at(step) - at(-step)) / (2.0 * step);
        let rounding = (n as f64).sqrt() * f64::EPSILON * at(0.0).abs() / step;
        let allowed = 1e-6 * gradient[i].abs().max(1.0) + 4.0 * rounding;
        let miss = (difference - gradient[i]).abs();
        assert!(miss <= allowed, "{problem:?}, entry {i}: {} is not {difference}", gradient[i]);
    }
}

#[test]
fn values_match_at_the_start_and_at_the_sines() {
    for (problems, table) in [
        (suites::andrei(), include_str!("../../data/checks/andrei.json")),
        (suites::andrei_large(), include_str!("../../data/checks/andrei_large.json")),
    ] {
        let checks: Vec<Check> = serde_json::from_str(table).unwrap();
        assert_eq!(problems.len(), checks.len());
        for (problem, check) in problems.iter().zip(checks) {
            assert_eq!(problem.name(), check.name);
            assert_close(problem.value(problem.x0()), check.f0, 1e-10, &check.name);
            let x = sines(problem.dimension());
            assert_close(problem.value(&x), check.at_sines, 1e-10, &check.name);
        }
    }
}

#[test]
fn gradients_match_central_differences() {
    for problem in [suites::andrei(), suites::andrei_large()].concat() {
        assert_gradient_matches(&problem, &sines(problem.dimension()));
        // Near the minimizer, large terms no longer drown the small ones.
        assert_gradient_matches(&problem, &nearby(problem.minimizer().unwrap_or(problem.x0())));
    }
}

#[test]
fn gradients_vanish_at_the_minimizers() {
    for problem in [suites::andrei(), suites::andrei_large()].concat() {
        let gradient = problem.minimizer().and_then(|x| problem.gradient(x)).unwrap_or_default();
        assert!(gradient.iter().all(|entry| entry.abs() < 1e-5), "{problem:?}");
    }
}

#[test]
fn a_missing_gradient_is_none_and_a_malformed_point_gives_nan() {
    let without = &suites::smooth()[0];
    assert!(!without.has_gradient() && without.gradient(without.x0()).is_none());
    let gradient = suites::andrei()[0].gradient(&[1.0]).unwrap();
    assert!(gradient.len() == 4 && gradient.iter().all(|entry| entry.is_nan()));
}
