//! Clarabel as an oracle, and seeded data for it.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, NonnegativeConeT, SecondOrderConeT,
    SupportedConeT, ZeroConeT,
};
use poised_linalg::Matrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;

pub const INF: f64 = f64::INFINITY;

pub fn uniform(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| rng.random_range(-1.0..1.0)).collect()
}

/// A positive semidefinite matrix of this rank.
pub fn gram(rng: &mut Rng, n: usize, rank: usize) -> Matrix {
    let mut sum = Matrix::zeros(n, n);
    for _ in 0..rank {
        let row = uniform(rng, n);
        sum.add_outer(1.0, &row, &row);
    }
    sum
}

/// Constraints on some variables. A short normal goes on with zeros.
#[derive(Default)]
pub struct Conic {
    rows: Vec<Vec<f64>>,
    limits: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Conic {
    pub fn range(&mut self, normal: &[f64], lower: f64, upper: f64) {
        if lower == upper {
            self.row(normal, 1.0, upper);
            return self.cones.push(ZeroConeT(1));
        }
        for (sign, limit) in [(1.0, upper), (-1.0, lower)] {
            if limit.is_finite() {
                self.row(normal, sign, sign * limit);
                self.cones.push(NonnegativeConeT(1));
            }
        }
    }

    /// The first of the affine functions `normal · x + constant` is at least the norm of the
    /// others.
    pub fn cone(&mut self, functions: &[(Vec<f64>, f64)]) {
        functions.iter().for_each(|(normal, constant)| self.row(normal, -1.0, *constant));
        self.cones.push(SecondOrderConeT(functions.len()));
    }

    pub fn minimize(&self, gradient: &[f64], hessian: &Matrix) -> DefaultSolution<f64> {
        let n = gradient.len();
        let padded = |row: &[f64]| (0..n).map(|j| *row.get(j).unwrap_or(&0.0)).collect::<Vec<_>>();
        let square: Vec<_> =
            (0..n).map(|i| padded(if i < hessian.rows() { hessian.row(i) } else { &[] })).collect();
        let rows: Vec<_> = self.rows.iter().map(|row| padded(row)).collect();
        let rows = if rows.is_empty() { CscMatrix::zeros((0, n)) } else { CscMatrix::from(&rows) };
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let hessian = CscMatrix::from(&square).to_triu();
        let mut solver =
            DefaultSolver::new(&hessian, gradient, &rows, &self.limits, &self.cones, settings)
                .unwrap();
        solver.solve();
        solver.solution
    }

    fn row(&mut self, normal: &[f64], sign: f64, limit: f64) {
        self.rows.push(normal.iter().map(|a| sign * a).collect());
        self.limits.push(limit);
    }
}
