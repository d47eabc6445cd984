//! The postcondition of a fresh factorization, for debug assertions.

use poised_linalg::{InterpolationSystem, Matrix, vector};

/// The identity's relative tolerance. To keep the system regular when points are nearly dependent,
/// the factorization raises the kernel's diagonal by up to a tenth of this.
const BLUR: f64 = 1e-4;
/// A point this many radii away swamps the constant term, so rounding may leave any error.
const FARTHEST: f64 = 1.0 / f64::EPSILON;

/// Checks the Lagrange identity `ℓⱼ(yᵢ) = δᵢⱼ`, in reusable storage. With a ridge it holds for the
/// kernel that includes the ridge.
///
/// It is not checked after updates, whose errors accumulate without bound. Callers watch
/// [`drift`](crate::Interpolation::drift) for that.
#[derive(Clone, Debug, Default)]
pub(crate) struct LagrangeIdentity {
    weights: Vec<f64>,
    tail: Vec<f64>,
    /// The point checked last.
    index: usize,
}

impl LagrangeIdentity {
    /// Checks one point's function at all points, in O(p²) work. Each call takes the next point.
    /// It passes where a point is too far, or the coefficients overflow.
    pub(crate) fn holds(
        &mut self,
        system: &InterpolationSystem,
        kernel: &Matrix,
        tail: &Matrix,
    ) -> bool {
        self.index = (self.index + 1) % system.len();
        if system.lagrange_coefficients(self.index, &mut self.weights, &mut self.tail).is_err() {
            return false;
        }
        let sizes = (vector::norm(&self.weights), vector::norm(&self.tail));
        let misses = |(i, (kernel, tail)): (usize, (&[f64], &[f64]))| {
            let value = vector::dot(kernel, &self.weights) + vector::dot(tail, &self.tail);
            let terms = vector::norm(kernel) * sizes.0 + vector::norm(tail) * sizes.1;
            (value - f64::from(i == self.index)).abs() > BLUR * terms
        };
        vector::max_abs(tail.as_slice()) > FARTHEST
            || !kernel.iter_rows().zip(tail.iter_rows()).enumerate().any(misses)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrices(points: [f64; 3]) -> (Matrix, Matrix) {
        let kernel = Matrix::from_fn(3, 3, |i, j| 0.5 * (points[i] * points[j]).powi(2));
        (kernel, Matrix::from_rows(&points.map(|x| [1.0, x])).unwrap())
    }

    #[test]
    fn the_factorization_of_other_points_is_caught() {
        let (kernel, tail) = matrices([0.0, 1.0, -1.0]);
        let (other_kernel, other_tail) = matrices([0.0, 1.01, -1.0]);
        let (mut system, mut identity) =
            (InterpolationSystem::default(), LagrangeIdentity::default());
        system.factorize(kernel.view(), tail.view(), 3).unwrap();
        assert!((0..3).all(|_| identity.holds(&system, &kernel, &tail)));
        assert!((0..3).all(|_| !identity.holds(&system, &other_kernel, &other_tail)));
    }
}
