//! A black box that stops working, and retries.

use std::cell::Cell;

use poised::{Evaluation, Solver, Status, Variable};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{for_each_method, rosenbrock};

/// Rosenbrock's function, for this many calls.
fn lasting(calls: usize) -> impl Fn(&[f64]) -> Evaluation {
    let made = Cell::new(0);
    move |x| {
        let works = made.replace(made.get() + 1) < calls;
        if works { Evaluation::new(rosenbrock(x)) } else { Evaluation::failed("no licence") }
    }
}

#[test]
fn an_outage_ends_the_run_soon_with_its_reason_wherever_it_begins() {
    for_each_method(|method| {
        let solver = || Solver::new([-1.2, 1.0]).method(method).max_evals(300);
        let whole = solver().minimize(rosenbrock)?.nfev;
        for calls in (1..whole.min(280)).filter(|calls| *calls < 20 || calls + 12 > whole) {
            let result = solver().minimize(lasting(calls))?;
            // Where the last probes off the axes fail, the evidence of the others may be enough.
            assert!(
                result.status == Status::Outage || (result.success && result.fun < 1e-9),
                "{result}"
            );
            assert!(
                result.nfail <= 15 && (result.success || result.message.contains("no licence")),
                "{result}"
            );
        }
        Ok(())
    });
}

#[test]
fn frequent_chance_failures_are_no_outage() {
    for seed in 0..20 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let flaky = |x: &[f64]| random.random_bool(0.55).then(|| rosenbrock(x));
        assert_ne!(Solver::new([-1.2, 1.0]).minimize(flaky).unwrap().status, Status::Outage);
    }
}

#[test]
fn on_a_lattice_a_wide_failing_region_is_no_outage_and_an_outage_is_no_success() {
    let solver = |seed| {
        let count = Variable::integer("count", 0.0, 1e6).start(500.0);
        Solver::from_variables([count]).seed(seed).max_evals(300)
    };
    for seed in 0..10 {
        let result = solver(seed).minimize(|x| (x[0] < 1e3).then_some(x[0])).unwrap();
        assert_ne!(result.status, Status::Outage, "{result}");
        let once = lasting(1);
        let result = solver(seed).minimize(|x| once(&[x[0], 0.0])).unwrap();
        assert!(!result.success && result.nfev < 110, "{result}");
    }
}

#[test]
fn a_resumed_run_tries_the_last_failures_again_and_ends_as_an_unbroken_one() {
    for batch in [1, 3] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.jsonl");
        let solver = || Solver::new([-1.2, 1.0]).batch(batch);
        for calls in [14, 0, 9] {
            assert_eq!(
                solver().journal(&path).minimize(lasting(calls)).unwrap().status,
                Status::Outage
            );
        }
        let (unbroken, mut calls) = (solver().minimize(rosenbrock).unwrap(), 0);
        for _ in 0..2 {
            let counted = |x: &[f64]| (calls += 1, rosenbrock(x)).1;
            assert_eq!(
                solver().journal(&path).minimize(counted).unwrap().history,
                unbroken.history
            );
        }
        assert_eq!(calls, unbroken.nfev - 14 - 9);
    }
}

#[test]
fn retries_give_the_path_of_a_run_without_failures_and_count_each_try() {
    for batch in [1, 4] {
        let folder = tempfile::tempdir().unwrap();
        let solver = || Solver::new([-1.2, 1.0]).batch(batch).retries(2);
        let journaled = || solver().journal(folder.path().join("run.jsonl"));
        let (clean, mut tried) = (solver().minimize(rosenbrock).unwrap(), Vec::new());
        // Every point fails at its first try.
        let flaky = |x: &[f64]| {
            tried.push(x.to_vec());
            (tried.iter().filter(|old| *old == x).count() == 2).then(|| rosenbrock(x))
        };
        let result = journaled().minimize(flaky).unwrap();
        assert_eq!((&result.x, result.nfev, result.nfail), (&clean.x, 2 * clean.nfev, clean.nfev));
        assert_eq!(journaled().minimize(|_| -> f64 { panic!("evaluated") }).unwrap(), result);
    }
}
