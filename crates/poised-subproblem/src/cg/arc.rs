//! Conjugate gradients along great circles of the sphere.

use poised_linalg::vector;

use super::search::{Search, Vectors};
use super::{Bounds, Settings, curvature};
use crate::circle::{Arc, turn};
use crate::error::StepError;
use crate::line::Parabola;
use crate::scaling::norm;

/// If the gradient's tangential part is below this fraction of its radial part, it is mostly
/// rounding.
const LEAST_TANGENT: f64 = 1e-8;

/// The least `t ≤ 1` at which the arc meets a bound, with the variable and the bound.
fn first_bound(
    bounds: Bounds<'_>,
    s: &[f64],
    w: &[f64],
    scale: f64,
) -> (f64, Option<(usize, f64)>) {
    let mut first = (1.0, None);
    for (i, (s, w)) in s.iter().zip(w).enumerate() {
        for (sign, bound) in [(1.0, bounds.upper[i]), (-1.0, bounds.lower[i])] {
            // The least root of (u + s) t² − 2 w t + (u − s).
            let (u, s, w) = (sign * bound, sign * s, sign * scale * w);
            let discriminant = w * w - (u - s) * (u + s);
            if discriminant > 0.0 && u - s < first.0 * (w + discriminant.sqrt()) {
                first = ((u - s) / (w + discriminant.sqrt()), Some((i, bound)));
            }
        }
    }
    first
}

impl Search<'_> {
    /// Rotates the free variables' part of the step, which `other` holds, keeping its length.
    pub(super) fn turn_on_sphere(
        &mut self,
        gradient: &[f64],
        settings: Settings,
    ) -> Result<(), StepError> {
        // The tangent is computed from `g·s`. If that underflows, a rotation would leave the
        // sphere.
        if self.decrease < f64::MIN_POSITIVE {
            return Ok(());
        }
        let mut previous = f64::INFINITY;
        for _ in 0..settings.boundary_steps {
            if previous == f64::INFINITY {
                self.split_off_free_part(gradient)?;
            }
            let length = norm(&self.v.other);
            self.update_residual();
            let Vectors { residual, other, .. } = self.v;
            let outward = vector::dot(residual, other) / length;
            residual.iter_mut().zip(other.iter()).for_each(|(r, s)| *r -= outward * (s / length));
            let slope = norm(residual);
            if slope <= self.negligible_slope(settings).max(LEAST_TANGENT * outward.abs())
                || slope.is_nan()
            {
                break;
            }
            self.conjugate(slope, slope / previous);
            let before = self.decrease;
            if self.follow_arc(length)? {
                previous = f64::INFINITY;
            } else if self.decrease - before <= settings.min_gain * self.decrease {
                break;
            } else {
                previous = slope;
            }
        }
        Ok(())
    }

    fn split_off_free_part(&mut self, model_gradient: &[f64]) -> Result<(), StepError> {
        let Vectors { other, other_product, free, gradient, .. } = self.v;
        vector::collect(other, self.step.iter().zip(free.iter()).map(|(s, free)| s * free));
        if other == self.step {
            vector::collect(other_product, gradient.iter().zip(model_gradient).map(|(a, b)| a - b));
        } else {
            curvature(self.hessian, other, other_product)?;
        }
        Ok(())
    }

    /// Moves to the lowest point of the arc, and returns whether that is at a bound.
    fn follow_arc(&mut self, length: f64) -> Result<bool, StepError> {
        let Vectors { other, other_product, direction, product, gradient, free, .. } = self.v;
        let outward = vector::dot(direction, other) / length;
        vector::add_scaled(direction, -outward / length, other);
        let scale = length / norm(direction);
        let bend = curvature(self.hessian, direction, product)?;
        let arc = Arc {
            radial: Parabola::along(gradient, other, other_product),
            tangent: Parabola {
                slope: scale * vector::dot(gradient, direction),
                curvature: scale * (scale * bend),
            },
            mixed: scale * vector::dot(other, product),
        };
        let (end, stop) =
            self.bounds.map_or((1.0, None), |bounds| first_bound(bounds, other, direction, scale));
        let t = arc.lowest(end);
        let (drop, sin) = turn(t);
        for i in 0..other.len() {
            let shift = drop * other[i] + sin * scale * direction[i];
            let change = drop * other_product[i] + sin * scale * product[i];
            // The direction turns with the step, so that it stays a tangent.
            direction[i] += drop * direction[i] - sin / scale * other[i];
            self.step[i] += shift;
            other[i] += shift;
            gradient[i] += change;
            other_product[i] += change;
        }
        self.decrease -= arc.at(t);
        let stop = stop.filter(|_| t == end);
        if let Some((i, bound)) = stop {
            (self.step[i], free[i]) = (bound, 0.0);
        }
        self.clamp();
        Ok(stop.is_some())
    }
}
