//! A property test of each guarantee, for every method, on hostile cases that lean toward breaking
//! it.

use std::cell::Cell;
use std::sync::Mutex;

use poised::{Method, Outcome, Solver, Status};

use crate::stress::case::Case;
use crate::stress::check::{self, Check};
use crate::stress::run::Run;
use crate::support::{assert_close, bowl, for_each_method, points, rosenbrock};

/// Gives each method a dozen small cases that it takes, of those that `suits` keeps and may change.
fn for_each_run(
    first_seed: u64,
    suits: impl Fn(&mut Case) -> bool,
    test: impl Fn(&Run<'_>) -> check::Verdict,
) {
    for &method in Method::ALL {
        let verdicts = (first_seed..first_seed + 10_000).filter_map(|seed| {
            let mut case = Case::new(seed);
            let is_kept = case.x0.len() <= 6 && suits(&mut case);
            Some((seed, test(&is_kept.then(|| Run::new(&case, method))??)))
        });
        let checked = verdicts
            .take(12)
            .map(|(seed, verdict)| assert_eq!(verdict, Ok(()), "{method}, seed {seed}"));
        assert!(checked.count() > 0, "{method} takes no case");
    }
}

fn holds(first_seed: u64, check: Check, suits: impl Fn(&mut Case) -> bool) {
    let test = |run: &Run<'_>| check(run, run.result.as_ref().map_err(ToString::to_string)?);
    for_each_run(first_seed, |case| !case.contradictory && suits(case), test);
}

#[test]
fn g1_no_evaluation_breaks_a_bound_or_a_row() {
    holds(1 << 32, check::feasible_evaluations, |case| case.lower.iter().any(|x| x.abs() > 0.0));
    holds(1 << 33, check::feasible_evaluations, |case| {
        case.rows.len() > 1 || case.black_box.seed.is_multiple_of(16)
    });
}

#[test]
fn g2_a_feasible_start_is_first_and_another_is_reported() {
    holds(2 << 34, check::start_comes_first, |case| case.settings.max_evals.replace(3).is_some());
}

#[test]
fn g3_the_budget_is_kept_and_counted_even_within_a_batch() {
    holds(3 << 34, check::budget_and_count, |case| {
        case.settings.batch = 5;
        case.settings.max_evals < Some(30)
    });
}

#[test]
fn g4_the_result_is_the_best_point_evaluated() {
    holds(4 << 34, check::result_is_best, |case| case.black_box.noise > 0.0);
}

#[test]
fn g5_the_status_is_true() {
    holds(5 << 34, check::honest_status, |case| {
        !case.black_box.constraints.is_empty() || case.settings.target.is_some()
    });
}

#[test]
fn g6_no_point_is_evaluated_twice_and_constraints_share_the_points() {
    holds(6 << 34, check::no_repeats, |case| {
        (case.settings.final_radius, case.settings.max_evals) = (Some(0.0), Some(250));
        !case.settings.noisy && case.x0.len() <= 2
    });
    for_each_method(|method| {
        let seen = Mutex::new(Vec::new());
        let constraint = |x: &[f64]| {
            seen.lock().unwrap().push(x.to_vec());
            x[0] * x[1]
        };
        let solver = Solver::new([1.0, 2.0]).method(method).constraint_fn(1.0.., constraint);
        let result = solver.max_evals(60).minimize(bowl(&[0.0; 2]))?;
        assert_eq!(points(&result), *seen.lock().unwrap());
        Ok(())
    });
}

#[test]
fn g7_failures_do_not_end_the_run() {
    holds(7 << 34, check::failures_are_survived, |case| case.black_box.mishaps > 0.0);
    for_each_method(|method| {
        for (period, bad) in [(4, f64::NAN), (5, f64::INFINITY), (7, f64::NEG_INFINITY)] {
            let calls = Cell::new(0);
            let flaky = |x: &[f64]| {
                if calls.replace(calls.get() + 1) % period == 0 {
                    bad
                } else {
                    bowl(&[1.0, -2.0])(x)
                }
            };
            let result = Solver::new([0.0, 0.0]).method(method).minimize(flaky)?;
            assert!(result.nfail > 1);
            assert_close(&result.x, &[1.0, -2.0], 1e-3);
        }
        Ok(())
    });
}

#[test]
fn g8_a_run_returns_and_only_bad_input_is_an_error() {
    let suits = |case: &mut Case| case.contradictory || case.black_box.seed.is_multiple_of(16);
    for_each_run(8 << 34, suits, check::typed_errors);
}

#[test]
fn g9_runs_repeat_and_nest() {
    holds(9 << 34, check::reproducible, |case| {
        case.settings.seed *= u64::from(case.settings.seed.is_multiple_of(8));
        true
    });
    for_each_method(|method| {
        let solver = || Solver::new([-1.2, 1.0]).method(method).max_evals(30);
        let alone = solver().minimize(rosenbrock)?;
        let outer = solver().minimize(|x| {
            assert_eq!(solver().minimize(rosenbrock).unwrap(), alone);
            rosenbrock(x)
        })?;
        assert_eq!(outer, alone);
        Ok(())
    });
}

#[test]
fn g10_degenerate_input_is_ordinary() {
    holds(10 << 34, check::fixed_variables_stay, |case| {
        case.upper.clone_from(&case.x0);
        case.lower.clone_from(&case.x0);
        case.rows.is_empty()
    });
    for_each_method(|method| {
        let result = Solver::new([5.0]).method(method).minimize(bowl(&[-1.0]))?;
        assert!(result.success && result.fun < 1e-8, "{result}");
        Ok(())
    });
    for_each_method(|method| {
        let solver = Solver::new([0.0]).method(method).bounds([-1e20], [1e20]).max_evals(3000);
        let Outcome { x, status, .. } = solver.initial_radius(1e19).minimize(|x| x[0])?;
        assert!(x[0] >= -1e20 && x[0] < -1e18 && status != Status::Unbounded, "{x:?} {status}");
        Ok(())
    });
    for_each_method(|method| {
        let solver = |x0: &[f64]| Solver::new(x0).method(method).max_evals(40);
        let plain = solver(&[-1.2, 1.0]).minimize(rosenbrock)?;
        let padded = solver(&[7.0, -1.2, 1.0]).bounds([7.0, -1e20, -1e300], [7.0, 1e30, 1e20]);
        let padded = padded.minimize(|x| rosenbrock(&x[1..]))?;
        assert!(points(&padded).iter().map(|x| &x[1..]).eq(&points(&plain)));
        Ok(())
    });
    for_each_method(|method| {
        let mut solver = Solver::new([0.0; 3]).method(method);
        for factor in [1.0, 0.1, 3e7] {
            solver = solver.linear_constraint([factor, factor, 0.0], factor..=factor);
            solver = solver.linear_constraint([0.0, 0.0, factor], ..=factor);
        }
        assert_close(&solver.minimize(bowl(&[2.0; 3]))?.x, &[0.5, 0.5, 1.0], 1e-3);
        Ok(())
    });
}
