//! Bad input, and what is stored.

use std::time::Duration;

use poised::{Error, Evaluation, Method, Outcome, Settings, Solver, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{for_each_method, rosenbrock};

const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;

#[test]
fn a_bad_argument_is_named_before_any_evaluation() {
    let good = || Solver::new([0.0, 0.0]);
    let cases = [
        ("x0", Solver::new([])),
        ("x0", Solver::new([0.0, NAN])),
        ("x0", Solver::new([INF])),
        ("bounds", good().bounds([0.0], [1.0, 1.0])),
        ("bounds", good().bounds([0.0, 2.0], [1.0, 1.0])),
        ("bounds", good().bounds([0.0, NAN], [1.0, 1.0])),
        ("bounds", good().bounds([0.0, INF], [1.0, INF])),
        ("constraints", good().linear_constraint([1.0], ..=1.0)),
        ("constraints", good().linear_constraint([1.0, INF], ..=1.0)),
        ("constraints", good().linear_constraint([1.0, 1.0], NAN..)),
        ("constraints", good().linear_constraint([1.0, 1.0], 2.0..=1.0)),
        ("constraints", good().constraint(2.0..=1.0)),
        ("constraints", good().constraint_fn(..=NAN, rosenbrock)),
        ("max_evals", good().max_evals(0)),
        ("max_iterations", good().max_iterations(0)),
        ("batch", good().batch(0)),
        ("target", good().target(NAN)),
        ("initial_radius", good().initial_radius(0.0)),
        ("initial_radius", good().initial_radius(NAN)),
        ("final_radius", good().final_radius(-1.0)),
        ("final_radius", good().initial_radius(0.1).final_radius(1.0)),
        ("feasibility_tol", good().feasibility_tol(NAN)),
        ("max_violation", good().max_violation(-1.0)),
        ("scale", good().scale([1.0])),
        ("scale", good().scale([1.0, 0.0])),
        ("warm_start", good().warm_start([1.0], 1.0)),
        ("warm_start", good().warm_start([1.0, NAN], 1.0)),
        ("warm_start", good().warm_start([1.0, 1.0], [1.0, 2.0])),
    ];
    for (name, solver) in cases {
        let error = solver.minimize(|_| -> f64 { panic!("evaluated") }).unwrap_err();
        assert!(
            matches!(error, Error::InvalidArgument { argument, .. } if argument == name),
            "{error}"
        );
        assert!(error.to_string().starts_with(name));
    }
    assert!(
        "simplex".parse::<Method>().unwrap_err().to_string().contains("choose from default, lean")
    );
}

#[test]
fn a_method_that_cannot_take_a_problem_names_one_that_can() {
    let solver = |method| Solver::new([0.0]).method(method).least_squares(|x| [x[0] - 1.0, 2.0]);
    let Err(Error::Unsupported { instead, .. }) = solver(Method::Lean) else { panic!() };
    assert!(solver(instead).unwrap().success);
}

#[test]
fn max_violation_is_in_the_constraints_own_units() {
    // The constraint is violated by 0.5 at best, and spreads over about 1000.
    let solver = || Solver::new([0.0]).constraint_fn(..=-0.5, |x| 1e3 * x[0] * x[0]);
    let succeeds = |solver: Solver<'_>| solver.minimize(|x| x[0] * x[0]).unwrap().success;
    assert!(succeeds(solver().feasibility_tol(0.4)));
    assert!(!succeeds(solver().feasibility_tol(0.4).max_violation(0.4)));
    assert!(succeeds(solver().max_violation(0.6)));
}

#[test]
fn an_output_whose_length_changes_is_an_error_that_keeps_the_best_point() {
    for_each_method(|method| {
        for changes_residuals in [true, false] {
            let mut calls = 0;
            let result =
                Solver::new([3.0, 3.0]).method(method).constraint(..=9.0).least_squares(|x| {
                    calls += 1;
                    let longer = |changes: bool| &x[..1 + usize::from(changes && calls == 6)];
                    Evaluation::from_components(longer(changes_residuals))
                        .with_constraints(longer(!changes_residuals))
                });
            let (cause, outcome) = match result.unwrap_err() {
                Error::Aborted { cause, outcome, .. } => (cause, outcome),
                error => return Err(error),
            };
            assert!(
                matches!(*cause, Error::WrongShape { .. })
                    && cause.to_string().contains("from 1 to 2")
            );
            assert_eq!((outcome.nfev, outcome.status), (5, Status::Stopped));
            assert!(
                outcome.fun < 9.0 && outcome.history.iter().all(|record| record.fun >= outcome.fun)
            );
        }
        Ok(())
    });
}

/// Compares the debug forms, in which NaN equals NaN.
fn assert_round_trip<T: Serialize + DeserializeOwned + std::fmt::Debug>(value: &T) {
    let back: T = serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap();
    assert_eq!(format!("{back:?}"), format!("{value:?}"));
}

#[test]
fn what_is_stored_comes_back_bit_for_bit() {
    let patchy = |x: &[f64]| (x[0] < 1.2).then(|| [x[0] - 1.0, x[0] * x[1] - 0.3, x[1].sin()]);
    let solver = || Solver::new([1.19, 1.0]).constraint_fn(..=1.0, |x| x[0] + x[1]);
    let fit: Outcome = solver().least_squares(patchy).unwrap();
    assert!(fit.nfail > 0 && fit.standard_errors.is_some());
    assert_round_trip(&fit);
    assert_round_trip(&solver().minimize(|_| NAN).unwrap());
    assert_round_trip(&Evaluation::new(-INF).with_components([NAN, 0.1]).with_gradient([INF]));

    let mut settings = Settings::default();
    (settings.target, settings.max_time) = (Some(-INF), Some(Duration::from_millis(1500)));
    (settings.scale, settings.seed) = (Some(vec![0.1, 1e-300]), u64::MAX);
    for &method in Method::ALL {
        settings.method = method;
        assert_round_trip(&settings);
        assert_eq!(serde_json::to_value(method).unwrap(), method.name());
        assert_eq!(method.name().parse::<Method>().unwrap(), method);
    }
    assert!(serde_json::from_str::<Settings>(r#"{"max_eval": 5}"#).is_err());
}
