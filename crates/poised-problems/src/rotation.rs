//! Seeded orthogonal maps.

use std::f64::consts::PI;

use rand::{RngExt, rngs::Xoshiro256PlusPlus, seq::SliceRandom};

/// A product of plane rotations: dense as a matrix, yet O(n log n) to store and to apply.
pub(crate) struct Rotation(Vec<Plane>);

struct Plane {
    i: usize,
    j: usize,
    sin: f64,
    cos: f64,
}

impl Rotation {
    pub(crate) fn random(n: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        // A round at most doubles how many variables each one is mixed with, so at least log₂ n
        // rounds are needed.
        let rounds = 4 * (n.max(1).ilog2() + 1);
        let mut order: Vec<usize> = (0..n).collect();
        let mut planes = Vec::new();
        for _ in 0..rounds {
            order.shuffle(rng);
            for pair in order.chunks_exact(2) {
                let (sin, cos) = rng.random_range(-PI..PI).sin_cos();
                planes.push(Plane { i: pair[0], j: pair[1], sin, cos });
            }
        }
        Self(planes)
    }

    /// Returns `Q x`.
    pub(crate) fn apply(&self, mut x: Vec<f64>) -> Vec<f64> {
        for &Plane { i, j, sin, cos } in &self.0 {
            (x[i], x[j]) = (cos * x[i] - sin * x[j], sin * x[i] + cos * x[j]);
        }
        x
    }

    /// Returns `Qᵀ x`.
    pub(crate) fn undo(&self, mut x: Vec<f64>) -> Vec<f64> {
        for &Plane { i, j, sin, cos } in self.0.iter().rev() {
            (x[i], x[j]) = (cos * x[i] + sin * x[j], cos * x[j] - sin * x[i]);
        }
        x
    }
}
