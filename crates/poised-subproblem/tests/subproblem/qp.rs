use clarabel::solver::SolverStatus;
use poised_linalg::{Matrix, vector};
use poised_subproblem::{Program, QpSolver, QpStatus, StepError};
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

use crate::conic::{Conic, INF, gram, uniform};

/// A program whose data the tests can read. Its first `n` rows are the bounds.
#[derive(Clone)]
struct Case {
    gradient: Vec<f64>,
    hessian: Matrix,
    rows: Vec<(Vec<f64>, f64, f64)>,
}

impl Case {
    /// Many rows meet in one point, many depend on others, and `miss` moves some off that point.
    fn random(rng: &mut Rng, miss: f64) -> Self {
        let n = if rng.random_bool(0.05) { 30 } else { rng.random_range(1..10) };
        let grid = if rng.random() { 2.0 } else { 2f64.powi(60) };
        let draw = |rng: &mut Rng| -> Vec<f64> {
            uniform(rng, n).iter().map(|x| (x * grid).round() / grid).collect()
        };
        let (point, tight) = (draw(rng), rng.random_range(0.0..1.0));
        let mut rows: Vec<(Vec<f64>, f64, f64)> = Vec::new();
        for i in 0..n + rng.random_range(0..4 * n) {
            let mut normal = if i < n { Matrix::identity(n).row(i).to_vec() } else { draw(rng) };
            if i > n && rng.random_bool(0.3) {
                normal.clone_from(&rows[rng.random_range(n..i)].0);
                let factor = f64::from(rng.random_range(-2..2));
                vector::add_scaled(&mut normal, factor, &rows[rng.random_range(n..i)].0);
            }
            let shift = if rng.random_bool(0.3) { miss * rng.random_range(-1.0..1.0) } else { 0.0 };
            let at = vector::dot(&normal, &point) + shift;
            let gap = if rng.random_bool(tight) { 0.0 } else { rng.random_range(0.1..1.0) };
            let (below, above) = match rng.random_range(0..if i < n { 30 } else { 12 }) {
                0 => (0.0, 0.0),
                1 => (gap, 1.0),
                2..7 => (INF, gap),
                7..12 => (gap, INF),
                _ => (INF, INF),
            };
            rows.push((normal, at - below, at + above));
        }
        let rank = [0, rng.random_range(0..=n), n + 2][rng.random_range(0..3)];
        Self { gradient: draw(rng), hessian: gram(rng, n, rank), rows }
    }

    fn program(&self) -> Program {
        let mut program = Program::new(self.gradient.len());
        program.set_gradient(&self.gradient).unwrap();
        program.set_hessian(self.hessian.view()).unwrap();
        for (i, (normal, lower, upper)) in self.rows.iter().enumerate() {
            if i < normal.len() {
                program.set_bounds(i, *lower, *upper).unwrap();
            } else {
                program.push_row(normal, *lower, *upper).unwrap();
            }
        }
        program
    }

    fn oracle(&self) -> (SolverStatus, f64) {
        let mut conic = Conic::default();
        self.rows.iter().for_each(|(normal, lower, upper)| conic.range(normal, *lower, *upper));
        let solution = conic.minimize(&self.gradient, &self.hessian);
        (solution.status, solution.obj_val)
    }

    fn assert_feasible(&self, x: &[f64], tolerance: f64) {
        for (i, (normal, lower, upper)) in self.rows.iter().enumerate() {
            let slack = if i < x.len() { 0.0 } else { tolerance * (1.0 + vector::norm(x)) };
            let product = vector::dot(normal, x);
            assert!(
                lower - slack <= product && product <= upper + slack,
                "{lower} {product} {upper}"
            );
        }
    }

    fn assert_kkt(&self, x: &[f64], solver: &QpSolver) {
        self.assert_feasible(x, 1e-11);
        let mut residual = vec![0.0; x.len()];
        self.hessian.mul_vec(x, &mut residual);
        vector::add_scaled(&mut residual, 1.0, &self.gradient);
        let tolerance = 1e-10 * (1.0 + vector::norm(x));
        for ((normal, lower, upper), y) in self.rows.iter().zip(multipliers(solver)) {
            vector::add_scaled(&mut residual, y, normal);
            let limit = if y > 0.0 { upper } else { lower };
            assert!(y == 0.0 || (vector::dot(normal, x) - limit).abs() <= tolerance);
        }
        assert!(vector::norm(&residual) <= tolerance, "{residual:?}");
    }

    /// The multipliers prove a contradiction, which ends when any one of its rows is dropped.
    fn assert_conflict(&self, solver: &QpSolver) {
        let (mut normals, mut limits) = (vec![0.0; self.gradient.len()], 0.0);
        let (mut conflict, y) = (self.clone(), multipliers(solver));
        for ((normal, lower, upper), &y) in conflict.rows.iter_mut().zip(&y) {
            if y == 0.0 {
                (*lower, *upper) = (-INF, INF);
            } else {
                vector::add_scaled(&mut normals, y, normal);
                limits += y * if y > 0.0 { *upper } else { *lower };
            }
        }
        assert!(limits < 0.0 && vector::norm(&normals) < -1e-7 * limits, "{limits} {normals:?}");
        for dropped in (0..y.len()).filter(|&i| y[i] != 0.0) {
            let mut rest = conflict.clone();
            (rest.rows[dropped].1, rest.rows[dropped].2) = (-INF, INF);
            let status = QpSolver::default().project(&rest.program(), &mut normals.clone());
            assert_eq!(status, Ok(QpStatus::Optimal), "{y:?}");
        }
    }
}

fn multipliers(solver: &QpSolver) -> Vec<f64> {
    [solver.bound_multipliers(), solver.row_multipliers()].concat()
}

#[test]
fn degenerate_programs_agree_with_clarabel_cold_and_warm() {
    let (mut solver, mut seen) = (QpSolver::default(), [0; 3]);
    for seed in 0..3000 {
        println!("seed {seed}");
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::random(rng, f64::from(seed % 3 == 0));
        let (program, mut x) = (case.program(), uniform(rng, case.gradient.len()));
        let solve = if rng.random() { QpSolver::solve } else { QpSolver::solve_warm };
        match (solve(&mut solver, &program, &mut x).unwrap(), case.oracle()) {
            (QpStatus::Optimal, (status, value)) => {
                case.assert_kkt(&x, &solver);
                let error = (program.objective(&x) - value).abs() / (1.0 + value.abs());
                assert!(status != SolverStatus::Solved || error < 1e-5, "{error}");
                seen[0] += usize::from(status == SolverStatus::Solved);
            }
            (QpStatus::Infeasible, (status, _)) => {
                case.assert_conflict(&solver);
                assert_ne!(status, SolverStatus::Solved);
                seen[1] += 1;
            }
            (QpStatus::Unbounded, (status, value)) => {
                case.assert_feasible(&x, 1e-11);
                assert!(status != SolverStatus::Solved || value < -1e6, "{value}");
                seen[2] += usize::from(status == SolverStatus::DualInfeasible);
            }
            other => panic!("{other:?}"),
        }
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn a_projection_is_nearest_and_feasible_to_rounding_from_afar() {
    let mut solver = QpSolver::default();
    for seed in 0..1500 {
        println!("seed {seed}");
        let rng = &mut Rng::seed_from_u64(seed);
        let mut case = Case::random(rng, 0.0);
        let mut x = uniform(rng, case.gradient.len());
        vector::scale(&mut x, if seed % 2 == 0 { 3.0 } else { 1e9 });
        case.gradient = x.iter().map(|x| -x).collect();
        case.hessian = Matrix::identity(x.len());
        assert_eq!(solver.project(&case.program(), &mut x), Ok(QpStatus::Optimal));
        case.assert_feasible(&x, 1e-12);
        if seed % 2 == 0 {
            case.assert_kkt(&x, &solver);
        }
    }
}

#[test]
fn a_feasible_point_is_its_own_projection() {
    let mut program = Program::new(3);
    program.push_row(&[0.1, 0.2, 0.3], 0.14, 0.14).unwrap();
    program.set_bounds(0, 0.1, 1.0).unwrap();
    let mut x = [0.1, 0.2, 0.3];
    assert_eq!(QpSolver::default().project(&program, &mut x), Ok(QpStatus::Optimal));
    assert_eq!(x, [0.1, 0.2, 0.3]);
}

#[test]
fn units_do_not_matter() {
    let mut solver = QpSolver::default();
    for seed in 0..400 {
        let rng = &mut Rng::seed_from_u64(seed);
        let case = Case::random(rng, 0.0);
        let [length, cost] = [(); 2].map(|()| 10f64.powi(rng.random_range(-90..90)));
        let (mut scaled, n) = (case.clone(), case.gradient.len());
        vector::scale(&mut scaled.gradient, cost / length);
        vector::scale(scaled.hessian.as_mut_slice(), cost / length / length);
        for (i, (normal, lower, upper)) in scaled.rows.iter_mut().enumerate() {
            let unit = if i < n { 1.0 } else { 2f64.powi(rng.random_range(-300..300)) };
            vector::scale(normal, unit);
            (*lower, *upper) = (*lower * unit * length, *upper * unit * length);
        }
        let (mut x, mut y) = (vec![0.0; n], vec![0.0; n]);
        let status = solver.solve(&case.program(), &mut x).unwrap();
        assert_eq!(solver.solve(&scaled.program(), &mut y), Ok(status), "seed {seed}");
        let (plain, other) = (case.program().objective(&x), scaled.program().objective(&y) / cost);
        let agree = (plain - other).abs() < 1e-8 * (1.0 + plain.abs());
        assert!(status != QpStatus::Optimal || agree, "seed {seed}: {plain} {other}");
    }
}

/// The textbook simplex method cycles on this program (Beale, 1955).
#[test]
fn beales_program_does_not_cycle() {
    let mut program = Program::new(4);
    program.set_gradient(&[-0.75, 150.0, -0.02, 6.0]).unwrap();
    program.push_row(&[0.25, -60.0, -0.04, 9.0], -INF, 0.0).unwrap();
    program.push_row(&[0.5, -90.0, -0.02, 3.0], -INF, 0.0).unwrap();
    (0..4).for_each(|j| program.set_bounds(j, 0.0, if j == 2 { 1.0 } else { INF }).unwrap());
    let mut x = [0.0; 4];
    assert_eq!(QpSolver::default().solve(&program, &mut x), Ok(QpStatus::Optimal));
    assert!((program.objective(&x) + 0.05).abs() < 1e-14);
}

#[test]
fn bad_programs_are_refused_and_an_empty_one_is_not() {
    let (mut program, mut solver) = (Program::new(1), QpSolver::default());
    for (lower, upper) in [(1.0, 0.0), (f64::NAN, 0.0), (INF, INF)] {
        assert!(program.push_row(&[1.0], lower, upper).is_err());
        assert!(program.set_bounds(0, lower, upper).is_err());
    }
    assert!(program.set_bounds(1, 0.0, 1.0).is_err() && program.set_gradient(&[INF]).is_err());
    assert_eq!(program, Program::new(1));
    assert!(matches!(solver.solve(&program, &mut []), Err(StepError::Shape { .. })));
    program.set_hessian(Matrix::from_fn(1, 1, |_, _| -1.0).view()).unwrap();
    let refusal = solver.solve(&program, &mut [0.0]).unwrap_err();
    assert_eq!(refusal.to_string(), "the Hessian must be positive semidefinite");
    let mut empty = Program::new(0);
    assert_eq!(solver.solve(&empty, &mut []), Ok(QpStatus::Optimal));
    empty.push_row(&[], 1.0, 2.0).unwrap();
    assert_eq!(solver.solve(&empty, &mut []), Ok(QpStatus::Infeasible));
}

/// The pieces of a minimax fit by a Hilbert matrix depend on each other to within rounding.
#[test]
fn nearly_dependent_rows_do_not_stall() {
    for (n, curvature) in [(20, 0.0), (50, 0.0), (20, 1e-12), (50, 1e-12)] {
        let mut program = Program::new(n + 1);
        program.set_gradient(Matrix::identity(n + 1).row(n)).unwrap();
        let entry = |i, j| if i == j && i < n { curvature } else { 0.0 };
        program.set_hessian(Matrix::from_fn(n + 1, n + 1, entry).view()).unwrap();
        (0..n).for_each(|j| program.set_bounds(j, -1.0, 1.0).unwrap());
        for (i, sign) in (0..n).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
            let mut row: Vec<f64> = (0..n).map(|j| sign / (i + j + 1) as f64).collect();
            let target = 0.5 * row.iter().sum::<f64>();
            row.push(-1.0);
            program.push_row(&row, -INF, target).unwrap();
        }
        let mut x = vec![0.0; n + 1];
        assert_eq!(QpSolver::default().solve(&program, &mut x), Ok(QpStatus::Optimal));
        assert!(x[n].abs() < 1e-11, "{n}: {:e}", x[n]);
    }
}

#[test]
fn the_rounding_of_a_warm_start_at_the_origin_is_no_contradiction() {
    let mut program = Program::new(2);
    program.set_gradient(&[-0.5, -1.0]).unwrap();
    program.set_bounds(0, -INF, 0.0).unwrap();
    program.push_row(&[-0.5, 0.5], -INF, 0.0).unwrap();
    program.push_row(&[-0.5, 0.5], 0.0, INF).unwrap();
    let (mut solver, rng) = (QpSolver::default(), &mut Rng::seed_from_u64(0));
    for _ in 0..200 {
        let mut x = uniform(rng, 2);
        assert_eq!(solver.solve_warm(&program, &mut x), Ok(QpStatus::Optimal));
        assert!(vector::norm(&x) < 1e-15);
    }
}
