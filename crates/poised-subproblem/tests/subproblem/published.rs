//! The box, interior and wedge steps, against their papers' formulas.

use poised_linalg::{Cholesky, Matrix, vector};
use poised_subproblem::{
    BallSolver, BoxSolver, EllipsoidSolver, InteriorSolver, Polytope, TruncatedCg, WedgeSolver,
    projected_gradient, step_to_boundary,
};
use rand::RngExt;

use crate::conic::{INF, uniform};
use crate::models::{Model, box_walls, cases, check_box, power, product, random_box, scaled};

#[test]
fn the_box_step_is_as_good_as_the_minimizer_along_the_scaled_gradient() {
    let lazy = TruncatedCg::default().with_max_iterations(1);
    let mut solver = BoxSolver::default().with_gamma(0.5).with_cg(lazy);
    for (seed, mut rng, n) in cases(1000) {
        let (model, (lower, upper)) = (Model::any(&mut rng, n), random_box(&mut rng, n, INF));
        let entry = |(i, g): (usize, &f64)| {
            let d = (0.5 * (-g).max(0.0) - lower[i]).min(0.5 * g.max(0.0) + upper[i]);
            if d.is_finite() { -d * d * g } else { -g }
        };
        let direction: Vec<f64> = model.g.iter().enumerate().map(entry).collect();
        let cut = |bounds: &[f64]| bounds.iter().map(|b| b.clamp(-0.7, 0.7)).collect::<Vec<_>>();
        let end = step_to_boundary(&box_walls(&cut(&lower), &cut(&upper)), &direction).unwrap();
        let expected = if end.is_finite() { model.best_along(&direction, end) } else { 0.0 };

        let mut s = vec![0.0; n];
        let [cauchy, full] = [BoxSolver::cauchy_step, BoxSolver::solve].map(|solve| {
            let decrease = solve(&mut solver, &model.g, &model.h, 0.7, &lower, &upper, &mut s);
            model.check(&s, INF, decrease.unwrap(), seed);
            check_box(&s, &cut(&lower), &cut(&upper), seed);
            decrease.unwrap()
        });
        assert!((cauchy - expected).abs() <= 1e-12 * expected, "seed {seed}");
        assert!(full >= cauchy * (1.0 - 1e-12), "seed {seed}");
        let measure = projected_gradient(&model.g, &lower, &upper, &mut s).unwrap();
        assert_eq!(cauchy > 0.0, measure > 0.0, "seed {seed}");
    }
}

#[test]
fn the_projected_gradient_is_cut_at_the_bounds() {
    let (lower, upper, mut out) = ([0.0, -3.0, -INF], [1.0, 1.0, INF], [9.0; 3]);
    assert_eq!(projected_gradient(&[2.0, 7.0, -4.0], &lower, &upper, &mut out), Ok(5.0));
    assert_eq!(out, [0.0, 3.0, -4.0]);
}

#[test]
fn the_interior_step_matches_the_formulas_as_printed() {
    let mut solver = InteriorSolver::default();
    for (seed, mut rng, n) in cases(300) {
        let (model, m) = (Model::definite(&mut rng, n), rng.random_range(0..=2 * n));
        let a = Matrix::from_fn(m, n, |_, _| rng.random_range(-1.0..1.0));
        let d: Vec<f64> = (0..m).map(|_| power(&mut rng, -3.0..1.0)).collect();
        let mut walls = Polytope::new(n);
        (0..m).for_each(|k| walls.push(&scaled(a.row(k), -1.0), d[k]).unwrap());

        let normal = |i, j| vector::dot(a.row(i), a.row(j)) + if i == j { d[i] } else { 0.0 };
        let (mut cholesky, mut lambda) = (Cholesky::default(), product(&a, &model.g));
        cholesky.factorize(Matrix::from_fn(m, m, normal).view(), 0.0).unwrap();
        cholesky.solve(&mut lambda);
        let measure =
            vector::dot(&model.g, &model.g) - vector::dot(&lambda, &product(&a, &model.g));
        assert!((solver.criticality(&model.g, &walls).unwrap() - measure).abs() < 1e-9);
        assert!(vector::squared_distance(solver.multipliers(), &lambda) < 1e-16, "seed {seed}");

        let plus = |base: &Matrix, weight: &dyn Fn(usize) -> f64| {
            let mut sum = base.clone();
            (0..m).for_each(|k| sum.add_outer(weight(k) / d[k], a.row(k), a.row(k)));
            sum
        };
        let (h, shape) =
            (plus(&model.h, &|k| lambda[k].abs()), plus(&Matrix::identity(n), &|_| 1.0));
        let (mut s, mut expected) = (vec![0.0; n], vec![0.0; n]);
        EllipsoidSolver::default()
            .solve(&model.g, h.view(), shape.view(), 0.5, &mut expected)
            .unwrap();
        let decrease = solver.solve(&model.g, model.h.view(), 0.5, &walls, &mut s).unwrap();
        model.check(&s, 0.5, decrease, seed);
        assert!(vector::squared_distance(&s, &expected) < 1e-14, "seed {seed}");
    }
}

#[test]
fn the_interior_step_slides_along_a_wall_however_near() {
    // The gradient is 2 across the wall and 1 along it.
    let (g, hessian) = ([-0.4, -2.2], Matrix::identity(2));
    for (slack, copies) in [(1e-12, 1), (1e-18, 1), (1e-18, 2), (0.0, 1), (0.0, 2)] {
        let mut walls = Polytope::new(2);
        (0..copies).for_each(|_| walls.push(&[0.6, 0.8], slack).unwrap());
        let (mut solver, mut s) = (InteriorSolver::default(), [0.0; 2]);
        assert!((solver.criticality(&g, &walls).unwrap() - 1.0).abs() < 1e-6);
        assert!((solver.multipliers().iter().sum::<f64>() - 2.0).abs() < 1e-6);
        solver.solve(&g, hessian.view(), 5.0, &walls, &mut s).unwrap();
        assert!(vector::squared_distance(&s, &[-0.8, 0.6]) < 1e-12, "{s:?} at {slack}");
    }
}

#[test]
fn the_step_to_the_boundary_finds_the_first_wall_ahead() {
    let walls = box_walls(&[0.0, -INF], &[3.0, 1.0]);
    assert_eq!(step_to_boundary(&walls, &[2.0, 0.5]), Ok(1.5));
    assert_eq!(step_to_boundary(&walls, &[-1.0, 0.5]), Ok(0.0));
    assert_eq!(step_to_boundary(&walls, &[0.0, -1.0]), Ok(INF));
}

#[test]
fn the_wedge_step_keeps_half_of_the_decrease_and_meets_its_gamma() {
    let (mut solver, mut ball) = (WedgeSolver::default(), BallSolver::default());
    let (mut turned_out, mut lowered) = (0, 0);
    for (seed, mut rng, n) in cases(1000) {
        let (model, lagrange) = (Model::any(&mut rng, n), Model::any(&mut rng, n));
        let (mut s, mut exact) = (uniform(&mut rng, n), vec![0.0; n]);
        let mut best =
            |model: &Model| ball.solve(&model.g, model.h.view(), 0.6, &mut exact).unwrap();
        let (height, most) = (best(&lagrange).max(best(&lagrange.times(-1.0))), best(&model));
        let polynomial = (&lagrange.g[..], lagrange.h.view());
        let decrease =
            solver.solve(&model.g, model.h.view(), 0.6, polynomial, 0.4, &mut s).unwrap();
        model.check(&s, 0.6, decrease, seed);
        assert!(decrease >= (0.5 - 1e-12) * most, "seed {seed}");
        assert!((vector::norm(&s) - vector::norm(&exact)).abs() < 1e-12, "seed {seed}");
        let [before, after] = [&exact, &s].map(|s| lagrange.decrease(s).abs() / height);
        assert!(after >= solver.gamma() - 1e-12 && solver.gamma() <= 0.4, "seed {seed}");
        if before >= 0.4 {
            assert!(vector::squared_distance(&s, &exact) < 1e-30, "seed {seed}");
        } else if solver.gamma() == 0.4 {
            assert!(after < 0.401, "seed {seed}: it turned too far");
            turned_out += 1;
        } else {
            assert!(after >= before - 1e-12 && after <= solver.gamma() + 1e-12, "seed {seed}");
            lowered += 1;
        }
    }
    assert!(turned_out > 100 && lowered > 30, "{turned_out} and {lowered}");
}

#[test]
fn a_linear_model_turns_by_at_most_sixty_degrees() {
    // On the unit circle the decrease is cos θ, and ℓ = sin² θ has no slope at θ = 0.
    let (flat, bend) = (Matrix::zeros(2, 2), Matrix::from_rows(&[[0.0, 0.0], [0.0, 2.0]]).unwrap());
    let (mut solver, mut s) = (WedgeSolver::default(), [0.0; 2]);
    for (gamma, met) in [(0.36, 0.36), (0.9, 0.75)] {
        solver
            .solve(&[-1.0, 0.0], flat.view(), 1.0, (&[0.0; 2], bend.view()), gamma, &mut s)
            .unwrap();
        assert!((solver.gamma() - met).abs() < 1e-3 && (s[1] * s[1] - met).abs() < 1e-3, "{s:?}");
    }
}
