//! Linear constraints, on problems whose answers are known.

use poised::{Evaluation, Solver};

use crate::support::{assert_close, bowl, for_each_method, points};

#[test]
fn a_simplex_is_searched_from_a_vertex() {
    for_each_method(|method| {
        let solver = Solver::new([0.0, 0.0, 0.0, 1.0]).method(method).bounds([0.0; 4], [1.0; 4]);
        let result = solver.linear_constraint([1.0; 4], 1.0..=1.0).minimize(|x| {
            assert!((x.iter().sum::<f64>() - 1.0).abs() < 1e-14 && x.iter().all(|x| *x >= 0.0));
            bowl(&[0.8, 0.6, 0.1, -0.5])(x)
        })?;
        assert_close(&result.x, &[0.6, 0.4, 0.0, 0.0], 1e-3);
        Ok(())
    });
}

#[test]
fn a_strip_or_a_cone_of_any_width_is_searched_along_and_across() {
    for width in [1e-2, 1e-5, 1e-9] {
        let strip = Solver::new([0.0; 3]).linear_constraint([1.0, -1.0, 0.0], 0.0..=width);
        let across = |x: &[f64]| ((x[0] - x[1]) / width - 0.3).powi(2);
        let result = strip.minimize(|x| bowl(&[2.0, 1.0])(&x[1..]) + across(x)).unwrap();
        assert!(result.fun < 1e-8 && result.nfev < 200, "{result}");

        let cone = Solver::new([0.0; 2]).linear_constraint([1.0, -1.0], 0.0..);
        let cone = cone.linear_constraint([1.0, -1.0 - width], ..=0.0);
        assert_close(&cone.minimize(bowl(&[3.0, 3.0])).unwrap().x, &[3.0, 3.0], 1e-5);
    }
}

#[test]
fn an_infeasible_start_goes_to_the_nearest_point_in_units_of_the_scale() {
    let solver = Solver::new([0.0, 0.0]).scale([1.0, 2.0]).linear_constraint([1.0, 1.0], 5.0..);
    let result = solver.max_evals(1).minimize(bowl(&[0.0; 2])).unwrap();
    assert!(result.start_projected && result.message.contains("projected"));
    assert_close(&points(&result)[0], &[1.0, 4.0], 1e-14);
}

#[test]
fn a_gradient_is_followed_within_an_equality() {
    let function = |x: &[f64]| {
        Evaluation::new(x[0] * x[0] + 2.0 * x[1] * x[1] + x[2] * x[2]).with_gradient([
            2.0 * x[0],
            4.0 * x[1],
            2.0 * x[2],
        ])
    };
    for_each_method(|method| {
        let solver = Solver::new([5.0, 0.0, 0.0]).method(method).gradient(true);
        let result = solver.linear_constraint([1.0; 3], 5.0..=5.0).minimize(function)?;
        assert_close(&result.x, &[2.0, 1.0, 2.0], 1e-4);
        Ok(())
    });
}
