//! Units do not matter.

use poised::{Evaluation, Method, Objective, Outer, Solver};

use crate::support::{assert_close, points, rosenbrock};

#[test]
fn a_power_of_two_in_the_objective_changes_no_point() {
    let solver = || Solver::new([-1.2, 1.0, 0.3]).bounds([-2.0; 3], [2.0, 2.0, 0.8]).max_evals(150);
    let residuals = |x: &[f64]| [10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0], x[2] - x[1], x[2].cos()];
    let runs = |factor: f64| {
        let scalar = |x: &[f64]| factor * rosenbrock(x);
        let components = |x: &[f64]| residuals(x).map(|r| factor * r);
        [
            solver().minimize(scalar),
            solver().method(Method::Lean).minimize(scalar),
            solver().noisy(true).minimize(scalar),
            solver().batch(3).linear_constraint([1.0; 3], ..=1.0).minimize(scalar),
            solver().constraint_fn(..=1.0, |x| x[0] * x[0] + x[1] * x[1]).minimize(scalar),
            solver().objective(Objective::LeastSquares).minimize(components),
            solver().minimize_composite(Outer::L1, components),
        ]
        .map(|result| points(&result.unwrap()))
    };
    let expected = runs(1.0);
    for exponent in [-300, -20, 1, 40, 300] {
        for (kind, (found, expected)) in
            runs(2_f64.powi(exponent)).iter().zip(&expected).enumerate()
        {
            assert!(found == expected, "run {kind} differs at 2^{exponent}");
        }
    }
}

#[test]
fn scaling_one_constraint_changes_no_answer() {
    // Problem 71 of Hock and Schittkowski.
    let solve = |product: f64, squares: f64| {
        let solver = Solver::new([1.0, 5.0, 5.0, 1.0]).bounds([1.0; 4], [5.0; 4]);
        let solver =
            solver.constraint(25.0 * product..).constraint(40.0 * squares..=40.0 * squares);
        let function = |x: &[f64]| {
            Evaluation::new(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]).with_constraints([
                product * x.iter().product::<f64>(),
                squares * x.iter().map(|x| x * x).sum::<f64>(),
            ])
        };
        solver.minimize(function).unwrap()
    };
    let plain = solve(1.0, 1.0);
    assert_close(&[plain.fun], &[17.0140173], 1e-6);
    for scaled in [solve(1e6, 1.0), solve(1.0, 1e6)] {
        assert!(scaled.success && scaled.nfev < 2 * plain.nfev, "{scaled}");
        // A violation within the tolerance, about 2e-7 here, can pay for a move of its square root.
        assert_close(&scaled.x, &plain.x, 1e-3);
        assert_close(&[scaled.fun], &[plain.fun], 1e-6);
    }
}

#[test]
fn an_odd_scale_is_no_reason_to_converge() {
    for size in [1e-12, 1e-6, 1e6, 1e12] {
        for (sizes, unit) in [([1.0, 1.0], size), ([size, 1.0], 1.0), ([size, size], 1.0)] {
            let function = |x: &[f64]| unit * rosenbrock(&[x[0] / sizes[0], x[1] / sizes[1]]);
            let result = Solver::new([-1.2 * sizes[0], sizes[1]]).minimize(function).unwrap();
            assert!(result.fun < 1e-6 * unit, "{sizes:?}, {unit}: {result}");
        }
    }
}
