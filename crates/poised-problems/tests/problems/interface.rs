//! What holds for every problem, and bad input.

use std::collections::HashSet;

use poised_problems::{Error, Outer, Problem, suites};

use crate::{assert_close, every_problem};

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
fn listed_minimizers_are_feasible_and_have_the_best_value() {
    let mut listed = 0;
    for problem in every_problem() {
        let Some(x) = problem.minimizer() else { continue };
        // Six decimals miss active equalities, and the value with them, to first order.
        let on_equalities = problem.linear_rows().iter().any(|row| row.lower() == row.upper());
        let tolerance = if on_equalities { 1e-6 } else { 1e-9 };
        assert_close(problem.value(x), problem.best_value(), tolerance, problem.name());
        assert!(problem.violation(x) <= 3.0 * tolerance, "{problem:?}");
        listed += 1;
    }
    assert_eq!(listed, 34 + 27 + 18 + 44 + 4);
}

#[test]
fn published_runs_keep_their_columns() {
    let runs = |suite, name| suites::find(suite, name).unwrap().published().to_vec();
    let by_radius: Vec<_> =
        runs("hs_b", "HS231").iter().map(|run| (run.max_radius(), run.evaluations())).collect();
    assert_eq!(by_radius, [(Some(4.0), Some(16)), (Some(6.0), Some(18)), (Some(8.0), None)]);
    let cube = &runs("andrei", "CUBE")[0];
    assert_eq!((cube.evaluations(), cube.gradients()), (Some(280), Some(147)));
    let wood = &runs("andrei_large", "Extended Wood")[0];
    assert_eq!(wood.solver(), "Algorithm 4");
    assert_eq!((wood.iterations(), wood.evaluations()), (Some(17), Some(73)));
    assert_eq!(runs("minimax", "Bard")[0].error(), Some(5.0416e-5));
    assert_eq!(runs("minimax", "EXP")[0].evaluations(), None);
    assert!(runs("hs_a", "HS224").is_empty());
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
