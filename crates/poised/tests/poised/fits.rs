//! Jacobians, standard errors and multipliers.

use poised::{Evaluation, Outcome, Outer, Solver, Status};

use crate::support::{assert_close, bowl, for_each_method};

const TIMES: [f64; 6] = [0.0, 1.0, 2.0, 4.0, 5.0, 9.0];
const SEEN: [f64; 6] = [1.1, 2.9, 5.3, 8.8, 11.4, 18.7];

fn line(intercept: f64, slope: f64) -> Vec<f64> {
    TIMES.iter().zip(SEEN).map(|(t, seen)| intercept + slope * t - seen).collect()
}

/// The textbook errors of a line's intercept and slope, for this sum of squares.
fn regression_errors(squares: f64) -> [f64; 2] {
    let mean = TIMES.iter().sum::<f64>() / 6.0;
    let spread: f64 = TIMES.iter().map(|t| (t - mean).powi(2)).sum();
    [1.0 / 6.0 + mean * mean / spread, 1.0 / spread].map(|share| (share * squares / 4.0).sqrt())
}

fn decay(amount: f64, rate: f64) -> Vec<f64> {
    TIMES.iter().map(|t| amount * (-rate * t).exp() - 200.0 / (1.0 + 0.4 * t)).collect()
}

fn errors(fit: &Outcome) -> &[f64] {
    fit.standard_errors.as_ref().expect(&fit.message)
}

#[test]
fn a_line_has_the_errors_of_the_regression_formula_whatever_ends_the_run() {
    for_each_method(|method| {
        for budget in [3, 5, 500] {
            let solver = Solver::new([30.0, 0.01]).method(method).max_evals(budget);
            let fit = solver.least_squares(|p| line(p[0], 1e3 * p[1]))?;
            let [intercept, slope] = regression_errors(fit.fun);
            assert_close(
                &[errors(&fit)[0] / intercept, 1e3 * errors(&fit)[1] / slope],
                &[1.0; 2],
                1e-5,
            );
            assert_close(&fit.jacobian[3], &[1.0, 4e3], 1e-4);
        }
        Ok(())
    });
}

#[test]
fn the_jacobian_survives_rounding_noise_and_a_short_budget() {
    for (final_radius, digits, budget) in
        [(1e-7, 16, 500), (0.0, 16, 500), (1e-9, 7, 500), (1e-7, 16, 30)]
    {
        let round = |r: f64| (r * 10_f64.powi(digits)).round() / 10_f64.powi(digits);
        let solver = Solver::new([100.0, 0.5]).final_radius(final_radius).max_evals(budget);
        let fit =
            solver.least_squares(|p| Vec::from_iter(decay(p[0], p[1]).into_iter().map(round)));
        let fit = fit.unwrap();
        for (row, t) in fit.jacobian.iter().zip(TIMES).skip(1) {
            let share = (-fit.x[1] * t).exp();
            assert_close(&[row[0] / share, -row[1] / (t * fit.x[0] * share)], &[1.0; 2], 2e-3);
        }
        assert_eq!(fit.jacobian.len(), 6);
    }
}

#[test]
fn fixed_variables_and_equalities_are_no_free_parameters() {
    let solver = || Solver::new([0.0, 0.0, 1.0]);
    let fixed = solver().bounds([-9.0, -9.0, 1.0], [9.0, 9.0, 1.0]);
    let fit = fixed.least_squares(|p| line(p[0], p[1] * p[2])).unwrap();
    let [intercept, slope] = regression_errors(fit.fun);
    assert_close(errors(&fit), &[intercept, slope, 0.0], 1e-6);
    assert_close(&fit.jacobian[2], &[1.0, 2.0, 0.0], 1e-6);

    let linear = solver().linear_constraint([0.0, 3.0, -1.0], 0.0..=0.0);
    let nonlinear = solver().constraint_fn(0.0..=0.0, |p| (3.0 * p[1] - p[2]).sinh());
    for tied in [linear, nonlinear] {
        let fit = tied.least_squares(|p| line(p[0], p[1] + p[2])).unwrap();
        assert_close(errors(&fit), &[intercept, 0.25 * slope, 0.75 * slope], 1e-4);
        assert_close(&[fit.jacobian[2][1] + 3.0 * fit.jacobian[2][2]], &[8.0], 1e-4);
    }
}

#[test]
fn an_active_bound_leaves_the_errors_those_of_the_formula() {
    let solver = Solver::new([0.0, 0.0]).bounds([-9.0, -9.0], [0.5, 9.0]);
    let fit = solver.least_squares(|p| line(p[0], p[1])).unwrap();
    assert_eq!(fit.x[0], 0.5);
    assert_close(errors(&fit), &regression_errors(fit.fun), 1e-6);
}

#[test]
fn missing_errors_come_with_the_reason() {
    let lacks = |fit: Outcome, reason: &str| {
        assert!(fit.standard_errors.is_none() && fit.message.contains(reason), "{fit:?}");
    };
    for final_radius in [1e-4, 1e-7, 0.0] {
        for amount in [|p: &[f64]| p[0] * p[2], |p: &[f64]| p[0] + p[2], |p: &[f64]| p[0]] {
            let solver = Solver::new([90.0, 0.5, 2.0]).final_radius(final_radius);
            lacks(solver.least_squares(|p| decay(amount(p), p[1])).unwrap(), "rank-deficient");
        }
    }
    let solver = || Solver::new([0.0, 0.0]);
    lacks(solver().least_squares(|p| [p[0] - 1.0, p[1]]).unwrap(), "no more residuals");
    lacks(
        solver().max_evals(2).least_squares(|p| line(p[0], p[1])).unwrap(),
        "before it had a model",
    );
}

#[test]
fn components_beside_a_smooth_term_and_a_constraint_have_their_jacobian() {
    let function = |x: &[f64]| {
        let components = [x[0] * x[1] - 1.0, 50.0 * x[1].sin()];
        Evaluation::new(bowl(&[3.0, 1.0])(x)).with_components(components).with_constraints([x[0]])
    };
    let result = Solver::new([1.0, 1.0]).constraint(..=2.0).minimize_composite(Outer::L1, function);
    let Outcome { x, jacobian, standard_errors, .. } = result.unwrap();
    assert_close(&jacobian.concat(), &[x[1], x[0], 0.0, 50.0 * x[1].cos()], 1e-3);
    assert_eq!(standard_errors, None);
}

#[test]
fn multipliers_are_those_of_the_kkt_point_in_the_users_units() {
    // Rosen and Suzuki's problem has its minimum at (0, 1, 2, −1), with the multipliers 1, 0 and 2.
    let rosen_suzuki = |x: &[f64], units: [f64; 2]| {
        let [a, b, c, d] = [x[0], x[1], x[2], x[3]];
        let value = a * a + b * b + 2.0 * c * c + d * d - 5.0 * a - 5.0 * b - 21.0 * c + 7.0 * d;
        Evaluation::new(units[0] * value).with_constraints([
            units[1] * (a * a + b * b + c * c + d * d + a - b + c - d - 8.0),
            a * a + 2.0 * b * b + c * c + 2.0 * d * d - a - d - 10.0,
            5.0 - (2.0 * a * a + b * b + c * c + 2.0 * a - b - d),
        ])
    };
    let solver = || Solver::new([0.0; 4]).constraint(..=0.0).constraint(..=0.0).constraint(0.0..);
    let check = |result: Outcome, [objective, first]: [f64; 2], tolerance| {
        let (status, found) = (result.status, &result.multipliers);
        let found = [found[0] * first, found[1], found[2]].map(|found| found / objective);
        assert!(status != Status::Infeasible);
        assert_close(&found, &[1.0, 0.0, -2.0], tolerance);
    };
    for units in [[1e-5, 1.0], [1e3, 1e6]] {
        check(solver().minimize(|x| rosen_suzuki(x, units)).unwrap(), units, 1e-4);
    }
    for_each_method(|method| {
        check(solver().method(method).minimize(|x| rosen_suzuki(x, [1.0; 2]))?, [1.0; 2], 1e-2);
        Ok(())
    });

    // (x − 3)² + (y − 4)² on the unit circle: 2 (1 − 5) + 2 λ = 0.
    let circle = Solver::new([1.0, 0.0]).constraint_fn(1.0..=1.0, bowl(&[0.0; 2]));
    let fit = circle.least_squares(|x| [100.0 * (x[0] - 3.0), 100.0 * (x[1] - 4.0)]).unwrap();
    assert_close(&fit.multipliers, &[4e4], 1.0);
}

#[test]
fn the_filter_and_the_penalty_reach_the_same_kkt_point_by_different_paths() {
    let run = |filter: bool| {
        let solver =
            Solver::new([-1.2, 1.0]).constraint_fn(1.0..=1.0, bowl(&[0.0; 2])).filter(filter);
        solver.minimize(|x| (x[0] - 3.0).powi(4) + (x[1] - 3.0).powi(4)).unwrap()
    };
    let (penalty, filter) = (run(false), run(true));
    assert!(penalty.success && filter.success && penalty.history != filter.history);
    assert_close(&penalty.x, &[0.5_f64.sqrt(); 2], 1e-5);
    assert_close(&filter.x, &penalty.x, 1e-5);
}

#[test]
fn the_covariance_of_a_line_is_that_of_the_regression_formula() {
    let fit = Solver::new([0.0, 0.0]).least_squares(|p| line(p[0], p[1])).unwrap();
    let [intercept, slope] = regression_errors(fit.fun).map(|error| error * error);
    let between = -slope * TIMES.iter().sum::<f64>() / 6.0;
    assert_close(&fit.covariance.unwrap().concat(), &[intercept, between, between, slope], 1e-9);
}

#[test]
fn errors_from_coarse_outputs_are_right_within_a_third() {
    let model = |p: &[f64], t: f64| p[0] * (-p[1] * t).exp() + p[2];
    let roundings: [fn(f64) -> f64; 4] = [
        |value| value,
        |value| f64::from(value as f32),
        |value| format!("{value:.4e}").parse().unwrap(),
        // A later step hides the digits.
        |value| format!("{:.4e}", value * value).parse::<f64>().unwrap().sqrt(),
    ];
    for phase in 0..8 {
        let fit = |round: fn(f64) -> f64| {
            let residual = |p: &[f64], k: i32| {
                let (t, error) = (0.1 * f64::from(k), 0.02 * f64::from(k * k + phase).sin());
                round(model(p, t)) - model(&[2.0, 0.7, 0.5], t) - error
            };
            let residuals = |p: &[f64]| Vec::from_iter((0..40).map(|k| residual(p, k)));
            Solver::new([1.0, 1.0, 0.0]).least_squares(residuals).unwrap()
        };
        let [exact, coarse @ ..] = roundings.map(fit);
        for fit in coarse {
            let ratios =
                errors(&fit).iter().zip(errors(&exact)).map(|(found, right)| found / right);
            assert_close(&Vec::from_iter(ratios), &[1.0; 3], 0.3);
        }
    }
}
