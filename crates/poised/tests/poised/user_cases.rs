//! Inputs on which other solvers have failed their users, for every method that takes them.

use std::ops::ControlFlow;
use std::sync::Barrier;

use poised::{Error, Method, Solver, Status};

use crate::support::{assert_close, bowl, for_each_method, points, rosenbrock};

#[test]
fn no_step_passes_a_bound() {
    for_each_method(|method| {
        let result = Solver::new([0.5]).method(method).bounds([0.0], [1.0]).minimize(|x| {
            assert!((0.0..=1.0).contains(&x[0]));
            1.0 - x[0] * x[0]
        })?;
        assert_close(&[result.x[0], result.fun], &[1.0, 0.0], gap(method));
        Ok(())
    });
}

/// How far from a bound a method may end: `interior` keeps strictly inside.
fn gap(method: Method) -> f64 {
    if method == Method::Interior { 1e-8 } else { 0.0 }
}

#[test]
fn a_result_on_a_bound_is_a_feasible_start() {
    for_each_method(|method| {
        let mut start = vec![0.7, 0.9];
        for _ in 0..2 {
            let solver = Solver::new(&start).method(method).bounds([1e-4, 0.0], [1.0, 3.0]);
            let result = solver.minimize(|x| {
                assert!((1e-4..=1.0).contains(&x[0]) && (0.0..=3.0).contains(&x[1]));
                x[0] + (x[1] - 0.3).powi(2)
            })?;
            assert_close(&result.x[..1], &[1e-4], gap(method));
            assert_close(&result.x[1..], &[0.3], 1e-5);
            assert!(!result.start_projected);
            start = result.x;
        }
        Ok(())
    });
}

#[test]
fn no_call_leaves_a_strip() {
    for_each_method(|method| {
        let solver = Solver::new([0.49, 0.491]).method(method).bounds([0.0; 2], [1.0; 2]);
        let result = solver.linear_constraint([-10.0, 10.0], 0.0..=0.5).minimize(|x| {
            assert!((-1e-13..=0.5 + 1e-13).contains(&(10.0 * (x[1] - x[0]))), "{x:?}");
            bowl(&[0.8, 0.2])(x)
        })?;
        assert_close(&result.x, &[0.5, 0.5], 1e-5);
        assert_close(&[result.fun], &[0.18], 1e-5);
        Ok(())
    });
}

#[test]
fn a_final_radius_of_zero_returns() {
    for_each_method(|method| {
        let solver = Solver::new([0.0, 0.0]).method(method).final_radius(0.0).max_evals(668);
        let result = solver.minimize(|x| (2.0 - x[0].cos() + x[1] * x[1]).powi(2))?;
        assert_eq!((result.x, result.fun), (vec![0.0, 0.0], 1.0));
        Ok(())
    });
}

#[test]
fn a_likelihood_that_is_undefined_in_places_is_minimized() {
    let likelihood = |p: &[f64], undefined: f64| {
        let (location, scale, shape) = (p[0], p[1], p[2]);
        let term = |d: u8| {
            let z = (f64::from(d) - location) / scale;
            let reduced = if shape == 0.0 { z } else { (shape * z).ln_1p() / shape };
            scale.ln() + (1.0 + shape) * reduced + (-reduced).exp()
        };
        Some((0..50).map(term).sum::<f64>()).filter(|sum| sum.is_finite()).unwrap_or(undefined)
    };
    for_each_method(|method| {
        for undefined in [f64::INFINITY, f64::NAN] {
            let mut solver = Solver::new([24.5, 14.43, 0.0]).method(method);
            // Linear models zigzag down this valley, as their pages say.
            if matches!(method, Method::CompositeLp | Method::ExactPenalty) {
                solver = solver.max_evals(30_000);
            }
            let result = solver.minimize(|p| likelihood(p, undefined))?;
            assert!(result.success, "{result}");
            assert_close(&result.x, &[20.53058, 15.19245, -0.440693], 1e-3);
            assert_close(&[result.fun], &[203.122397], 1e-6);
        }
        Ok(())
    });
}

#[test]
fn contradictory_constraints_are_never_a_success() {
    let rows = [([2.0, 3.0], 6.0), ([-3.0, -2.0], -12.0), ([1.0, 0.0], 10.0), ([0.0, 1.0], 10.0)];
    let solver = |method| Solver::new([20.0, 20.0]).method(method);
    for_each_method(|method| {
        let solver = rows.iter().fold(solver(method), |solver, &([a, b], least)| {
            solver.constraint_fn(least.., move |x| a * x[0] + b * x[1])
        });
        let result = solver.minimize(bowl(&[4.0, 4.0]))?;
        assert!(result.status == Status::Infeasible && !result.success, "{result}");
        assert!(result.maxcv >= 19.0 / 3.0 - 1e-12);
        Ok(())
    });
    for_each_method(|method| {
        let solver = rows
            .iter()
            .fold(solver(method), |solver, (a, least)| solver.linear_constraint(a, least..));
        match solver.minimize(|_| -> f64 { panic!("evaluated") }).unwrap_err() {
            error @ Error::Contradiction { .. } => {
                assert_eq!(
                    error.to_string(),
                    "constraints: linear rows 1, 2, 3 contradict each other"
                );
                Ok(())
            }
            error => Err(error),
        }
    });
}

#[test]
fn a_tiny_budget_is_kept() {
    for_each_method(|method| {
        for budget in [1, 5] {
            let mut calls = 0;
            let result = Solver::new([0.0; 10]).method(method).max_evals(budget).minimize(|x| {
                calls += 1;
                rosenbrock(x)
            })?;
            assert_eq!((calls, result.nfev, result.status), (budget, budget, Status::MaxEvals));
            assert!(budget > 1 || (result.x, result.fun) == (vec![0.0; 10], 9.0));
        }
        Ok(())
    });
}

#[test]
fn all_variables_may_be_fixed() {
    for_each_method(|method| {
        let solver = Solver::new([1.0, 2.0, 3.0, 4.0]).method(method).bounds([5.0; 4], [5.0; 4]);
        let result = solver.minimize(|x| x[0].powi(3) + x[1] * x[1] + x[2] * x[3])?;
        assert_eq!((result.nfev, result.fun, result.success), (1, 175.0, true));
        Ok(())
    });
    let fixed = || Solver::new([1.0, 2.0]).bounds([1.0, 2.0], [1.0, 2.0]);
    for_each_method(|method| {
        let solver = fixed().method(method).constraint_fn(..=2.0, |x| x[0] + x[1]);
        assert_eq!(solver.minimize(rosenbrock)?.status, Status::Infeasible);
        Ok(())
    });
    let error = fixed().linear_constraint([1.0, 1.0], ..=2.0).minimize(rosenbrock).unwrap_err();
    assert!(
        matches!(error, Error::Contradiction { rows, bounds, .. } if rows == [0] && bounds == [0, 1])
    );
}

#[test]
fn the_users_error_reaches_the_caller_after_one_call() {
    for_each_method(|method| {
        let mut calls = 0;
        let result = Solver::new([0.0, 0.0]).method(method).batch(3).minimize(|_| {
            calls += 1;
            "no number".parse::<f64>()
        });
        assert!(result.unwrap_err().function_error::<std::num::ParseFloatError>().is_some());
        assert_eq!(calls, 1);
        Ok(())
    });
}

#[test]
fn huge_bounds_are_no_bounds() {
    let function = |x: &[f64]| (x[0] - 3.0).powi(2) + x[0] * x[1] + (x[1] + 4.0).powi(2) - 3.0;
    for_each_method(|method| {
        let free = Solver::new([0.0, 0.0]).method(method).minimize(function)?;
        assert_close(&free.x, &[20.0 / 3.0, -22.0 / 3.0], 1e-5);
        assert_close(&[free.fun], &[-82.0 / 3.0], 1e-6);
        for huge in [1e30, 1e308, f64::MAX] {
            let solver = Solver::new([0.0, 0.0]).method(method).bounds([-huge; 2], [huge; 2]);
            assert_eq!(solver.minimize(function)?, free);
        }
        Ok(())
    });
}

#[test]
fn residuals_are_fitted_from_a_start_of_whole_numbers() {
    for_each_method(|method| {
        let solver = Solver::new([-1, 1].map(f64::from)).method(method);
        let fit = solver.least_squares(|x| [10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]])?;
        assert_close(&fit.x, &[1.0, 1.0], 1e-5);
        Ok(())
    });
}

#[test]
fn a_start_near_a_bound_is_not_moved() {
    for_each_method(|method| {
        for start in [[0.01, 0.5], [0.0, 0.5]] {
            let solver = Solver::new(start).method(method).bounds([0.0; 2], [1.0; 2]);
            let result = solver.minimize(bowl(&[0.02, 0.5]))?;
            assert_eq!(points(&result)[0], start);
            assert!(!result.start_projected && result.warnings.is_empty());
            assert!(result.success, "{result}");
            assert_close(&result.x, &[0.02, 0.5], 1e-5);
        }
        Ok(())
    });
}

#[test]
fn threads_share_no_state() {
    for_each_method(|method| {
        let run = |center: f64, barrier: &Barrier| {
            let mut calls = 0;
            let solver = Solver::new([0.0]).method(method);
            let lockstep = |x: &[f64]| {
                calls += 1;
                if calls <= 3 {
                    barrier.wait();
                }
                (x[0] - center).powi(2)
            };
            solver.minimize(lockstep).unwrap()
        };
        let serial = [0.0, 1.0].map(|center| run(center, &Barrier::new(1)));
        assert!(serial.iter().all(|result| result.nfev >= 3));
        let (barrier, run) = (&Barrier::new(2), &run);
        let threaded = std::thread::scope(|scope| {
            [0.0, 1.0]
                .map(|center| scope.spawn(move || run(center, barrier)))
                .map(|t| t.join().unwrap())
        });
        assert_eq!(threaded, serial);
        Ok(())
    });
}

#[test]
fn a_start_near_zero_is_like_zero() {
    for_each_method(|method| {
        let calls_to_reach = |first: f64| {
            let result = Solver::new([first, 1.0]).method(method).minimize(bowl(&[3.0, 4.0]))?;
            assert_close(&result.x, &[3.0, 4.0], 1e-5);
            Ok(result.history.iter().take_while(|record| record.fun > 1e-6).count())
        };
        let (near, at) = (calls_to_reach(1e-10)?, calls_to_reach(0.0)?);
        assert!(near.abs_diff(at) <= 5 + at / 4, "{near} and {at} calls");
        Ok(())
    });
}

#[test]
fn failed_evaluations_are_named_or_steered_round() {
    for_each_method(|method| {
        let solver = || Solver::new([0.5, 0.5]).method(method);
        let result = solver().minimize(|_| f64::NAN)?;
        assert!(result.status == Status::AllFailed && result.nfev < 40, "{result}");
        assert!(result.message.contains("NaN"));
        for bad in [f64::NAN, f64::INFINITY, 1e150] {
            let fenced = |x: &[f64]| if x[0].max(x[1]) <= 1.0 { bowl(&[0.9, 0.9])(x) } else { bad };
            assert_close(&solver().minimize(fenced)?.x, &[0.9, 0.9], 1e-5);
        }
        Ok(())
    });
}

#[test]
fn a_callback_sees_the_best_point_and_may_stop_the_run() {
    for_each_method(|method| {
        let mut rounds = 0;
        let solver = Solver::new([1.0, 2.0, 3.0]).method(method).callback(|_| {
            rounds += 1;
            if rounds < 9 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let result = solver.minimize(rosenbrock)?;
        assert_eq!((result.status, result.success, result.nfev), (Status::Stopped, false, 9));
        assert!(result.history.iter().all(|record| record.fun >= result.fun));

        let mut shown = Vec::new();
        let solver = Solver::new([2.0, 2.0]).method(method).callback(|best| {
            shown.push((best.x.to_vec(), best.fun));
            ControlFlow::Continue(())
        });
        let result = solver.minimize(bowl(&[0.0, 0.0]))?;
        let least = result.history.iter().scan(f64::INFINITY, |least, record| {
            *least = record.fun.min(*least);
            Some(*least)
        });
        assert!(least.eq(shown.iter().map(|(_, fun)| *fun)));
        assert_eq!(shown.pop(), Some((result.x, result.fun)));
        Ok(())
    });
}
