//! Dense LPs and QPs of the sizes that steps have, beside clarabel. Each time includes the setup,
//! since every step brings new data.

use std::hint::black_box;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT};
use criterion::{BenchmarkId, Criterion};
use poised_linalg::Matrix;
use poised_subproblem::{Program, QpSolver, QpStatus};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Variables and rows.
const SIZES: [(usize, usize); 6] = [(2, 6), (5, 20), (12, 65), (12, 130), (20, 130), (50, 130)];

/// Minimize `g · x + ½ xᵀ H x` with `A x ≤ b` in the unit cube. The origin is infeasible.
struct Instance {
    gradient: Vec<f64>,
    hessian: Option<Matrix>,
    normals: Matrix,
    limits: Vec<f64>,
}

impl Instance {
    fn random(n: usize, rows: usize, quadratic: bool) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut draw = |rows, cols| Matrix::from_fn(rows, cols, |_, _| rng.random_range(-1.0..1.0));
        let (normals, root, points, slacks) =
            (draw(rows, n), draw(n, n), draw(2, n), draw(1, rows));
        let mut limits = vec![0.0; rows];
        normals.mul_vec(points.row(0), &mut limits);
        limits.iter_mut().zip(slacks.row(0)).for_each(|(b, slack)| *b = 0.5 * *b + slack.abs());
        let mut hessian = Matrix::default();
        hessian.assign_product(root.view().t(), root.view());
        Self {
            gradient: points.row(1).to_vec(),
            hessian: quadratic.then_some(hessian),
            normals,
            limits,
        }
    }

    fn poised(&self, program: &mut Program, solver: &mut QpSolver) -> f64 {
        let n = self.gradient.len();
        program.reset(n);
        program.set_gradient(&self.gradient).unwrap();
        if let Some(hessian) = &self.hessian {
            program.set_hessian(hessian.view()).unwrap();
        }
        (0..n).for_each(|j| program.set_bounds(j, -1.0, 1.0).unwrap());
        for (normal, limit) in self.normals.iter_rows().zip(&self.limits) {
            program.push_row(normal, f64::NEG_INFINITY, *limit).unwrap();
        }
        let mut x = vec![0.0; n];
        assert_eq!(solver.solve(program, &mut x), Ok(QpStatus::Optimal));
        program.objective(&x)
    }

    /// The conversion to sparse matrices is done once, outside the time.
    fn clarabel(&self) -> impl Fn() -> f64 {
        let n = self.gradient.len();
        let sides = Matrix::from_fn(2 * n, n, |i, j| f64::from(i == j) - f64::from(i == n + j));
        let rows = CscMatrix::from(self.normals.iter_rows().chain(sides.iter_rows()));
        let limits = [self.limits.clone(), vec![1.0; 2 * n]].concat();
        let hessian = match &self.hessian {
            Some(hessian) => CscMatrix::from(hessian.iter_rows()).to_triu(),
            None => CscMatrix::zeros((n, n)),
        };
        move || {
            let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
            let cones = [NonnegativeConeT(limits.len())];
            let solver =
                DefaultSolver::new(&hessian, &self.gradient, &rows, &limits, &cones, settings);
            let mut solver = solver.unwrap();
            solver.solve();
            solver.solution.obj_val
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let (mut program, mut solver) = (Program::default(), QpSolver::default());
    for (name, quadratic) in [("lp", false), ("qp", true)] {
        let mut group = criterion.benchmark_group(name);
        for (n, rows) in SIZES {
            let instance = Instance::random(n, rows, quadratic);
            let (size, clarabel) = (format!("n={n},rows={rows}"), instance.clarabel());
            let mut poised = || black_box(&instance).poised(&mut program, &mut solver);
            assert!((poised() - clarabel()).abs() < 1e-5, "the solvers disagree at {size}");
            group.bench_function(BenchmarkId::new("poised", &size), |b| b.iter(&mut poised));
            group.bench_function(BenchmarkId::new("clarabel", &size), |b| b.iter(&clarabel));
        }
        group.finish();
    }
    criterion.final_summary();
}
