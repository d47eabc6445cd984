//! Logarithmic, integer, listed and categorical variables in a local search, and `maximize`.

use std::collections::HashSet;

use poised::{Error, Evaluation, Outcome, Search, Solver, Status, Variable};

use crate::support::{assert_close, bowl, points, rosenbrock};

fn local(variables: impl IntoIterator<Item = Variable>) -> Solver<'static> {
    Solver::from_variables(variables).search(Search::Local)
}

fn has_no_repeats(outcome: &Outcome) -> bool {
    let distinct: HashSet<_> = points(outcome).iter().map(|x| format!("{x:?}")).collect();
    distinct.len() == outcome.nfev
}

#[test]
fn a_log_scale_crosses_decades_and_keeps_to_its_bounds_exactly() {
    let cost = |x: &[f64]| (x[0] / 3e-7).ln().powi(2) + x[1].ln();
    let solver = Solver::new([1.0, 5.0]).bounds([1e-9, 0.3], [1e3, 70.0]);
    let result = solver.log_scale([true]).minimize(cost).unwrap();
    assert!(result.success && result.nfev < 40, "{result}");
    assert_close(&[result.x[0] / 3e-7], &[1.0], 1e-5);
    assert_eq!((result.x[1], &points(&result)[0]), (0.3, &vec![1.0, 5.0]));
}

#[test]
fn a_fit_on_log_scales_has_the_jacobian_and_errors_of_the_users_units() {
    let times = [0.0, 100.0, 200.0, 400.0, 800.0, 1600.0];
    let residuals = |p: &[f64]| {
        let measured = |t: f64| 40.0 * (-2e-3 * t).exp() + 0.3 * t.sin();
        times.map(|t| p[0] * (-p[1] * t).exp() - measured(t)).to_vec()
    };
    let solver = || Solver::new([10.0, 1e-3]).bounds([1e-2, 1e-6], [1e3, 1e-1]);
    let fit = solver().log_scale([true]).least_squares(residuals).unwrap();
    for (row, t) in fit.jacobian.iter().zip(times) {
        let decay = (-fit.x[1] * t).exp();
        assert_close(&[row[0], 1e-4 * row[1]], &[decay, -1e-4 * fit.x[0] * t * decay], 1e-4);
    }
    let plain = solver().least_squares(residuals).unwrap().standard_errors.unwrap();
    let ratios = fit.standard_errors.unwrap().into_iter().zip(plain).map(|(a, b)| a / b);
    assert_close(&Vec::from_iter(ratios), &[1.0, 1.0], 1e-3);
}

#[test]
fn wide_positive_bounds_on_a_linear_scale_get_advice() {
    let run = |upper: f64, log: bool| {
        let solver = Solver::new([1.0]).bounds([0.01], [upper]).log_scale([log]);
        solver.minimize(bowl(&[2.0])).unwrap().message.contains("log_scale")
    };
    assert_eq!([run(100.0, false), run(5.0, false), run(100.0, true)], [true, false, false]);
}

#[test]
fn integers_follow_a_valley_that_rounding_would_miss() {
    let cost = |x: &[f64]| 9.0 * (x[0] - x[1] - 0.8).powi(2) + (x[1] - 0.6).powi(2);
    let solver = Solver::new([-15.0, 12.0]).bounds([-20.0; 2], [20.0; 2]).integrality([true]);
    let result = solver.minimize(cost).unwrap();
    assert!(result.success && result.x == [2.0, 1.0] && has_no_repeats(&result), "{result}");
}

#[test]
fn every_kind_together_reaches_the_minimum_under_a_constraint() {
    let variables = [
        Variable::real("width", -3.0, 3.0),
        Variable::integer("count", 0.0, 40.0),
        Variable::listed("wire", [0.5, 0.8, 1.25, 2.0]),
        Variable::category("steel", ["mild", "spring", "tool"]),
    ];
    let cost = |x: &[f64]| bowl(&[2.0, 7.3, 0.9])(x) + [1.0, 3.0, 0.0][x[3] as usize];
    let evaluate = |x: &[f64]| Evaluation::new(cost(x)).with_constraints([x[0].powi(3)]);
    let result = local(variables).constraint(..=1.0).minimize(evaluate).unwrap();
    assert!(result.success && has_no_repeats(&result), "{result}");
    assert_close(&result.x, &[1.0, 7.0, 0.8, 2.0], 1e-6);
}

#[test]
fn an_integer_without_bounds_travels_far() {
    for (start, least) in [(1.0, 12_345.3), (0.0, -1e7), (50.0, 3e4)] {
        let result = Solver::new([start]).integrality([true]).minimize(bowl(&[least])).unwrap();
        assert!(result.success && result.x == [least.round()] && result.nfev < 100, "{result}");
    }
}

#[test]
fn a_format_holds_every_point_to_its_digits() {
    let variables = [
        Variable::real("a", -2.0, 2.0).significant_digits(5).start(-1.2),
        Variable::real("b", -2.0, 2.0).decimals(6).start(1.0),
    ];
    let result = local(variables).minimize(|x| rosenbrock(&[x[0] - 0.123456, x[1]])).unwrap();
    let is_written = |x: &Vec<f64>| {
        [format!("{:.4e}", x[0]), format!("{:.6}", x[1])].map(|text| text.parse::<f64>().unwrap())[..]
            == x[..]
    };
    assert!(points(&result).iter().all(is_written) && has_no_repeats(&result));
    assert!(result.success && result.fun < 1e-5, "{result}");
}

#[test]
fn maximizing_is_the_same_run_with_the_users_sign() {
    let solver = || Solver::new([-1.2, 1.0]);
    let low = solver().target(1e-3).minimize(rosenbrock).unwrap();
    let high = solver().target(-1e-3).maximize(true).minimize(|x| -rosenbrock(x)).unwrap();
    assert_eq!((high.status, high.fun, points(&high)), (Status::Target, -low.fun, points(&low)));
    assert!(high.history.iter().all(|record| record.fun == -rosenbrock(record.x)));
}

#[test]
fn bad_variables_are_named_before_any_evaluation() {
    let bad = [
        Variable::real("it", 0.0, 1.0).log(true),
        Variable::integer("it", 0.2, 0.8),
        Variable::real("it", 0.0, f64::INFINITY),
        Variable::listed("it", []),
        Variable::listed("it", [f64::NAN]),
        Variable::category("it", [""; 0]),
        Variable::category("it", ["a", "b"]).log(true),
    ];
    let tied =
        Solver::from_variables([Variable::integer("it", 0.0, 5.0), Variable::real("b", 0.0, 1.0)])
            .linear_constraint([1.0, 1.0], ..=3.0);
    let labelled = Solver::from_variables([Variable::category("it", ["a", "b"])])
        .linear_constraint([1.0], 0.5..);
    for solver in
        bad.map(|variable| Solver::from_variables([variable])).into_iter().chain([tied, labelled])
    {
        let error = solver.minimize(|_| -> f64 { unreachable!() }).unwrap_err();
        assert!(
            !matches!(error, Error::Aborted { .. }) && error.to_string().contains("`it`"),
            "{error}"
        );
    }
}

#[test]
fn a_search_goes_on_after_it_has_left_the_category_of_its_start() {
    for start in [0.0, 1.0] {
        let liner = Variable::category("liner", ["clay", "steel"]).start(start);
        let solver = Solver::from_variables([Variable::real("a", 0.0, 10.0).start(1.0), liner]);
        let result = solver.minimize(|x: &[f64]| (x[0] - 3.0).powi(2) - x[1]).unwrap();
        assert!(
            result.success && (result.x[0] - 3.0).abs() < 1e-6 && result.x[1] == 1.0,
            "{result}"
        );
    }
}

#[test]
fn a_bound_that_stands_for_none_sets_no_scale_beside_an_integer() {
    let run = |upper: f64| {
        let variables = [
            Variable::integer("n", 0.0, 9.0).start(1.0),
            Variable::real("x", 0.0, upper).start(2.0),
        ];
        local(variables).minimize(bowl(&[4.0, 3.0])).unwrap()
    };
    assert_eq!(points(&run(1e20)), points(&run(f64::INFINITY)));
}
