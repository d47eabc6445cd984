//! Points at which a search settles, but which do not deserve `converged`.

use poised::step::{Context, Prediction, Step};
use poised::{BoxError, Evaluation, Method, Solver, Status};

use crate::support::{assert_close, bowl, for_each_method, rosenbrock};

#[test]
fn a_saddle_whose_axes_are_level_is_left() {
    for_each_method(|method| {
        let result = Solver::new([0.0; 2]).method(method).minimize(|x| x[0].sin() * x[1].sin())?;
        assert!(result.fun < -1.0 + 1e-6, "{result}");
        Ok(())
    });
    let triple = |x: &[f64]| x[0].sin() * x[1].sin() * x[2].sin();
    assert!(Solver::new([0.0; 3]).minimize(triple).unwrap().fun < -1.0 + 1e-6);
    let with_gradient = |x: &[f64]| {
        let gradient = [x[0].cos() * x[1].sin(), x[0].sin() * x[1].cos()];
        Evaluation::new(x[0].sin() * x[1].sin()).with_gradient(gradient)
    };
    assert!(
        Solver::new([0.0; 2]).gradient(true).minimize(with_gradient).unwrap().fun < -1.0 + 1e-6
    );
}

#[test]
fn a_saddle_along_a_constraint_is_left() {
    for_each_method(|method| {
        let solver =
            Solver::new([0.0, 0.0, 1.0]).method(method).constraint_fn(1.0..=1.0, bowl(&[0.0; 3]));
        let result = solver.minimize(|x| x[0] * x[1])?;
        assert!(result.fun < -0.5 + 1e-5, "{result}");
        Ok(())
    });
    let solver = Solver::new([0.0; 3]).bounds([-1.0; 3], [1.0; 3]);
    let result =
        solver.linear_constraint([1.0, 0.0, 1.0], ..=0.0).minimize(|x| x[0] * x[1] - x[0] - x[2]);
    assert!(result.unwrap().fun < -1.0 + 1e-6);
}

#[test]
fn a_narrow_well_far_from_zero_is_resolved() {
    for (place, width) in [(1.4e9, 600.0), (2459000.5, 0.03), (1e6, 1e-3)] {
        let well = |x: &[f64]| (x[1] - 3.0).powi(2) - (-((x[0] - place) / width).powi(2)).exp();
        let result = Solver::new([place + 0.6 * width, 1.0]).minimize(well).unwrap();
        assert!(result.success && result.fun < -1.0 + 1e-6, "{result}");
    }
}

#[test]
fn a_variable_that_had_no_effect_at_the_start_finds_its_scale_later() {
    // The amplitude starts at zero, so the rate does nothing there.
    for size in [1e-7, 1e7] {
        let residuals =
            |p: &[f64]| [1.0, 2.0, 3.0].map(|t| p[0] * (1.0 + t * p[1] / size) - 2.0 - t);
        let fit = Solver::new([0.0, 0.0]).least_squares(residuals).unwrap();
        assert!(fit.success, "{fit}");
        assert_close(&[fit.x[0], fit.x[1] / size], &[2.0, 0.5], 1e-5);
    }
}

#[test]
fn a_variable_with_no_effect_is_named() {
    let result = Solver::new([1.0; 3]).minimize(|x| (x[0] - 2.0).powi(2) + x[2].cosh()).unwrap();
    assert!(result.success && result.warnings.len() == 1, "{result:?}");
    assert!(result.warnings[0].starts_with("x[1] has no effect"), "{:?}", result.warnings);
}

#[test]
fn a_wrong_gradient_is_found_out_and_a_right_one_is_not_blamed() {
    for n in [2, 30] {
        for error in [0.0, 0.5] {
            let center = Vec::from_iter((0..n).map(|i| f64::from(i % 3) - 1.0));
            let function = |x: &[f64]| {
                let mut gradient =
                    Vec::from_iter(x.iter().zip(&center).map(|(x, c)| 2.0 * (x - c)));
                gradient[1] += error;
                Evaluation::new(1.0 + bowl(&center)(x)).with_gradient(gradient)
            };
            let result =
                Solver::new(vec![2.0; center.len()]).gradient(true).minimize(function).unwrap();
            let is_blamed = result.warnings.iter().any(|warning| warning.contains("gradient"));
            assert!(result.success && is_blamed == (error > 0.0), "{result}");
            assert_close(&result.x, &center, 1e-5);
        }
    }
}

#[test]
fn a_step_solver_that_always_fails_gives_no_success() {
    struct Broken;
    impl Step for Broken {
        fn compute(&mut self, _: &Context<'_>, _: &mut [f64]) -> Result<Prediction, BoxError> {
            Err("singular".into())
        }
    }
    let recipe = Method::Default.recipe().custom_step(|| Broken);
    let result = Solver::new([-1.2, 1.0]).recipe(recipe).minimize(rosenbrock).unwrap();
    assert!(!result.success || result.fun < 1e-8, "{result}");
}

#[test]
fn a_budget_that_ends_within_the_examination_gives_no_success() {
    let run = |budget| Solver::new([-1.2, 1.0]).max_evals(budget).minimize(rosenbrock).unwrap();
    let needed = run(1000).nfev;
    assert!(run(needed).success);
    assert!((needed - 6..needed).all(|budget| run(budget).status == Status::MaxEvals));
}

#[test]
fn a_point_on_an_edge_converges_only_if_it_is_the_best_of_the_edge() {
    for n in [1, 2, 3, 6] {
        let f =
            |x: &[f64]| (x.iter().sum::<f64>() <= 0.5 * n as f64).then(|| bowl(&vec![1.0; n])(x));
        let result = Solver::new(Vec::from_iter((0..n).map(|i| -(i as f64)))).minimize(f).unwrap();
        println!("{result}");
        assert!(result.status != Status::Outage && (n > 2 || result.success), "{result}");
        assert!(!result.success || result.fun < 0.25 * n as f64 * 1.002, "{result}");
    }
}

#[test]
fn a_kink_that_leads_downhill_is_followed_to_its_end() {
    for n in [2, 5, 10] {
        // A sharp ridge along the diagonal, with its minimum where every variable is 2.
        let ridge = |x: &[f64]| {
            let mean = x.iter().sum::<f64>() / n as f64;
            let off = x.iter().enumerate().map(|(i, x)| (1 + i) as f64 * (x - mean).powi(2));
            (mean - 2.0).powi(2) + 100.0 * off.sum::<f64>().sqrt()
        };
        let start = Vec::from_iter((0..n).map(|i| (i as f64 + 0.5).sin() - 1.0));
        let result = Solver::new(start).minimize(ridge).unwrap();
        assert!(result.success && result.fun < 1e-3, "{n} variables: {result}");
    }
}

#[test]
fn a_start_far_away_does_not_widen_the_tolerance_at_the_result() {
    let distance = |x: &[f64]| (x[0] - 1.5).powi(2) + x[1] * x[1];
    let solver = Solver::new([6e10, -1.3e12]).constraint_fn(..=1.0, distance);
    let result = solver.minimize(|_| 1.0).unwrap();
    assert!(result.success && result.maxcv < 1e-3, "{result}");
}

#[test]
fn a_variable_that_ends_a_million_times_smaller_is_resolved_or_the_run_says_so() {
    let solver = || Solver::new([1e6, 2e6]).constraint_fn(2.0..=2.0, |x| x[0] + x[1].tanh());
    let distance = |x: &[f64]| (x[0] - 1.0).powi(2) + (x[1] - 9.0).powi(2);
    let free = solver().minimize(distance).unwrap();
    assert!(free.success && free.maxcv < 1e-6 && free.fun < 1e-9, "{free}");
    let tied = solver().linear_constraint([1.0, 1.0], 0.0..).minimize(distance).unwrap();
    assert!(tied.success && tied.maxcv < 1e-6 && tied.fun < 1e-9, "{tied}");
    // Steps of 1e12 leave an error of about 1e-4 in a linear equality, which no new search removes.
    let far = Solver::new([1e12 + 0.3, 3e12]).linear_constraint([3.0, -1.0], 0.9..=0.9);
    let far = far.minimize(distance).unwrap();
    assert!(!far.success && far.message.contains("start again"), "{far}");
}

#[test]
fn an_exact_run_from_far_away_resolves_its_result() {
    for start in [1e7, 1e12, 1e50] {
        let bowl = |x: &[f64]| 1.0 + (x[0] + 0.3).powi(2) + (x[1] - 1.5).powi(2);
        let result = Solver::new([start, -2.0 * start]).minimize(bowl).unwrap();
        assert!(result.success && result.fun < 1.0 + 1e-8, "from {start:e}: {result}");
    }
    let solver = Solver::new([1e13]).scale([1.0]).max_evals(1000);
    let result = solver.minimize(|x| 1.0 + (x[0] - 0.3).powi(2)).unwrap();
    assert!(result.success && result.fun < 1.0 + 1e-8, "{result}");
}

#[test]
fn tiny_variables_in_a_linear_constraint_are_resolved() {
    const PICO: f64 = 1e-12;
    let solver = Solver::new([3.0 * PICO, PICO]).linear_constraint([1.0, -1.0], 0.0..);
    let result = solver
        .constraint_fn(..=1.0, |x| (x[0] / PICO - 2.0).powi(2) + (x[1] / PICO).powi(2))
        .minimize(|x| (x[0] / PICO - 5.0).powi(2) + (x[1] / PICO - 4.0).powi(2))
        .unwrap();
    // The nearest point of the unit disc to one at a distance of 5 from its center.
    assert!(result.success && result.maxcv < 1e-6 && (result.fun - 16.0).abs() < 1e-5, "{result}");
}

#[test]
fn a_large_share_that_ends_at_zero_does_not_stall_the_run() {
    let solver = Solver::new([2e6, 3e6, 5e6]).bounds([0.0; 3], [1e7; 3]);
    let result = solver
        .linear_constraint([1.0; 3], 1e7..=1e7)
        .constraint_fn(2.0..=2.0, |x| (x[1] / x[2]).powi(2))
        .minimize(|x| x[0] + 1e-7 * x[1] * x[2])
        .unwrap();
    assert!(result.success && result.x[0] < 1e-3, "{result}");
}

#[test]
fn a_gradient_too_small_to_move_a_variable_gets_a_warning() {
    let evaluate = |x: &[f64]| {
        let mut offsets = Vec::from_iter(x.iter().map(|x| x - 1.0));
        offsets[7] = x[7] * 1e-40 - 1.0;
        let mut gradient = Vec::from_iter(offsets.iter().map(|offset| 2.0 * offset));
        gradient[7] *= 1e-40;
        let value: f64 = offsets.iter().map(|offset| offset * offset).sum();
        poised::Evaluation::new(value).with_gradient(gradient)
    };
    let result = Solver::new([0.0; 30]).gradient(true).minimize(evaluate).unwrap();
    assert!(result.warnings.iter().any(|w| w.starts_with("x[7] has no effect")), "{result:?}");
}
