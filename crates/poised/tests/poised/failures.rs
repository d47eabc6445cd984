//! Black boxes that fail: by chance, at the start, or in whole regions.

use poised::{Evaluation, Solver, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_close, bowl, rosenbrock};

#[test]
fn chance_failures_cost_little_more_than_themselves() {
    let solver = || Solver::new([-1.2, 1.0, 0.5]).target(1e-8);
    let clean = solver().minimize(rosenbrock).unwrap().nfev;
    let mut spent = 0;
    for seed in 0..10 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let result = solver().minimize(|x| random.random_bool(0.9).then(|| rosenbrock(x))).unwrap();
        assert!(result.status == Status::Target && result.nfail > 0, "seed {seed}: {result}");
        spent += result.nfev;
    }
    assert!(spent < 15 * clean, "{spent} in ten runs, beside {clean} in one");
}

#[test]
fn the_search_slides_along_a_region_of_failures() {
    for n in [2, 3, 5] {
        // The nearest point to (1, …, 1) with a mean of at most ½.
        let f =
            |x: &[f64]| (x.iter().sum::<f64>() <= 0.5 * n as f64).then(|| bowl(&vec![1.0; n])(x));
        let mut start = vec![0.0; n];
        start[0] = -2.0;
        assert_close(&Solver::new(start).minimize(f).unwrap().x, &vec![0.5; n], 0.02);
    }
}

#[test]
fn a_failed_start_is_searched_round() {
    for n in [2, 3, 8] {
        let f = |x: &[f64]| (bowl(&vec![0.0; n])(x) > 2.0).then(|| bowl(&vec![3.0; n])(x));
        let result = Solver::new(vec![0.0; n]).minimize(f).unwrap();
        assert!(result.success && result.history.get(0).unwrap().failure.is_some());
        assert_close(&result.x, &vec![3.0; n], 1e-6);
    }
}

#[test]
fn a_run_in_which_everything_fails_ends_promptly_with_the_reason() {
    for (n, batch) in [(1, 1), (3, 4), (100, 1)] {
        let solver = Solver::new(vec![1.0; n]).batch(batch);
        let result = solver.minimize(|_| Evaluation::failed("the mesh is tangled")).unwrap();
        assert!(
            result.status == Status::AllFailed && result.nfev <= 30 && result.nfail == result.nfev
        );
        assert!(result.message.contains("the mesh is tangled"), "{}", result.message);
    }
}

#[test]
fn one_failed_output_fails_only_its_evaluation() {
    let residuals = |x: &[f64]| [x[0] - 0.25, (1.5 - x[1]).sqrt() - 0.5];
    let result = Solver::new([1.0, 1.49]).least_squares(residuals).unwrap();
    assert!(result.success && result.nfail > 0);
    assert_close(&result.x, &[0.25, 1.25], 1e-6);
}

#[test]
fn a_gradient_that_overflows_in_the_starts_scale_stalls_the_run() {
    let steep = |_: &[f64]| Evaluation::new(1.0).with_gradient([1e200]);
    let result = Solver::new([1e200]).gradient(true).minimize(steep).unwrap();
    assert_eq!((result.status, result.fun), (Status::Stalled, 1.0), "{result}");
}
