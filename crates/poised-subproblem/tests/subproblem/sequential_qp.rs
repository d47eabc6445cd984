use poised_linalg::{Matrix, SymmetricEigen, vector};
use poised_subproblem::{
    CompositeLp, Convex, Outer, Polytope, Program, QpSolver, Quadratics, SequentialQp,
    StructuredStep,
};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

use crate::conic::{INF, gram, uniform};
use crate::structured_case::Case;

/// Solves, and checks what every step promises.
fn solve(solver: &mut SequentialQp, case: &Case) -> (Vec<f64>, StructuredStep) {
    let mut step = case.origin();
    let found = solver.solve(case.model(), case.radius, &case.walls, &mut step).unwrap();
    case.assert_within_walls(&step);
    assert!(vector::norm(&step) <= case.radius * (1.0 + 1e-15));
    assert!(found.violation_decrease > 0.0 || found.objective_decrease >= 0.0);
    assert!(vector::all_finite(solver.multipliers()));
    (step, found)
}

fn plain(models: Quadratics, outer: Option<Outer>, ranges: &[(f64, f64)]) -> Case {
    let walls = Polytope::new(models.dimension());
    Case { models, smooth: outer.is_none(), outer, ranges: ranges.to_vec(), walls, radius: 1.0 }
}

/// The larger of the Lagrangian's gradient, less what the active walls and the sphere bear, and
/// the amounts by which the multipliers fail to be a subgradient or complementary.
fn kkt_error(case: &Case, step: &[f64], weights: &[f64], rng: &mut Rng) -> f64 {
    let (mut changes, mut slopes, mut descent) = (Vec::new(), Matrix::default(), case.origin());
    case.models.linearize(step, &mut changes, &mut slopes);
    slopes.mul_transposed_vec(weights, &mut descent);
    vector::scale(&mut descent, -1.0);
    let mut cone = Program::new(step.len());
    for (normal, limit) in case.walls.walls().chain([(step, case.radius.powi(2))]) {
        if vector::dot(normal, step) > limit - 1e-6 {
            cone.push_row(normal, -INF, 0.0).unwrap();
        }
    }
    QpSolver::default().project(&cone, &mut descent).unwrap();
    let (mut error, values) = (vector::norm(&descent), case.values(step));
    for (i, (lower, upper)) in (case.components().end..).zip(&case.ranges) {
        let gap = if weights[i] > 0.0 { upper - values[i] } else { values[i] - lower };
        error = error.max(gap.min(weights[i].abs()));
    }
    let (c, v) = (&values[case.components()], &weights[case.components()]);
    for (h, size) in case.outer.iter().flat_map(|h| [0.01, 1.0, 1.0].map(|size| (h, size))) {
        let mut other = uniform(rng, c.len());
        vector::scale(&mut other, size);
        let rise = vector::dot(v, &other);
        vector::add_scaled(&mut other, 1.0, c);
        error = error.max(h.value(c) + rise - h.value(&other));
    }
    error / (1.0 + vector::max_abs(weights))
}

#[test]
fn convex_steps_agree_with_clarabel() {
    let (mut solver, mut compared) = (SequentialQp::default(), [0; 2]);
    for seed in 0..1600 {
        let rng = &mut Rng::seed_from_u64(seed);
        let mut case = Case::random(rng, seed, 0.0, (seed % 3) as f64 * 0.3);
        let hessian = gram(rng, case.models.dimension(), 2 * usize::from(case.smooth));
        if case.smooth {
            case.models.hessian_mut(0).copy_from_slice(hessian.as_slice());
        }
        let (objective, violation) = case.at(&solve(&mut solver, &case).0);

        let mut sides = Case { smooth: false, outer: None, ..case.clone() };
        sides.models.reset_linear(case.ranges.len().max(1), case.models.dimension());
        for (k, i) in (case.components().end..case.models.outputs()).enumerate() {
            sides.models.values_mut()[k] = case.models.values()[i];
            sides.models.gradient_mut(k).copy_from_slice(case.models.gradients().row(i));
        }
        let normal = sides.oracle(case.ball(0.8 * case.radius), &Matrix::default(), Some(1.0));
        let Some(least_violation) = normal else { continue };
        assert!(violation <= least_violation + 1e-7, "seed {seed}: {violation} {least_violation}");
        let feasible = least_violation < 1e-7;
        assert!(!feasible || violation < 1e-13, "seed {seed}: {violation:e}");

        for (lower, upper) in &mut case.ranges {
            (*lower, *upper) = (*lower - violation, *upper + violation);
        }
        if let Some(least) = case.oracle(case.ball(case.radius), &hessian, None) {
            let error = (objective - least) / (1.0 + least.abs());
            assert!(error.abs() < 1e-5, "seed {seed}: {objective} {least}");
            compared[usize::from(feasible)] += 1;
        }
    }
    assert!(compared[0] > 100 && compared[1] > 1000, "{compared:?}");
}

#[test]
fn nonconvex_steps_meet_the_kkt_conditions() {
    let (mut solver, mut misses) = (SequentialQp::default(), Vec::new());
    for seed in 0..2400 {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::random(rng, seed, [0.05, 0.3, 1.0][seed as usize % 3], 0.0);
        let (step, found) = solve(&mut solver, &case);
        let (objective, violation) = case.at(&step);
        assert!(violation < 1e-12, "seed {seed}: {violation:e}");
        let decrease = case.at(&case.origin()).0 - objective;
        assert!((found.objective_decrease - decrease).abs() < 1e-10, "seed {seed}");
        let error = kkt_error(&case, &step, solver.multipliers(), rng);
        if error > if seed % 8 == 6 { 1e-2 } else { 1e-3 } {
            misses.push((seed, error));
        }
    }
    // The iterations are few, so a strongly curved problem may end short of a solution.
    assert!(misses.len() <= 24, "{misses:.4?}");
}

#[test]
fn an_infeasible_start_gets_the_decreases_that_are_reported() {
    let mut solver = SequentialQp::default();
    for seed in 0..800 {
        let case = Case::random(&mut Rng::seed_from_u64(seed), seed, 0.3, 0.5);
        let (step, found) = solve(&mut solver, &case);
        let (before, after) = (case.at(&case.origin()), case.at(&step));
        assert!((before.0 - after.0 - found.objective_decrease).abs() < 1e-10, "seed {seed}");
        assert!((before.1 - after.1 - found.violation_decrease).abs() < 1e-11, "seed {seed}");
        assert_eq!(solve(&mut SequentialQp::default(), &case), (step, found), "seed {seed}");
    }
}

#[test]
fn units_do_not_matter() {
    let mut solver = SequentialQp::default();
    for seed in 0..400 {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::random(rng, seed, 0.1, 0.2);
        let (length, unit) = (2f64.powi(-46), 2f64.powi(if rng.random() { 332 } else { -332 }));
        let squared = matches!(case.outer, Some(Outer::Squares));
        let cost = if squared { unit * unit } else { unit };
        let mut scaled = Case { radius: case.radius * length, ..case.clone() };
        for i in 0..case.models.outputs() {
            let unit = if i == 0 && case.smooth { cost } else { unit };
            scaled.models.values_mut()[i] *= unit;
            vector::scale(scaled.models.gradient_mut(i), unit / length);
            vector::scale(scaled.models.hessian_mut(i), unit / length / length);
        }
        scaled.ranges.iter_mut().for_each(|range| *range = (range.0 * unit, range.1 * unit));
        scaled.walls.reset(case.models.dimension());
        case.walls
            .walls()
            .for_each(|(normal, limit)| scaled.walls.push(normal, limit * length).unwrap());
        let (plain, other) = (solve(&mut solver, &case).1, solve(&mut solver, &scaled).1);
        assert!(
            (plain.objective_decrease - other.objective_decrease / cost).abs() < 1e-5,
            "seed {seed}"
        );
        assert!(
            (plain.violation_decrease - other.violation_decrease / unit).abs() < 1e-8,
            "seed {seed}"
        );
    }
}

#[test]
fn a_decrease_far_below_the_values_is_not_lost() {
    let mut models = Quadratics::zeros(1, 2);
    models.values_mut()[0] = 1e6;
    models.gradient_mut(0).copy_from_slice(&[3.0, 4.0]);
    for (outer, slope) in
        [(Outer::MaxAbs, 5.0), (Outer::L1, 5.0), (Outer::L2, 5.0), (Outer::Squares, 1e7)]
    {
        let case = Case { radius: 1e-14, ..plain(models.clone(), Some(outer), &[]) };
        let decrease = solve(&mut SequentialQp::default(), &case).1.objective_decrease;
        assert!((decrease / (slope * 1e-14) - 1.0).abs() < 1e-9, "{decrease:e}");
    }
}

#[test]
fn residuals_vanish_at_a_jacobian_condition_of_1e7() {
    for seed in 0..50 {
        let (rng, n) = (&mut Rng::seed_from_u64(seed), 6);
        let [left, right] = [(); 2].map(|()| {
            let mut eigen = SymmetricEigen::default();
            eigen.factorize(gram(rng, n, n).view()).unwrap();
            eigen.vectors().clone()
        });
        let mut jacobian = Matrix::zeros(n, n);
        (0..n).for_each(|k| {
            jacobian.add_outer(10f64.powf(-1.4 * k as f64), left.row(k), right.row(k))
        });
        let (mut models, root) = (Quadratics::default(), uniform(rng, n));
        models.reset_linear(n, n);
        for (i, row) in jacobian.iter_rows().enumerate() {
            models.values_mut()[i] = -vector::dot(row, &root);
            models.gradient_mut(i).copy_from_slice(row);
        }
        let case = Case { radius: 3.0, ..plain(models, Some(Outer::Squares), &[]) };
        let error = vector::squared_distance(&solve(&mut SequentialQp::default(), &case).0, &root);
        assert!(error.sqrt() < 1e-6, "seed {seed}: {:e}", error.sqrt());
    }
}

#[test]
fn the_shortest_of_many_solutions_is_taken() {
    let mut models = Quadratics::zeros(1, 3);
    models.values_mut()[0] = 0.9;
    models.gradient_mut(0).copy_from_slice(&[1.0, 2.0, 2.0]);
    let outers = [Outer::Squares, Outer::L2, Outer::L1, Outer::MaxAbs, Outer::Violation];
    let mut cases = outers.map(|outer| plain(models.clone(), Some(outer), &[])).to_vec();
    cases.push(Case { smooth: false, ..plain(models, None, &[(-INF, 0.0)]) });
    for case in cases {
        let (step, _) = solve(&mut SequentialQp::default(), &case);
        assert!(vector::squared_distance(&step, &[-0.1, -0.2, -0.2]) < 1e-20, "{step:?}");
    }
}

#[test]
fn a_constraint_given_twice_with_errors_pinches_nothing_off_and_shares_its_multiplier() {
    // Minimize −s₀ − s₁ on the parabola s₀ = −s₁², at s₁ = 1/2 with a multiplier of 1.
    for error in [0.0, 1e-13, 1e-10] {
        let mut models = Quadratics::zeros(3, 2);
        models.gradient_mut(0).fill(-1.0);
        for (i, tilt) in [(1, 0.0), (2, error)] {
            models.gradient_mut(i).copy_from_slice(&[1.0, tilt]);
            models.hessian_mut(i)[3] = 2.0;
        }
        let mut solver = SequentialQp::default();
        let (step, _) = solve(&mut solver, &plain(models, None, &[(0.0, 0.0); 2]));
        assert!(vector::squared_distance(&step, &[-0.25, 0.5]) < 1e-10, "{error:e}: {step:?}");
        assert!(vector::squared_distance(solver.multipliers(), &[1.0, 0.5, 0.5]) < 1e-6);
    }
}

#[test]
fn flat_models_give_no_step_and_bad_ones_an_error() {
    let mut solver = SequentialQp::default();
    for seed in 0..32 {
        let mut case = Case::random(&mut Rng::seed_from_u64(seed), seed, 0.0, 0.5);
        let n = if seed < 16 { 0 } else { 2 };
        case.models.reset(case.models.outputs(), n);
        case.walls.reset(n);
        assert_eq!(solve(&mut solver, &case), (vec![0.0; n], StructuredStep::default()));
    }
    let good = plain(Quadratics::zeros(2, 1), None, &[(0.0, 1.0)]);
    let spoilers: [fn(&mut Case); 7] = [
        |case| case.radius = 0.0,
        |case| case.ranges[0].0 = 2.0,
        |case| case.ranges.extend([(0.0, 0.0); 2]),
        |case| case.outer = Some(Outer::Max),
        |case| case.walls.reset(3),
        |case| case.models.values_mut()[0] = INF,
        |case| case.models.hessian_mut(1)[0] = f64::NAN,
    ];
    for spoil in spoilers {
        let mut case = good.clone();
        spoil(&mut case);
        assert!(solver.solve(case.model(), case.radius, &case.walls, &mut [0.0]).is_err());
    }
}

#[test]
fn warm_solvers_allocate_nothing() {
    let (mut sequential, mut linear) = (SequentialQp::default(), CompositeLp::default());
    for seed in 0..64 {
        let case = Case::random(&mut Rng::seed_from_u64(seed), seed, 0.3, 0.3);
        let (model, mut step) = (case.model(), case.origin());
        let mut run = || {
            sequential.solve(model, case.radius, &case.walls, &mut step).unwrap();
            linear
                .solve(model, case.models.hessian(0), 1.0, case.radius, &case.walls, &mut step)
                .unwrap();
        };
        // The solver swaps its point buffers, so it takes several runs until each is allocated.
        (0..3).for_each(|_| run());
        assert_eq!(allocation_counter::measure(run).count_total, 0, "seed {seed}");
    }
}
