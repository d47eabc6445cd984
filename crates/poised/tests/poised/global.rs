//! Searching a whole box.

use std::f64::consts::PI;

use poised::{Evaluation, Outer, Search, Solver, Status};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{assert_close, bowl, points};

/// Four wells near (±1, ±1). The deepest is at the lower left, and the start is in the shallowest.
fn wells(x: &[f64]) -> f64 {
    (x[0] * x[0] - 1.0).powi(2) + (x[1] * x[1] - 1.0).powi(2) + 0.2 * x[0] + 0.1 * x[1]
}

fn from_the_worst_well() -> Solver<'static> {
    Solver::new([1.0, 1.0]).bounds([-2.0; 2], [2.0; 2]).search(Search::Global)
}

fn is_in_the_deepest(x: &[f64]) -> bool {
    bowl(&[-1.0, -1.0])(x) < 0.05
}

#[test]
fn it_ends_by_itself_and_lists_distinct_true_minima() {
    let result = from_the_worst_well().max_evals(5000).minimize(wells).unwrap();
    assert!(result.success && result.nfev < 1500 && is_in_the_deepest(&result.x), "{result}");
    assert!(
        result.message.contains("searches reached the best") && result.message.contains("no proof")
    );
    assert!((3..=4).contains(&result.minima.len()) && result.minima[0].x == result.x);
    for pair in result.minima.windows(2) {
        assert!(pair[0].fun + 0.1 < pair[1].fun);
    }
    for minimum in &result.minima {
        let slope = |i: usize| 4.0 * minimum.x[i] * (minimum.x[i].powi(2) - 1.0) + [0.2, 0.1][i];
        assert_close(&[slope(0), slope(1)], &[0.0; 2], 1e-4);
    }
}

#[test]
fn a_limit_is_a_success_only_once_the_best_point_has_been_examined() {
    let whole = from_the_worst_well().minimize(wells).unwrap();
    let mut endings = Vec::new();
    for budget in (1..whole.nfev).step_by(7) {
        let result = from_the_worst_well().max_evals(budget).minimize(wells).unwrap();
        assert_eq!(points(&result), points(&whole)[..budget], "the budget changes no point");
        let slope = 4.0 * result.x[0] * (result.x[0].powi(2) - 1.0) + 0.2;
        assert!(
            !result.success || slope.abs() < 1e-4 && result.message.contains("budget"),
            "{result}"
        );
        endings.push(result.status);
    }
    assert!(endings[0] == Status::MaxEvals && endings.contains(&Status::Converged));
}

#[test]
fn a_fit_that_a_limit_cuts_short_still_has_its_jacobian() {
    let residuals = |x: &[f64]| vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0], 0.1];
    let result =
        Solver::within([-3.0; 2], [2.0; 2]).max_evals(12).least_squares(residuals).unwrap();
    assert!(result.status == Status::MaxEvals && result.jacobian.len() == 3, "{result}");
}

#[test]
fn a_small_lattice_is_tried_once_at_most_and_the_run_ends() {
    let cost = |x: &[f64]| (7.0 * x[0] + 3.0 * x[1] * x[1]).sin();
    let result = Solver::within([0.0; 2], [3.0; 2]).integrality([true]).minimize(cost).unwrap();
    let all = (0..16).map(|k| cost(&[f64::from(k / 4), f64::from(k % 4)]));
    assert!(result.success && result.nfev <= 16, "{result}");
    assert_eq!(result.fun, all.fold(f64::INFINITY, f64::min));
}

#[test]
fn a_minimum_in_the_lowest_decades_of_a_linear_range_is_resolved() {
    let cost = |x: &[f64]| (x[0] - 2.0).hypot(0.1) + x[1] * x[1];
    let result = Solver::within([1.0, -1.0], [1e9, 1.0]).minimize(cost).unwrap();
    assert_close(&result.x, &[2.0, 0.0], 1e-4);
}

#[test]
fn a_frequency_is_fitted_from_no_start() {
    let residuals = |p: &[f64]| {
        let error = |t: f64| p[0] * (2.0 * PI * p[1] * t).sin() - 2.0 * (2.0 * PI * 3.3 * t).sin();
        Vec::from_iter((0..30).map(|k| error(f64::from(k) / 30.0)))
    };
    let solver = || Solver::within([0.1, 0.5], [5.0, 6.0]).max_evals(600);
    assert_close(&solver().least_squares(residuals).unwrap().x, &[2.0, 3.3], 1e-6);
    assert_close(&solver().minimize_composite(Outer::L1, residuals).unwrap().x, &[2.0, 3.3], 1e-6);
}

#[test]
fn constraints_move_the_answer_to_another_well() {
    let linear =
        from_the_worst_well().linear_constraint([1.0, 1.0], -0.5..).minimize(wells).unwrap();
    assert!(points(&linear).iter().all(|x| x[0] + x[1] >= -0.5 - 1e-12));
    let evaluate = |x: &[f64]| Evaluation::new(wells(x)).with_constraints([x[0] * x[1]]);
    let nonlinear = from_the_worst_well().constraint(..=0.0).minimize(evaluate).unwrap();
    for result in [linear, nonlinear] {
        assert!(result.success, "{result}");
        assert_close(&result.x, &[-1.024, 0.987], 1e-3);
    }
    let impossible = from_the_worst_well().constraint(5.0..).minimize(evaluate).unwrap();
    assert_eq!(impossible.status, Status::Infeasible);
}

#[test]
fn failures_and_noise_do_not_hide_the_deepest_well() {
    let mostly_fails = |x: &[f64]| if x[0] + x[1] > -1.0 { f64::NAN } else { wells(x) };
    let result = from_the_worst_well().minimize(mostly_fails).unwrap();
    assert!(result.success && is_in_the_deepest(&result.x), "{result}");
    assert_eq!(from_the_worst_well().minimize(|_| f64::NAN).unwrap().status, Status::AllFailed);

    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let noisy = |x: &[f64]| wells(x) + random.random_range(-0.01..0.01);
    let result = from_the_worst_well().max_evals(3000).minimize(noisy).unwrap();
    assert!(result.success && is_in_the_deepest(&result.x) && result.noise.is_some(), "{result}");
}

#[test]
fn a_warm_start_is_part_of_the_sample() {
    let solver = [[-1.1, -0.9], [0.0, 1.0], [1.0, -0.5]]
        .iter()
        .fold(from_the_worst_well(), |solver, x| solver.warm_start(x, wells(x)));
    let result = solver.max_evals(25).minimize(wells).unwrap();
    assert_close(&result.x, &[-1.024, -1.012], 2e-3);
}
