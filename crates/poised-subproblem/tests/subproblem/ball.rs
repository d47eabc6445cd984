use poised_linalg::{Matrix, vector};
use poised_subproblem::{BallSolver, EllipsoidSolver};
use rand::RngExt;

use crate::conic::{Conic, INF, uniform};
use crate::models::{
    Model, add_ellipsoid, cases, check_box, eigen, power, product, random_box, scaled,
};

/// The largest decrease by duality: the least `Σ w² / (μ + λ) / 2 + λ radius² / 2`, by bisection.
fn dual_decrease(values: &[f64], weights: &[f64], radius: f64) -> f64 {
    let lift = values.iter().fold(0.0, |lift: f64, value| lift.max(-value));
    let sum = |shift: f64, degree| -> f64 {
        values.iter().zip(weights).map(|(mu, w)| w * w / (mu + lift + shift).powi(degree)).sum()
    };
    let (mut low, mut high) = (1e-100_f64, 1e100);
    for _ in 0..100 {
        let middle = (low * high).sqrt();
        *(if sum(middle, 2) > radius * radius { &mut low } else { &mut high }) = middle;
    }
    0.5 * (sum(high, 1) + (lift + high) * radius * radius)
}

#[test]
fn the_step_is_the_global_minimizer_in_easy_hard_and_ill_conditioned_cases() {
    let mut solver = BallSolver::default();
    for (seed, mut rng, n) in cases(6000) {
        let (spread, negative) = (rng.random_range(0.1..14.0), [0.0, 0.3][seed as usize % 2]);
        let mut value =
            || power(&mut rng, -spread..0.0) * (rng.random::<f64>() - negative).signum();
        let mut values: Vec<f64> = (0..n).map(|_| value()).collect();
        values.sort_by(f64::total_cmp);
        let mut weights = scaled(&uniform(&mut rng, n), power(&mut rng, -6.0..1.0));
        weights[0] *= [1.0, 0.0, power(&mut rng, -16.0..0.0)][rng.random_range(0..3)];
        if n > 1 && rng.random_bool(0.1) {
            (values[1], weights[1]) = (values[0], weights[0]);
        }
        let (model, radius) =
            (Model::rotated(&mut rng, &values, &weights), power(&mut rng, -3.0..6.0));
        let mut s = vec![0.0; n];
        let decrease = solver.solve(&model.g, model.h.view(), radius, &mut s).unwrap();
        model.check(&s, radius, decrease, seed);

        let best = dual_decrease(&values, &weights, radius);
        let rounding = 1e-14 * model.size(&s) * vector::norm(&s) + 1e-80;
        assert!(decrease >= best * (1.0 - 1e-10) - rounding, "seed {seed}: {decrease} for {best}");
        let multiplier = solver.multiplier();
        let mut residual = model.slope(&s);
        vector::add_scaled(&mut residual, multiplier, &s);
        assert!(vector::norm(&residual) <= 1e-5 * multiplier * radius + 1e-13 * model.size(&s));
        assert!(
            multiplier >= 0.0 && multiplier * (1.0 + 1e-9) + values[0] >= -1e-13,
            "seed {seed}"
        );
        assert!(multiplier == 0.0 || vector::norm(&s) >= radius * (1.0 - 1e-12), "seed {seed}");
    }
}

#[test]
fn the_hard_case_has_its_known_step() {
    let hessian = Matrix::from_rows(&[[-2.0, 0.0], [0.0, 1.0]]).unwrap();
    let (mut solver, mut s) = (BallSolver::default(), [0.0; 2]);
    let decrease = solver.solve(&[0.0, 9.0], hessian.view(), 5.0, &mut s).unwrap();
    assert!((s[0].abs() - 4.0).abs() < 1e-13 && (s[1] + 3.0).abs() < 1e-13, "{s:?}");
    assert!((decrease - 38.5).abs() < 1e-12 && (solver.multiplier() - 2.0).abs() < 1e-13);
}

#[test]
fn a_singular_model_in_a_huge_ball_keeps_its_decrease() {
    for (seed, mut rng, n) in cases(500) {
        let values: Vec<f64> = (0..=n).map(|i| i as f64).collect();
        let model = Model::rotated(&mut rng, &values, &values);
        let mut s = vec![0.0; n + 1];
        let decrease = BallSolver::default().solve(&model.g, model.h.view(), 1e30, &mut s).unwrap();
        assert!(
            (decrease - 0.5 * values.iter().sum::<f64>()).abs() < 1e-4,
            "seed {seed}: {decrease}"
        );
    }
}

#[test]
fn the_ellipsoid_step_meets_the_conditions_for_a_global_minimizer() {
    let mut solver = EllipsoidSolver::default();
    for (seed, mut rng, n) in cases(300) {
        let (model, shape) = (Model::any(&mut rng, n), Model::definite(&mut rng, n).h);
        let mut s = vec![0.0; n];
        let decrease = solver.solve(&model.g, model.h.view(), shape.view(), 1.5, &mut s).unwrap();
        model.check(&s, INF, decrease, seed);
        let (mut residual, normal) = (model.slope(&s), product(&shape, &s));
        let room = 2.25 - vector::dot(&s, &normal);
        let multiplier = -vector::dot(&residual, &s) / 2.25;
        vector::add_scaled(&mut residual, multiplier, &normal);
        let lifted = Matrix::from_fn(n, n, |i, j| model.h[(i, j)] + multiplier * shape[(i, j)]);
        assert!(room > -1e-12 && multiplier > -1e-9 && multiplier * room < 1e-9, "seed {seed}");
        assert!(
            vector::norm(&residual) < 1e-5 && eigen(&lifted).values()[0] > -1e-8,
            "seed {seed}"
        );
    }
}

#[test]
fn the_ellipsoid_step_in_a_box_matches_clarabel() {
    let mut solver = EllipsoidSolver::default();
    for (seed, mut rng, n) in cases(300) {
        let (model, shape) = (Model::convex(&mut rng, n), Model::definite(&mut rng, n).h);
        let ((lower, upper), mut s) = (random_box(&mut rng, n, INF), vec![0.0; n]);
        let decrease = solver
            .solve_in_box(&model.g, model.h.view(), shape.view(), 0.8, &lower, &upper, &mut s)
            .unwrap();
        model.check(&s, INF, decrease, seed);
        check_box(&s, &lower, &upper, seed);
        assert!(vector::dot(&s, &product(&shape, &s)) <= 0.64 + 1e-12, "seed {seed}");
        let (mut conic, mut root) = (Conic::default(), Matrix::default());
        for (i, axis) in Matrix::identity(n).iter_rows().enumerate() {
            conic.range(axis, lower[i], upper[i]);
        }
        eigen(&shape).map(f64::sqrt, &mut root);
        add_ellipsoid(&mut conic, &root, 0.8);
        let best = -conic.minimize(&model.g, &model.h).obj_val;
        assert!((decrease - best).abs() < 1e-6, "seed {seed}: {decrease} for {best}");
    }
}
