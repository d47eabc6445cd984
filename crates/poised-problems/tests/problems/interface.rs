//! What holds for every problem, and bad input.

use std::collections::HashSet;

use poised_problems::{Error, Outer, Problem, suites};

use crate::every_problem;

#[test]
fn names_are_unique_within_a_suite() {
    for suite in suites::NAMES {
        let problems = suites::by_name(suite).unwrap();
        let names: HashSet<_> = problems.iter().map(Problem::name).collect();
        assert_eq!(names.len(), problems.len(), "{suite}");
    }
}

#[test]
fn known_values_are_in_order() {
    for problem in every_problem() {
        let (best, reference) = (problem.best_value(), problem.reference_value());
        assert!(best <= reference + 1e-9 * best.abs().max(1.0), "{problem:?}");
        assert!(problem.local_minima().iter().all(|&other| other > best), "{problem:?}");
        if problem.violation(problem.x0()) == 0.0 {
            assert!(reference < problem.value(problem.x0()), "{problem:?}");
        }
    }
}

#[test]
fn a_clone_evaluates_on_another_thread() {
    let problem = suites::find("minimax", "CB2").unwrap();
    let clone = problem.clone();
    assert_eq!(std::thread::spawn(move || clone.value(clone.x0())).join().unwrap(), 20.0);
    assert_eq!(problem.published()[0].evaluations(), Some(55));
}

#[test]
fn a_malformed_point_is_a_failed_evaluation() {
    for problem in every_problem() {
        let n = problem.dimension();
        for x in [vec![], vec![1.0; n + 1], vec![f64::NAN; n]] {
            assert_eq!(problem.outputs(&x).len(), problem.output_count(), "{problem:?}");
            assert!(problem.value(&x).is_nan() && problem.violation(&x).is_nan(), "{problem:?}");
            assert_eq!(problem.check_point(&x).is_ok(), x.len() == n);
        }
    }
}

#[test]
fn a_maximum_does_not_hide_nan() {
    for outputs in [[f64::NAN, 1.0], [1.0, f64::NAN]] {
        assert!(Outer::Max.combine(&outputs).is_nan() && Outer::MaxAbs.combine(&outputs).is_nan());
    }
}

#[test]
fn bad_requests_are_typed_errors() {
    assert!(suites::by_name("smoth").unwrap_err().to_string().contains("smooth, squares"));
    assert!(matches!(suites::find("l1", "CB2"), Err(Error::UnknownProblem { .. })));
    for n in [0, 6, usize::MAX - 3] {
        assert!(matches!(suites::scalable(n), Err(Error::OutOfRange { argument: "n", .. })));
    }
}
