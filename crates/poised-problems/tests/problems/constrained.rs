//! The Hock–Schittkowski problems against their listed values.

use poised_problems::{Problem, suites};
use serde::Deserialize;

use crate::{assert_close, nearby};

#[derive(Deserialize)]
struct Check {
    name: String,
    f0: f64,
    f0_a: Option<f64>,
    start: String,
    between: f64,
    other_minimizers: Vec<Vec<f64>>,
}

fn cases() -> impl Iterator<Item = (Problem, Check)> {
    let table = include_str!("../../data/checks/hock_schittkowski.json");
    suites::hs().into_iter().zip(serde_json::from_str::<Vec<Check>>(table).unwrap())
}

/// The least distance inside a bound or row; negative outside.
fn slack(problem: &Problem, x: &[f64]) -> f64 {
    let rows = problem.linear_rows().iter().map(|row| {
        (row.lower(), row.coefficients().iter().zip(x).map(|(a, x)| a * x).sum(), row.upper())
    });
    let bounds = problem
        .bounds()
        .into_iter()
        .flat_map(|bounds| (0..x.len()).map(|i| (bounds.lower()[i], x[i], bounds.upper()[i])));
    rows.chain(bounds).fold(f64::INFINITY, |least, (l, v, u)| least.min(v - l).min(u - v))
}

#[test]
fn values_match_at_the_start_between_and_at_other_minimizers() {
    for (problem, check) in cases() {
        assert_eq!(problem.name(), check.name);
        assert_close(problem.value(problem.x0()), check.f0, 1e-9, &check.name);
        let ends = problem.x0().iter().zip(problem.minimizer().unwrap());
        let middle: Vec<f64> = ends.map(|(a, b)| 0.5 * (a + b)).collect();
        assert_close(problem.value(&nearby(&middle)), check.between, 1e-12, &check.name);
        for (x, &value) in check.other_minimizers.iter().zip(problem.local_minima()) {
            assert_close(problem.value(x), value, 1e-9, &check.name);
            assert_eq!(problem.violation(x), 0.0, "{problem:?}");
        }
    }
}

#[test]
fn starts_lie_where_they_are_listed() {
    for (problem, check) in cases() {
        let slack = slack(&problem, problem.x0());
        let place = match slack {
            0.0 => "boundary",
            ..0.0 => "infeasible",
            _ => "interior",
        };
        assert_eq!(place, check.start, "{problem:?}");
        assert_eq!(problem.violation(problem.x0()), (-slack).max(0.0), "{problem:?}");
    }
}

#[test]
fn each_paper_has_its_problems_and_starts() {
    let (a, b) = (suites::hs_a(), suites::hs_b());
    assert_eq!((suites::hs().len(), a.len(), b.len()), (34, 27, 18));
    assert_eq!(a.iter().filter(|problem| !problem.linear_rows().is_empty()).count(), 13);
    assert!(b.iter().flat_map(Problem::linear_rows).all(|row| row.upper() == f64::INFINITY));
    for problem in a {
        let (_, check) = cases().find(|(_, check)| check.name == problem.name()).unwrap();
        let expected = check.f0_a.unwrap_or(check.f0);
        assert_close(problem.value(problem.x0()), expected, 1e-9, &check.name);
    }
}
