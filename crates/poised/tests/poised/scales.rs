//! Variables whose natural size is far from 1, with no bounds and no `scale` to say so.

use poised::{Method, Solver, Status};

use crate::support::{assert_close, bowl, rosenbrock};

const METHODS: [Method; 2] = [Method::Default, Method::Lean];

/// Minimizes `f(x / sizes)` from `start · sizes`, and checks the minimizer in those units.
#[track_caller]
fn check(start: [f64; 2], sizes: [f64; 2], f: impl Fn(&[f64]) -> f64, minimizer: [f64; 2]) {
    let in_units = |x: &[f64]| [x[0] / sizes[0], x[1] / sizes[1]];
    for method in METHODS {
        let solver = Solver::new([start[0] * sizes[0], start[1] * sizes[1]]).method(method);
        let result = solver.minimize(|x| f(&in_units(x))).unwrap();
        println!("{method}, sizes {sizes:?}: {result}");
        assert!(result.success && result.nfev < 400);
        assert_close(&in_units(&result.x), &minimizer, 1e-3);
    }
}

#[test]
fn a_start_of_the_variables_own_size_gives_its_scale() {
    for size in [1e-100, 1e-12, 1e-6, 1e-3, 1e6, 1e100] {
        check([-1.2, 1.0], [size, 1.0], rosenbrock, [1.0, 1.0]);
        check([-1.2, 1.0], [size, size], rosenbrock, [1.0, 1.0]);
        // A long probe would see nothing of this well.
        check(
            [2.0, 1.0],
            [size, 1.0],
            |x| (x[1] - 4.0).powi(2) - (-(x[0] - 1.0).powi(2)).exp(),
            [1.0, 4.0],
        );
    }
}

#[test]
fn a_start_at_zero_takes_its_scale_from_the_values() {
    for size in [1e-50, 1e-12, 1e-6, 1e6, 1e12] {
        check([0.0, 1.0], [size, 1.0], bowl(&[3.0, 4.0]), [3.0, 4.0]);
        check([0.0, 0.0], [size, size], bowl(&[3.0, 4.0]), [3.0, 4.0]);
        // This one overflows at a long probe.
        check([0.0, 1.0], [size, 1.0], |x| (x[0] - 3.0).cosh() + (x[1] - 4.0).powi(2), [3.0, 4.0]);
    }
}

#[test]
fn a_tiny_start_of_an_ordinary_variable_costs_few_more_evaluations() {
    let run = |first: f64| Solver::new([first, 1.0]).minimize(bowl(&[3.0, 4.0])).unwrap();
    for first in [1e-3, 1e-10, 1e-100, 1e-300] {
        assert_close(&run(first).x, &[3.0, 4.0], 1e-6);
        assert!(
            run(first).nfev <= run(0.0).nfev + 8,
            "from {first:e}: {} beside {}",
            run(first).nfev,
            run(0.0).nfev
        );
    }
}

#[test]
fn a_start_within_rounding_of_a_zero_keeps_its_scales() {
    let result =
        Solver::new([0.0, 0.0]).minimize(|x| 1e-17 + x[0] + x[1] + bowl(&[0.0; 2])(x)).unwrap();
    assert_close(&result.x, &[-0.5, -0.5], 1e-6);
    assert!(result.nfev < 30, "{}", result.nfev);
}

#[test]
fn an_endless_slope_is_unbounded_and_not_converged() {
    for method in METHODS {
        let result = Solver::new([1.0, 1.0]).method(method).minimize(|x| x[0] + x[1]).unwrap();
        assert_eq!(result.status, Status::Unbounded, "{method}");
    }
}

#[test]
fn a_variable_with_no_effect_at_the_start_is_not_sent_far_away() {
    // While the amplitude x₀ is zero, only a ripple that stands for rounding or noise depends on
    // x₁.
    for (noisy, ripple) in [(false, 1e-15), (false, 1e-8), (true, 1e-6)] {
        let f = |x: &[f64]| (x[0] * x[1] + 1.0).powi(2) + x[0] * x[0] + ripple * (1e3 * x[1]).sin();
        let result = Solver::new([0.0, 1.0]).noisy(noisy).max_evals(30).minimize(f).unwrap();
        let far = result.history.iter().filter(|record| record.x[1].abs() > 1e3).count();
        assert!(far <= 1 && result.fun < 0.5, "ripple {ripple:e}: {far} far points; {result}");
    }
}

#[test]
fn the_first_probes_are_short_unless_a_radius_is_given_or_bounds_are_near() {
    let first_move = |solver: Solver<'_>| {
        let result = solver.max_evals(2).minimize(|x| x[0] * x[0] + x[1]).unwrap();
        (result.history.get(1).unwrap().x[0] - 4.0).abs()
    };
    let solver = || Solver::new([4.0, 4.0]);
    assert!(first_move(solver()) < 0.4);
    assert_eq!(first_move(solver().initial_radius(1.0)), 4.0);
    assert_eq!(first_move(solver().bounds([3.0; 2], [9.0; 2])), 4.0);
}
