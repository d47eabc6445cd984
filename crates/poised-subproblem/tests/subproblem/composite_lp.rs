use poised_linalg::{Matrix, vector};
use poised_subproblem::{CompositeLp, Outer, Polytope, Quadratics, StructuredModel};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

use crate::conic::{Conic, gram};
use crate::structured_case::Case;

#[test]
fn every_outer_function_agrees_with_clarabel() {
    let (mut solver, mut compared) = (CompositeLp::default(), 0);
    for seed in 0..1600 {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::random(rng, seed, 0.0, 0.5);
        let (mut step, penalty) = (case.origin(), [0.0, 0.5, 100.0][rng.random_range(0..3)]);
        let (n, rank) = (step.len(), rng.random_range(0..3));
        let hessian = gram(rng, n, rank);
        let curvature = (rank > 0).then(|| hessian.view());
        let decrease = solver
            .solve(case.model(), curvature, penalty, case.radius, &case.walls, &mut step)
            .unwrap();
        case.assert_within_walls(&step);
        assert!(vector::max_abs(&step) <= case.radius);

        let merit = |s: &[f64]| {
            let bend: f64 =
                hessian.iter_rows().zip(s).map(|(row, x)| x * vector::dot(row, s)).sum();
            case.at(s).0 + penalty * case.at(s).1 + 0.5 * bend
        };
        let (before, after) = (merit(&case.origin()), merit(&step));
        assert!((before - after - decrease).abs() < 1e-10, "seed {seed}: {decrease}");
        let mut cube = Conic::default();
        Matrix::identity(n)
            .iter_rows()
            .for_each(|axis| cube.range(axis, -case.radius, case.radius));
        if let Some(least) = case.oracle(cube, &hessian, Some(penalty)) {
            assert!(
                (after - least).abs() < 1e-5 * (1.0 + least.abs()),
                "seed {seed}: {after} {least}"
            );
            compared += 1;
        }
    }
    assert!(compared > 1500, "{compared}");
}

#[test]
fn negative_curvature_is_dropped_and_the_multipliers_balance() {
    // max(1 − s, 2s) is least at s = 1/3, where 2/3 of the one slope balances 1/3 of the other.
    let mut models = Quadratics::zeros(2, 1);
    models.values_mut()[0] = 1.0;
    (models.gradient_mut(0)[0], models.gradient_mut(1)[0]) = (-1.0, 2.0);
    let model = StructuredModel::new(&models).outer(Some(&Outer::Max));
    let (mut solver, walls, mut step) = (CompositeLp::default(), Polytope::new(1), [0.0]);
    let concave = Matrix::from_fn(1, 1, |_, _| -50.0);
    let decrease = solver.solve(model, Some(concave.view()), 0.0, 1.0, &walls, &mut step).unwrap();
    assert!((decrease - 1.0 / 3.0).abs() < 1e-14);
    assert!(vector::squared_distance(solver.multipliers(), &[2.0 / 3.0, 1.0 / 3.0]) < 1e-28);
    assert!(solver.solve(model, None, -1.0, 1.0, &walls, &mut step).is_err());
}

#[test]
fn a_wall_holds_beside_constraints_of_very_different_sizes() {
    let mut models = Quadratics::zeros(4, 1);
    models.values_mut()[2] = 3e-136;
    for (i, slope) in [2.5e101, -2e-15, -5e-28, -1e-192].into_iter().enumerate() {
        models.gradient_mut(i)[0] = slope;
    }
    let model = StructuredModel::new(&models).smooth(true).ranges(&[(f64::NEG_INFINITY, 0.0); 3]);
    let (mut walls, mut step) = (Polytope::new(1), [0.0]);
    walls.push(&[-1.0], 4e89).unwrap();
    let decrease = CompositeLp::default().solve(model, None, 1.0, 1e90, &walls, &mut step).unwrap();

    // The objective outweighs the constraints, so the step goes down to the wall.
    assert!((step[0] / -4e89 - 1.0).abs() < 1e-12, "{step:?}");
    assert!((decrease / 1e191 - 1.0).abs() < 1e-12, "{decrease}");
}
