//! Asynchronous runs. The stress test has any order of telling, silent workers and kills.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use poised::{Evaluation, Optimizer, Outcome, Search, Solver, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_close, bowl, rosenbrock};

/// Tells the point that has waited longest, except those that `is_lost`. Returns the least number of
/// points that were under way during the first `early` evaluations.
fn tell_in_turn(
    optimizer: &mut Optimizer,
    function: impl Fn(&[f64]) -> f64,
    is_lost: impl Fn(&[f64]) -> bool,
    early: usize,
) -> usize {
    let mut fewest = usize::MAX;
    while let Some(x) = optimizer.ask().into_iter().find(|x| !is_lost(x)) {
        if optimizer.nfev() < early {
            fewest = fewest.min(optimizer.ask().len());
        }
        optimizer.tell(&x, function(&x)).unwrap();
    }
    fewest
}

fn assert_solves_rosenbrock(result: &Outcome) {
    assert!(result.success, "{result}");
    assert_close(&result.x, &[1.0, 1.0], 1e-3);
}

#[test]
fn each_value_frees_a_worker_at_once() {
    for batch in [2, 5, 40] {
        let solver = Solver::new([-1.2, 1.0]).batch(batch).asynchronous(true).max_evals(20_000);
        let mut optimizer = solver.optimizer().unwrap();
        assert_eq!(tell_in_turn(&mut optimizer, rosenbrock, |_| false, 50), batch);
        assert_solves_rosenbrock(&optimizer.into_outcome());
    }
}

#[test]
fn a_global_search_keeps_256_workers_busy_in_two_variables() {
    let solver = Solver::within([-2.0; 2], [2.0; 2]).batch(256).asynchronous(true);
    let mut optimizer = solver.max_evals(30_000).optimizer().unwrap();
    assert_eq!(tell_in_turn(&mut optimizer, rosenbrock, |_| false, 1000), 256);
    assert_solves_rosenbrock(&optimizer.into_outcome());
}

#[test]
fn a_point_that_never_comes_back_holds_nothing_up_and_still_counts_if_it_does() {
    let mut optimizer = Solver::new([-1.2, 1.0]).batch(4).asynchronous(true).optimizer().unwrap();
    let lost = optimizer.ask().remove(1);
    tell_in_turn(&mut optimizer, rosenbrock, |x| x == lost, 0);
    assert!(optimizer.is_done());
    assert_solves_rosenbrock(&optimizer.outcome());

    optimizer.tell(&lost, -1.0).unwrap();
    let result = optimizer.into_outcome();
    assert!(result.x == lost && !result.success, "{result}");
}

#[test]
fn a_short_run_outlasts_a_lost_point_too() {
    for search in [Search::Local, Search::Global] {
        for lost in 0..3 {
            let solver = Solver::new([0.0, 0.0]).bounds([-5.0; 2], [5.0; 2]).search(search);
            let mut optimizer = solver.batch(3).asynchronous(true).optimizer().unwrap();
            let lost = optimizer.ask().remove(lost);
            tell_in_turn(&mut optimizer, bowl(&[1.0, -2.0]), |x| x == lost, 0);
            assert!(optimizer.outcome().success, "{}", optimizer.outcome());
        }
    }
}

#[test]
fn a_run_ends_soon_though_some_worker_is_always_slow() {
    for seed in 0..10 {
        let solver = Solver::within([-5.0; 2], [5.0; 2]).batch(32).asynchronous(true);
        let mut optimizer = solver.max_evals(5000).optimizer().unwrap();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        while !optimizer.is_done() {
            let points = optimizer.ask();
            let x = &points[random.random_range(0..points.len())];
            optimizer.tell(x, Evaluation::failed("no licence")).unwrap();
        }
        // The search gives up after 60 points, and waits for eight rounds of workers at most.
        assert!(optimizer.nfev() <= 60 + 10 * 32, "{}", optimizer.outcome());
    }
}

#[test]
fn a_late_success_is_not_reported_as_all_failed() {
    let mut optimizer = Solver::new([0.0]).batch(2).asynchronous(true).optimizer().unwrap();
    let lost = optimizer.ask().remove(1);
    tell_in_turn(&mut optimizer, |_| f64::NAN, |x| x == lost, 0);
    assert_eq!(optimizer.outcome().status, Status::AllFailed);
    optimizer.tell(&lost, 1.0).unwrap();
    assert_eq!(optimizer.outcome().status, Status::Stalled);
}

#[test]
fn threads_go_on_while_one_of_them_is_stuck() {
    let (calls, done, changed) = (AtomicUsize::new(0), Mutex::new(0), Condvar::new());
    let function = |x: &[f64]| {
        let (is_stuck, mut done) =
            (calls.fetch_add(1, Ordering::SeqCst) == 9, done.lock().unwrap());
        if is_stuck {
            let waited =
                changed.wait_timeout_while(done, Duration::from_secs(60), |done| *done < 16);
            assert!(!waited.unwrap().1.timed_out(), "the others waited for this one");
        } else {
            *done += 1;
            changed.notify_all();
        }
        bowl(&[3.0, -2.0])(x).powi(2) + x[0]
    };
    let solver = Solver::new([0.0, 0.0]).batch(3).asynchronous(true);
    let result = solver.minimize_parallel(function).unwrap();
    assert!(result.success && result.nfev == calls.into_inner(), "{result}");
}

#[test]
fn the_best_descent_of_a_global_search_gets_most_of_the_workers() {
    let evaluations = |search: Search| {
        let solver = Solver::within([-2.0; 4], [2.0; 4]).search(search).target(1e-8);
        let mut optimizer =
            solver.batch(16).asynchronous(true).max_evals(20_000).optimizer().unwrap();
        let valley = |x: &[f64]| rosenbrock(&x[..2]) + rosenbrock(&x[2..]);
        tell_in_turn(&mut optimizer, valley, |_| false, 0);
        assert!(optimizer.outcome().success);
        optimizer.nfev()
    };
    let (local, global) = (evaluations(Search::Local), evaluations(Search::Global));
    assert!(global < 2 * local, "{global} against {local}");
}
