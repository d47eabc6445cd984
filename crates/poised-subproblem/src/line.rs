//! The model and the ball along a line.

use poised_linalg::vector;

/// The model's change along a direction: `t · slope + t² · curvature / 2`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parabola {
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

impl Parabola {
    /// From the gradient, a direction, and the Hessian's product with the direction.
    pub(crate) fn along(gradient: &[f64], direction: &[f64], product: &[f64]) -> Self {
        Self { slope: vector::dot(gradient, direction), curvature: vector::dot(product, direction) }
    }

    pub(crate) fn at(self, t: f64) -> f64 {
        t * (self.slope + 0.5 * t * self.curvature)
    }

    /// Where a parabola that starts downhill stops falling, or infinity.
    pub(crate) fn lowest(self) -> f64 {
        if self.curvature > 0.0 { -self.slope / self.curvature } else { f64::INFINITY }
    }
}

/// The largest `t ≥ 0` with `‖from + t · direction‖ ≤ radius`. The direction is of order 1.
pub(crate) fn to_sphere(from: &[f64], direction: &[f64], radius: f64) -> f64 {
    if radius == f64::INFINITY || radius == 0.0 {
        return radius;
    }
    let squares = vector::dot(direction, direction);
    let (used, outward) = (vector::norm(from) / radius, vector::dot(from, direction) / radius);
    let room = ((1.0 - used) * (1.0 + used)).max(0.0);
    let root = (outward * outward + squares * room).sqrt();
    radius * if outward > 0.0 { room / (root + outward) } else { (root - outward) / squares }
}

/// Scales `x` to length 1, unless it has next to none, and returns the length that it had.
pub(crate) fn normalize(x: &mut [f64]) -> f64 {
    let length = crate::scaling::norm(x);
    if length < f64::MIN_POSITIVE {
        x.fill(0.0);
        return 0.0;
    }
    x.iter_mut().for_each(|x| *x /= length);
    length
}
