//! Seeded models, and what every step must satisfy.

use poised_linalg::{Matrix, SymmetricEigen, vector};
use poised_subproblem::Polytope;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::{RngExt, SeedableRng};

use crate::conic::{Conic, INF, gram, uniform};

/// A generator for each seed below `count`, with a number of variables.
pub fn cases(count: u64) -> impl Iterator<Item = (u64, Rng, usize)> {
    (0..count).map(|seed| {
        let mut rng = Rng::seed_from_u64(seed);
        let n = rng.random_range(1..if seed % 16 == 0 { 30 } else { 8 });
        (seed, rng, n)
    })
}

pub fn power(rng: &mut Rng, exponents: std::ops::Range<f64>) -> f64 {
    10f64.powf(rng.random_range(exponents))
}

pub fn scaled(x: &[f64], factor: f64) -> Vec<f64> {
    x.iter().map(|x| x * factor).collect()
}

pub fn product(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    matrix.iter_rows().map(|row| vector::dot(row, x)).collect()
}

pub fn eigen(matrix: &Matrix) -> SymmetricEigen {
    let mut eigen = SymmetricEigen::default();
    eigen.factorize(matrix.view()).unwrap();
    eigen
}

#[derive(Clone, Debug)]
pub struct Model {
    pub g: Vec<f64>,
    pub h: Matrix,
}

impl Model {
    /// The model with these eigenvalues and these components of the gradient, in random axes.
    pub fn rotated(rng: &mut Rng, values: &[f64], weights: &[f64]) -> Self {
        let n = values.len();
        let axes = eigen(&gram(rng, n, n)).vectors().clone();
        let entry = |i, j| (0..n).map(|k| values[k] * (axes[(k, i)] * axes[(k, j)])).sum();
        let mut g = vec![0.0; n];
        axes.mul_transposed_vec(weights, &mut g);
        Self { g, h: Matrix::from_fn(n, n, entry) }
    }

    /// Positive semidefinite, of any rank.
    pub fn convex(rng: &mut Rng, n: usize) -> Self {
        let rank = rng.random_range(0..=2 * n);
        Self { g: uniform(rng, n), h: gram(rng, n, rank) }
    }

    pub fn definite(rng: &mut Rng, n: usize) -> Self {
        let values: Vec<f64> = (0..n).map(|_| power(rng, -1.0..1.0)).collect();
        let weights = uniform(rng, n);
        Self::rotated(rng, &values, &weights)
    }

    /// Convex or not, and now and then with no gradient.
    pub fn any(rng: &mut Rng, n: usize) -> Self {
        if rng.random_bool(0.25) {
            return Self::convex(rng, n);
        }
        let size = if rng.random_bool(0.05) { 0.0 } else { power(rng, -2.0..1.0) };
        let (values, weights) = (uniform(rng, n), scaled(&uniform(rng, n), size));
        Self::rotated(rng, &values, &weights)
    }

    pub fn times(&self, factor: f64) -> Self {
        let n = self.g.len();
        Self {
            g: scaled(&self.g, factor),
            h: Matrix::from_fn(n, n, |i, j| factor * self.h[(i, j)]),
        }
    }

    pub fn slope(&self, s: &[f64]) -> Vec<f64> {
        product(&self.h, s).iter().zip(&self.g).map(|(a, b)| a + b).collect()
    }

    pub fn decrease(&self, s: &[f64]) -> f64 {
        -vector::dot(&self.g, s) - 0.5 * vector::dot(s, &product(&self.h, s))
    }

    /// A bound on the gradient's terms at `s`, by which rounding is judged.
    pub fn size(&self, s: &[f64]) -> f64 {
        vector::norm(&self.g) + vector::norm(self.h.as_slice()) * vector::norm(s)
    }

    /// The largest decrease at `t · direction` for `t` in `[0, end]`.
    pub fn best_along(&self, direction: &[f64], end: f64) -> f64 {
        let bend = vector::dot(direction, &product(&self.h, direction));
        let t = if bend > 0.0 { end.min(-vector::dot(&self.g, direction) / bend) } else { end };
        self.decrease(&scaled(direction, t))
    }

    /// The step lies in the ball, and the decrease is the model's.
    #[track_caller]
    pub fn check(&self, s: &[f64], radius: f64, decrease: f64, seed: u64) {
        assert!(vector::norm(s) <= radius * (1.0 + 1e-13), "seed {seed}: {s:?} outside {radius}");
        let (actual, rounding) = (self.decrease(s), 1e-11 * self.size(s) * vector::norm(s));
        assert!(decrease >= 0.0, "seed {seed}: {decrease}");
        assert!((decrease - actual).abs() <= rounding, "seed {seed}: {decrease} for {actual}");
    }

    /// The largest decrease of a convex model, by Clarabel.
    pub fn conic_decrease(&self, radius: f64, walls: &Polytope) -> f64 {
        let mut conic = Conic::default();
        for (normal, limit) in unit_walls(walls) {
            conic.range(&normal, -INF, limit);
        }
        add_ellipsoid(&mut conic, &Matrix::identity(self.g.len()), radius);
        -conic.minimize(&self.g, &self.h).obj_val
    }
}

/// Adds `‖root · s‖ ≤ radius`.
pub fn add_ellipsoid(conic: &mut Conic, root: &Matrix, radius: f64) {
    let rows = root.iter_rows().map(|row| (row.to_vec(), 0.0));
    conic.cone(&std::iter::once((vec![], radius)).chain(rows).collect::<Vec<_>>());
}

pub fn unit_walls(walls: &Polytope) -> impl Iterator<Item = (Vec<f64>, f64)> {
    walls.walls().filter(|(normal, _)| vector::norm(normal) > 0.0).map(|(normal, limit)| {
        let length = vector::norm(normal);
        (scaled(normal, 1.0 / length), limit / length)
    })
}

/// Walls of all lengths: through the origin or not, repeated, opposite, dependent or empty.
pub fn degenerate_walls(rng: &mut Rng, n: usize) -> Polytope {
    let mut walls = Polytope::new(n);
    let mut normals = vec![uniform(rng, n)];
    let through_origin = rng.random_range(0.0..0.8);
    for _ in 0..rng.random_range(0..=3 * n) {
        let [a, b] = [(); 2].map(|()| &normals[rng.random_range(0..normals.len())]);
        let normal = match rng.random_range(0..12) {
            0 => a.clone(),
            1 | 2 => scaled(a, -1.0),
            3 => a.iter().zip(b).map(|(a, b)| a + b).collect(),
            4 => (0..n).map(|_| f64::from(rng.random_range(-1..=1))).collect(),
            _ => uniform(rng, n),
        };
        let limit = match rng.random_bool(through_origin) {
            true if rng.random_bool(0.1) => 1e-9,
            true => 0.0,
            false => rng.random_range(0.0..1.0),
        };
        let length = power(rng, -8.0..8.0);
        walls.push(&scaled(&normal, length), limit * length).unwrap();
        normals.push(normal);
    }
    walls
}

/// Lower and upper bounds round 0, some of them 0 and some as far as `far`.
pub fn random_box(rng: &mut Rng, n: usize, far: f64) -> (Vec<f64>, Vec<f64>) {
    let mut side = |sign: f64| -> Vec<f64> {
        let mut bound = || [0.0, far, rng.random(), rng.random()][rng.random_range(0..4)];
        (0..n).map(|_| sign * bound()).collect()
    };
    (side(-1.0), side(1.0))
}

pub fn box_walls(lower: &[f64], upper: &[f64]) -> Polytope {
    let mut walls = Polytope::new(lower.len());
    for (i, axis) in Matrix::identity(lower.len()).iter_rows().enumerate() {
        for (sign, bound) in [(-1.0, lower[i]), (1.0, upper[i])] {
            if bound.is_finite() {
                walls.push(&scaled(axis, sign), bound.abs()).unwrap();
            }
        }
    }
    walls
}

/// Each variable is exactly on a bound, or clearly between its bounds.
#[track_caller]
pub fn check_box(s: &[f64], lower: &[f64], upper: &[f64], seed: u64) {
    for ((s, lower), upper) in s.iter().zip(lower).zip(upper) {
        let gap = (s - lower).min(upper - s);
        assert!(gap == 0.0 || gap > 1e-14 * s.abs(), "seed {seed}: {s} in [{lower}, {upper}]");
    }
}
