//! Seeded structured problems, and their solution as cone programs.

use std::sync::Arc;

use clarabel::solver::SolverStatus;
use poised_linalg::{Matrix, vector};
use poised_subproblem::{Convex, Outer, Polytope, Quadratics, StructuredModel};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use crate::conic::{Conic, INF, gram, uniform};

/// `Σ max(0, cᵢ)`, which the solvers know by its subgradients alone.
#[derive(Debug)]
struct Hinge;

impl Convex for Hinge {
    fn value(&self, c: &[f64]) -> f64 {
        c.iter().map(|c| c.max(0.0)).sum()
    }

    fn subgradient(&self, c: &[f64], v: &mut [f64]) {
        v.iter_mut().zip(c).for_each(|(v, c)| *v = f64::from(*c > 0.0));
    }
}

#[derive(Clone)]
pub struct Case {
    pub models: Quadratics,
    pub smooth: bool,
    pub outer: Option<Outer>,
    pub ranges: Vec<(f64, f64)>,
    pub walls: Polytope,
    pub radius: f64,
}

impl Case {
    /// The kinds of `h` take turns with the seed. The Hessians have entries up to `bend`, and the
    /// constraints miss their ranges by up to `miss`.
    pub fn random(rng: &mut Rng, seed: u64, bend: f64, miss: f64) -> Self {
        use Outer::{Custom, L1, L2, Max, MaxAbs, Squares, Violation};
        let outers = [Max, MaxAbs, Violation, L1, L2, Squares, Custom(Arc::new(Hinge))];
        let outer = outers.get(seed as usize % 8).cloned();
        let (n, smooth) = (rng.random_range(1..7), outer.is_none() || rng.random());
        let first = usize::from(smooth) + if outer.is_some() { rng.random_range(1..12) } else { 0 };
        let outputs = first + rng.random_range(0..=n.min(3));
        let mut models = Quadratics::default();
        models.reset_linear(outputs, n);
        let size = [0.01, 0.3, 3.0][rng.random_range(0..3)];
        for i in 0..outputs {
            models.values_mut()[i] = size * rng.random_range(-1.0..1.0);
            models.gradient_mut(i).copy_from_slice(&uniform(rng, n));
            if bend > 0.0 {
                let hessian = models.hessian_mut(i);
                vector::add_scaled(hessian, bend, gram(rng, n, 2).as_slice());
                vector::add_scaled(hessian, -bend, gram(rng, n, 2).as_slice());
            }
        }
        let range = |value: &f64| {
            let at = value + miss * rng.random_range(-1.0..1.0);
            [(at, at), (-INF, at), (at, INF), (at - 0.1, at + 0.2)][rng.random_range(0..4)]
        };
        let ranges = models.values()[first..].iter().map(range).collect();
        let mut walls = Polytope::new(n);
        for _ in 0..rng.random_range(0..4) {
            walls.push(&uniform(rng, n), rng.random_range(-0.2..0.5_f64).max(0.0)).unwrap();
        }
        Self { models, smooth, outer, ranges, walls, radius: rng.random_range(0.3..2.0) }
    }

    pub fn model(&self) -> StructuredModel<'_> {
        let model = StructuredModel::new(&self.models).smooth(self.smooth);
        model.outer(self.outer.as_ref()).ranges(&self.ranges)
    }

    pub fn origin(&self) -> Vec<f64> {
        vec![0.0; self.models.dimension()]
    }

    pub fn components(&self) -> std::ops::Range<usize> {
        usize::from(self.smooth)..self.models.outputs() - self.ranges.len()
    }

    pub fn values(&self, step: &[f64]) -> Vec<f64> {
        let values = self.models.values().iter().enumerate();
        values.map(|(i, value)| value + self.models.change(i, step)).collect()
    }

    /// The objective and the violation.
    pub fn at(&self, step: &[f64]) -> (f64, f64) {
        let values = self.values(step);
        (self.model().objective(&values), self.model().violation(&values))
    }

    pub fn assert_within_walls(&self, step: &[f64]) {
        for (normal, limit) in self.walls.walls() {
            let excess = vector::dot(normal, step) - limit;
            assert!(excess <= 1e-12 * self.radius * vector::norm(normal), "{excess:e}");
        }
    }

    /// Adds to the walls and `conic`'s own rows the linearized ranges, widened by variable `n + 1`
    /// at a cost of `penalty` if there is one. Then minimizes, with `h` as variable `n`.
    pub fn oracle(&self, mut conic: Conic, hessian: &Matrix, penalty: Option<f64>) -> Option<f64> {
        let (n, c) = (self.models.dimension(), self.models.values());
        let mut cost = vec![0.0; n + 2 + self.components().len()];
        (cost[n], cost[n + 1]) = (1.0, penalty.unwrap_or(0.0));
        if self.smooth {
            cost[..n].copy_from_slice(self.models.gradients().row(0));
        }
        self.walls.walls().for_each(|(normal, limit)| conic.range(normal, -INF, limit));
        conic.range(&self.row(0, 0.0, n + 1, 1.0), 0.0, penalty.map_or(0.0, |_| INF));
        for (i, (lower, upper)) in (self.components().end..).zip(&self.ranges) {
            conic.range(&self.row(i, 1.0, n + 1, 1.0), lower - c[i], INF);
            conic.range(&self.row(i, 1.0, n + 1, -1.0), -INF, upper - c[i]);
        }
        self.add_epigraph(&mut conic);
        let solution = conic.minimize(&cost, hessian);
        let constant = if self.smooth { c[0] } else { 0.0 };
        (solution.status == SolverStatus::Solved).then_some(solution.obj_val + constant)
    }

    pub fn ball(&self, radius: f64) -> Conic {
        let mut functions = vec![(Vec::new(), radius)];
        let axes = Matrix::identity(self.models.dimension());
        functions.extend(axes.iter_rows().map(|axis| (axis.to_vec(), 0.0)));
        let mut conic = Conic::default();
        conic.cone(&functions);
        conic
    }

    /// `sign` times a gradient, with one more entry.
    fn row(&self, output: usize, sign: f64, variable: usize, entry: f64) -> Vec<f64> {
        let mut row: Vec<_> =
            self.models.gradients().row(output).iter().map(|g| sign * g).collect();
        row.resize(variable, 0.0);
        row.push(entry);
        row
    }

    fn add_epigraph(&self, conic: &mut Conic) {
        let (n, c) = (self.models.dimension(), self.models.values());
        let level = |constant| (self.row(0, 0.0, n, 1.0), constant);
        let lines = |k| self.components().map(move |i| (self.row(i, k, n, 0.0), k * c[i]));
        let (signs, summed): (&[f64], _) = match &self.outer {
            None => return conic.range(&level(0.0).0, 0.0, 0.0),
            Some(Outer::L2) => {
                return conic.cone(&[vec![level(0.0)], lines(1.0).collect()].concat());
            }
            // t ≥ ‖c‖² is t + 1 ≥ ‖(t − 1, 2c)‖.
            Some(Outer::Squares) => {
                return conic.cone(&[vec![level(1.0), level(-1.0)], lines(2.0).collect()].concat());
            }
            Some(Outer::Max) => (&[1.0], false),
            Some(Outer::MaxAbs) => (&[1.0, -1.0], false),
            Some(Outer::Violation) => (&[1.0, 0.0], false),
            Some(Outer::L1) => (&[1.0, -1.0], true),
            Some(_) => (&[1.0, 0.0], true),
        };
        for (k, i) in self.components().enumerate() {
            for &sign in signs {
                let variable = if summed { n + 2 + k } else { n };
                conic.range(&self.row(i, sign, variable, -1.0), -INF, -sign * c[i]);
            }
        }
        if summed {
            let mut sum = self.row(0, 0.0, n, -1.0);
            sum.push(0.0);
            sum.extend(self.components().map(|_| 1.0));
            conic.range(&sum, 0.0, 0.0);
        }
    }
}
