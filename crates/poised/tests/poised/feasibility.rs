//! A constraint is judged by its own slope at the result, whatever its unit.

use poised::{Evaluation, Outcome, Solver, Status};

use crate::support::{assert_close, points, rosenbrock};

#[test]
fn a_wild_probe_voids_no_limit() {
    for start in [10.0, 20.0, 40.0] {
        let solver = || Solver::new([start]).constraint_fn(..=10.0, |x| x[0].exp());
        let result = solver().minimize(|x| -x[0]).unwrap();
        assert!(result.success, "{result}");
        assert_close(&result.x, &[10_f64.ln()], 1e-6);
        // This target lies beyond the limit.
        assert_ne!(solver().target(-3.0).minimize(|x| -x[0]).unwrap().status, Status::Target);
    }
}

#[test]
fn a_jump_beside_the_result_is_no_slope() {
    let limit = |x: &[f64]| if x[0] < 1.0 { 1e12 } else { x[0] };
    let result = Solver::new([3.0]).constraint_fn(..=0.5, limit).minimize(|x| x[0]).unwrap();
    assert_eq!(result.status, Status::Infeasible);
}

/// The least power of a pull-up resistor whose rise time is at most 2 ns.
fn pull_up(solver: Solver<'_>) -> Outcome {
    let simulate = |r: &[f64]| Evaluation::new(10.0 / r[0]).with_constraints([2.2e-12 * r[0]]);
    solver.bounds([100.0], [1e4]).constraint(..=2e-9).minimize(simulate).unwrap()
}

#[test]
fn a_tiny_limit_holds_unless_the_user_gives_a_tolerance_above_it() {
    let result = pull_up(Solver::new([500.0]));
    assert!(result.success && (result.constraints[0] / 2e-9 - 1.0).abs() < 1e-7, "{result}");
    for given in
        [Solver::new([500.0]).feasibility_tol(1e-8), Solver::new([500.0]).max_violation(1e-8)]
    {
        let result = pull_up(given.initial_radius(5.0));
        assert!(result.success && result.maxcv > 1e-9, "{result}");
    }
}

#[test]
fn a_power_of_two_in_a_constraint_changes_no_point_and_no_verdict() {
    let run = |factor: f64, least: f64| {
        let solver = Solver::new([0.5, 0.5]).constraint_fn(..=0.9, |x| x[1]);
        let limit = factor * least;
        let circle = |x: &[f64]| factor * (x[0] * x[0] + x[1] * x[1]);
        let result = solver.constraint_fn(limit..=limit, circle).minimize(rosenbrock).unwrap();
        (points(&result), result.status)
    };
    for (least, status) in [(1.0, Status::Converged), (-1.0, Status::Infeasible)] {
        let expected = run(1.0, least);
        assert_eq!(expected.1, status);
        for exponent in [-200, -30, 1, 50, 200] {
            assert!(run(2_f64.powi(exponent), least) == expected, "{status} at 2^{exponent}");
        }
    }
}

#[test]
fn a_target_is_reached_on_an_equality_that_holds_to_rounding() {
    let solver =
        Solver::new([2.0, 0.3]).constraint_fn(0.0..=0.0, |x| 0.1 * x[0] - 0.3 * x[1] + 0.2);
    let result = solver.target(1e-3).minimize(rosenbrock).unwrap();
    assert!(result.status == Status::Target && result.maxcv < 1e-8, "{result}");
}

#[test]
fn a_constraint_that_grows_exponentially_is_met() {
    let steep = |x: &[f64]| (8.0 * (x[0] * x[0] + x[1] * x[1] - 1.0)).min(40.0).exp_m1();
    let solver = Solver::new([1.1, 0.1]).constraint_fn(0.0..=0.0, steep);
    let result = solver.minimize(|x| -x[0]).unwrap();
    assert!(result.success && result.nfev < 150, "{result}");
    assert_close(&result.x, &[1.0, 0.0], 1e-3);
}
