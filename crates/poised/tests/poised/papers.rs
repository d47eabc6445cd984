//! What each paper's preset takes and refuses. The papers' own tables are tested in `benches`.

mod mechanisms;
mod printed;

use std::sync::Arc;

use poised::policy::penalty::AdditivePenalty;
use poised::{Convex, Error, Evaluation, Method, ModelKind, Outer, Solver, Status, StepKind};

const SCALAR: [Method; 4] =
    [Method::Wedge, Method::NonmonotoneFilter, Method::Interior, Method::AdaptiveFilter];

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} for {expected:?}");
}

/// Its minimizer is (1, 2), and (0.5, 1.5) under `x₀ + x₁ ≤ 2`.
fn bowl(x: &[f64]) -> Evaluation {
    let (a, b) = (x[0] - 1.0, x[1] - 2.0);
    Evaluation::new(a.cosh() + b.cosh()).with_gradient([a.sinh(), b.sinh()])
}

#[test]
fn every_preset_finds_a_minimizer_with_and_without_walls_and_gradients() {
    for (&method, gradient) in Method::ALL.iter().flat_map(|m| [(m, false), (m, true)]) {
        let solver = || Solver::new([0.0, 0.0]).method(method).gradient(gradient);
        for (solver, expected) in [
            (solver(), [1.0, 2.0]),
            (solver().bounds([0.0, 0.0], [3.0, 1.0]), [1.0, 1.0]),
            (solver().linear_constraint([1.0, 1.0], ..=2.0), [0.5, 1.5]),
            (solver().linear_constraint([1.0, 1.0], 2.0..=2.0), [0.5, 1.5]),
        ] {
            let result = solver.minimize(bowl).unwrap();
            assert!(result.success, "{method}, gradient {gradient}, for {expected:?}: {result}");
            assert_near(&result.x, &expected, 1e-5);
        }
    }
}

#[test]
fn a_refusal_names_a_preset_that_takes_the_problem() {
    let composite =
        |method| Solver::new([1.0]).method(method).minimize_composite(Outer::L1, |x| [x[0]]);
    let constrained = |method| {
        Solver::new([1.0]).method(method).constraint_fn(0.0.., |x| x[0]).minimize(|x| x[0])
    };
    let instead = |refusal| match refusal {
        Err(Error::Unsupported { instead, .. }) => instead,
        other => panic!("{other:?}"),
    };
    for method in SCALAR {
        assert!(composite(instead(composite(method))).unwrap().success);
    }
    for method in SCALAR.into_iter().chain([Method::CompositeLp]) {
        assert!(constrained(instead(constrained(method))).unwrap().success);
    }
    let recipe = Method::Default.recipe().step(StepKind::Wedge);
    let refusal = Solver::new([1.0]).recipe(recipe).least_squares(|x| [x[0]]).unwrap_err();
    assert!(refusal.to_string().contains("Wedge"), "{refusal}");
}

#[test]
fn interior_evaluates_a_start_on_the_boundary_and_then_moves_inside() {
    let solver = Solver::new([0.0, 0.0]).method(Method::Interior).bounds([0.0; 2], [5.0; 2]);
    let result = solver.minimize(bowl).unwrap();
    assert_eq!(result.history.get(0).unwrap().x, [0.0, 0.0]);
    assert!(result.history.get(1).unwrap().x.iter().all(|x| *x > 0.0 && *x < 5.0));
}

#[test]
fn a_plateau_of_the_model_is_not_taken_for_a_minimizer() {
    // The first sample sees the same value at 0 and at 1, and at 0 and at 2.
    let ridges = |x: &[f64]| x[0] * (x[0] - 1.0) * (x[0] - 2.0) * (x[0] + 1.0);
    for method in SCALAR.into_iter().chain([Method::CompositeLp]) {
        let result = Solver::new([0.0]).method(method).minimize(ridges).unwrap();
        assert!((result.fun + 1.0).abs() < 1e-8, "{method}: {result}");
    }
}

#[test]
fn a_gentle_slope_is_not_taken_for_a_stationary_point() {
    let valley = |x: &[f64]| (x[0] - 3.1).powi(2) + 2.0 * (x[1] - 4.3).powi(2);
    for &method in Method::ALL {
        for unit in [1e-6, 1e-9, 1e-30] {
            let solver = Solver::new([0.0, 1.0]).method(method);
            let result = solver.minimize(|x| unit * valley(x)).unwrap();
            assert!(result.success && result.nfev < 500, "{method}, unit {unit:e}: {result}");
            assert_near(&result.x, &[3.1, 4.3], 1e-5);
        }
        // A largest radius may keep a method from getting there, but then it must say so.
        let solver = Solver::new([1e10; 2]).method(method);
        let result = solver.minimize(|x| valley(&[x[0] / 1e10, x[1] / 1e10])).unwrap();
        assert!(result.status == Status::MaxEvals || result.fun < 1e-9, "{method}: {result}");
    }
}

#[derive(Debug)]
struct LogSumExp;

impl Convex for LogSumExp {
    fn value(&self, c: &[f64]) -> f64 {
        c.iter().map(|c| c.exp()).sum::<f64>().ln()
    }

    fn subgradient(&self, c: &[f64], v: &mut [f64]) {
        let value = self.value(c);
        v.iter_mut().zip(c).for_each(|(v, c)| *v = (c - value).exp());
    }
}

#[test]
fn composite_lp_takes_each_outer_function_with_and_without_curvature() {
    // Each h is least where the components are equal, and so is the smooth term.
    let function = |x: &[f64]| {
        let gap = x[0] * x[0] - x[1];
        Evaluation::new((x[0] - 1.0).powi(2)).with_components([gap, -gap])
    };
    let custom = Outer::Custom(Arc::new(LogSumExp));
    for outer in [Outer::Max, Outer::MaxAbs, Outer::L1, Outer::L2, Outer::Violation, custom] {
        for model in [ModelKind::Linear, ModelKind::Growing] {
            let solver = Solver::new([0.0, 2.0]).recipe(Method::CompositeLp.recipe().model(model));
            let result = solver.minimize_composite(outer.clone(), function).unwrap();
            assert_near(&result.x, &[1.0, 1.0], 1e-3);
        }
    }
}

#[test]
fn both_penalty_rules_find_a_multiplier_above_the_first_penalty() {
    let steered = Method::ExactPenalty.recipe();
    for recipe in [steered.clone(), steered.penalty(AdditivePenalty::default())] {
        for lower in [2.0, f64::NEG_INFINITY] {
            let result = Solver::new([2.0, 0.5])
                .recipe(recipe.clone())
                .constraint_fn(lower..=2.0, |x| x[0] * x[0] + x[1] * x[1])
                .minimize(|x| 30.0 * (x[0] + x[1]))
                .unwrap();
            assert!(result.success, "{result}");
            assert_near(&result.x, &[-1.0, -1.0], 1e-3);
            assert_near(&[result.fun, result.multipliers[0]], &[-60.0, 15.0], 1e-2);
        }
    }
}

#[test]
fn exact_penalty_reports_an_infeasible_stationary_point() {
    let steered = Method::ExactPenalty.recipe();
    // The additive rule nears the point so slowly that only its limit on searches ends the run.
    let additive = AdditivePenalty::default().searches(5).unwrap();
    for recipe in [steered.clone(), steered.penalty(additive)] {
        let result = Solver::new([2.0, 1.0])
            .recipe(recipe)
            .constraint_fn(0.0..=0.0, |x| x[0] * x[0] + x[1] * x[1] + 1.0)
            .minimize(|x| x[0] + x[1])
            .unwrap();
        assert_eq!((result.status, result.success), (Status::Infeasible, false), "{result}");
        assert_near(&[result.maxcv], &[1.0], 1e-2);
    }
}
