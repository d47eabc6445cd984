//! The printed variants, against the papers' formulas.

use poised::{Error, Evaluation, Method, Settings, Solver, Variant};

use super::{assert_near, bowl};
use crate::support::points;

fn printed<'a>(method: Method, start: &[f64]) -> Solver<'a> {
    Solver::new(start).method(method).variant(Variant::Printed)
}

#[test]
fn every_papers_method_runs_as_printed_and_ours_refuse() {
    for (&method, gradient) in Method::ALL.iter().flat_map(|m| [(m, false), (m, true)]) {
        let solver = printed(method, &[0.0, 0.0]).gradient(gradient);
        let result = solver.linear_constraint([1.0, 1.0], ..=2.0).minimize(bowl);
        if matches!(method, Method::Default | Method::Lean) {
            assert!(matches!(result, Err(Error::InvalidArgument { argument: "variant", .. })));
        } else {
            assert_near(&result.unwrap().x, &[0.5, 1.5], 1e-2);
        }
    }
}

#[test]
fn a_variant_is_read_by_its_name() {
    assert_eq!(" Printed".parse::<Variant>().unwrap(), Variant::Printed);
    assert!("paper".parse::<Variant>().unwrap_err().to_string().contains("improved, printed"));
    let read = |json| serde_json::from_str::<Settings>(json).unwrap().variant;
    assert_eq!(
        [r#"{"variant": "printed"}"#, "{}"].map(read),
        [Variant::Printed, Variant::Improved]
    );
}

/// The points of Wang, Ding and Qu's Algorithm 1 in one variable, with the variant's constants, and
/// how many of its fixed steps went uphill.
fn algorithm_1(
    f: fn(f64) -> f64,
    g: fn(f64) -> f64,
    mut x: f64,
    iterations: usize,
) -> (Vec<f64>, usize) {
    let (mut b, mut c, mut filter) = (1.0, g(x).abs().powf(-0.25), f64::INFINITY);
    let (mut points, mut values, mut ratios, mut uphill) = (vec![x], vec![], vec![], 0);
    for _ in 0..iterations {
        let radius = c * g(x).abs().powf(0.25);
        let d = (-g(x) / b).clamp(-radius, radius);
        values.insert(0, f(x));
        let reference = 0.25 * values.iter().take(6).fold(f(x), |a, b| a.max(*b)) + 0.75 * f(x);
        let ratio = (reference - f(x + d)) / (-g(x) * d - 0.5 * b * d * d);
        let mut next = x + d;
        points.push(next);
        if ratio > 0.0 && ratio < 0.25 && g(next).abs() <= 0.999 * filter {
            filter = g(next).abs();
        } else if ratio < 0.25 {
            next = x - 0.05 * g(x) * d / (d * b * d) * d;
            points.push(next);
            uphill += usize::from(f(next) > reference);
        }
        ratios.insert(0, ratio);
        let weights = || (0..5).zip(&ratios).map(|(age, ratio)| (0.2_f64.powi(age), ratio));
        let mean = weights().map(|(w, r)| w * r).sum::<f64>() / weights().map(|w| w.0).sum::<f64>();
        c *= match mean {
            0.75.. => 1.5,
            0.25.. => 1.0,
            _ => 0.25,
        };
        let (s, y) = (next - x, g(next) - g(x));
        if y * s > 0.0 {
            b = (y + g(x).abs() * s) / s;
        }
        x = next;
    }
    (points, uphill)
}

#[test]
fn adaptive_filter_evaluates_the_points_of_algorithm_1() {
    // A rounded kink, with ripples that give some steps a negative curvature.
    let f: fn(f64) -> f64 = |x| 50.0 * x.hypot(0.1) + (3.0 * x).sin();
    let g: fn(f64) -> f64 = |x| 50.0 * x / x.hypot(0.1) + 3.0 * (3.0 * x).cos();
    let (expected, uphill) = algorithm_1(f, g, 0.3, 12);
    assert!(uphill > 0);
    let solver = printed(Method::AdaptiveFilter, &[0.3]).gradient(true).max_evals(expected.len());
    let result = solver.minimize(|x| Evaluation::new(f(x[0])).with_gradient([g(x[0])])).unwrap();
    assert_eq!(result.nfev, expected.len());
    assert_near(&points(&result).concat(), &expected, 1e-9);
}

#[test]
fn the_printed_update_starts_from_the_identity_and_adds_the_whole_norm() {
    let gradient = |x: &[f64]| [0.5 * x[0], 0.2 * x[1]];
    let dot = |a: &[f64], b: &[f64]| a[0] * b[0] + a[1] * b[1];
    let function =
        |x: &[f64]| Evaluation::new(0.5 * dot(x, &gradient(x))).with_gradient(gradient(x));
    let solver = printed(Method::AdaptiveFilter, &[0.5, 0.5]).gradient(true).max_evals(3);
    let found = points(&solver.minimize(function).unwrap());
    // Both steps are inside the region, so they are −B⁻¹g.
    let (d, x1) = ([-0.25, -0.1], [0.25, 0.4]);
    let z = [0, 1].map(|i| gradient(&d)[i] + dot(&d, &d).sqrt() * d[i]);
    let b = |i: usize, j: usize| {
        f64::from(i == j) + z[i] * z[j] / dot(&z, &d) - d[i] * d[j] / dot(&d, &d)
    };
    let (g, determinant) = (gradient(&x1), b(0, 0) * b(1, 1) - b(0, 1) * b(1, 0));
    let x2 = [0, 1].map(|i| x1[i] - (b(1 - i, 1 - i) * g[i] - b(0, 1) * g[1 - i]) / determinant);
    assert_near(&found[1..].concat(), &[x1, x2].concat(), 1e-12);
}

#[test]
fn a_fixed_step_that_overflows_is_not_taken() {
    // The first fixed step is a twentieth of the gradient: too long for cosh, and then for any square.
    for size in [1e5, 1e150] {
        let function =
            |x: &[f64]| Evaluation::new(size * x[0].cosh()).with_gradient([size * x[0].sinh()]);
        let result =
            printed(Method::AdaptiveFilter, &[0.3]).gradient(true).minimize(function).unwrap();
        assert!(result.x[0].abs() < 1e-3, "{result}");
        assert!(result.history.iter().all(|record| record.x[0].abs() < 1e100));
    }
}

#[test]
fn interior_cuts_a_step_that_crosses_a_wall_to_a_fifth() {
    // For f = x at the distance d from the wall, (7) and (8) give the step −d (1 + d).
    let solver = printed(Method::Interior, &[0.5]).bounds([0.0], [f64::INFINITY]).max_evals(8);
    let found = points(&solver.minimize(|x| x[0]).unwrap()).concat();
    let expected = std::iter::successors(Some(0.5), |d| Some(d - 0.2 * d * (1.0 + d)));
    // The first three points are the sample.
    assert_eq!(found.len(), 8);
    assert_near(&found[3..], &Vec::from_iter(expected.skip(1).take(5)), 1e-8);
}
