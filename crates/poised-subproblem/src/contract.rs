//! The postconditions of a step, for debug assertions.
//!
//! Each check fails only on a clear breach. It allocates nothing and calls none of the user's code.

use std::ops::Range;

use poised_linalg::{View, vector};

use crate::Polytope;

/// The relative tolerance of the checks. It is about a million ulps, since a step is the sum of
/// many moves, each of which sums over the variables.
const ROUNDING: f64 = 1e-10;

/// The magnitudes that are checked: a product of three of them neither overflows nor underflows.
pub(crate) const ORDINARY: Range<f64> = 1e-100..1e100;

/// The error allowed to terms of this size. Nothing is checked at an extreme size.
fn allowance(size: f64) -> f64 {
    if ORDINARY.contains(&size) { ROUNDING * size } else { f64::INFINITY }
}

/// False if either is NaN.
fn exceeds(error: f64, allowed: f64) -> bool {
    error > allowed
}

/// Whether two values are equal, to the rounding of terms of this size.
pub(crate) fn agree(a: f64, b: f64, size: f64) -> bool {
    !exceeds((a - b).abs(), allowance(size))
}

/// `‖s‖ ≤ radius`, and `s` is finite.
pub(crate) fn in_ball(step: &[f64], radius: f64) -> bool {
    vector::all_finite(step) && !exceeds(vector::norm(step) - radius, allowance(radius))
}

/// `lower ≤ s ≤ upper`, exactly.
pub(crate) fn in_box(step: &[f64], lower: &[f64], upper: &[f64]) -> bool {
    step.iter().enumerate().all(|(i, s)| !exceeds(lower[i], *s) && !exceeds(*s, upper[i]))
}

/// `sᵀGs ≤ radius²`, from the upper triangle of the shape `G`. `map` is the `W` with `WᵀGW = I`.
/// Errors grow with `κ²`, where `κ = Σ √Gᵢᵢ ‖Wᵢ‖` measures how far `G` is from diagonal.
pub(crate) fn in_ellipsoid(step: &[f64], shape: View<'_>, map: View<'_>, radius: f64) -> bool {
    let (n, mut square, mut kappa) = (step.len(), 0.0, 0.0);
    for i in 0..n {
        let beside: f64 = (i + 1..n).map(|j| shape.at(i, j) * (step[j] / radius)).sum();
        square += step[i] / radius * (shape.at(i, i) * (step[i] / radius) + 2.0 * beside);
        kappa += shape.at(i, i).sqrt() * (0..n).fold(0.0, |sum: f64, j| sum.hypot(map.at(i, j)));
    }
    let is_ordinary =
        ORDINARY.contains(&radius) && (0..n).all(|i| ORDINARY.contains(&shape.at(i, i)));
    !is_ordinary || !exceeds(square - 1.0, ROUNDING * kappa * kappa)
}

/// `normal · s ≤ max(limit, 0)` for each wall, to the rounding of a path within the radius.
pub(crate) fn within_walls(step: &[f64], walls: &Polytope, radius: f64) -> bool {
    walls.walls().all(|(normal, limit)| {
        let length = vector::norm(normal);
        let height: f64 = normal.iter().zip(step).map(|(a, s)| a / length * s).sum();
        !ORDINARY.contains(&length) || !exceeds(height - limit.max(0.0) / length, allowance(radius))
    })
}

/// The decrease is finite and not negative. It equals `−(g·s + sᵀHs / 2)` if `H` is given and is
/// symmetric, to the rounding of that sum anywhere within `reach`.
pub(crate) fn predicts(
    decrease: f64,
    (gradient, hessian): (&[f64], Option<View<'_>>),
    step: &[f64],
    reach: f64,
) -> bool {
    let is_decrease = (0.0..=f64::MAX).contains(&decrease);
    let Some(hessian) = hessian else { return is_decrease };
    let (mut change, mut curvature, mut is_symmetric) = (0.0, 0.0, true);
    for (i, s) in step.iter().enumerate() {
        let mut slope = gradient[i];
        for (j, other) in step.iter().enumerate() {
            let entry = hessian.at(i, j);
            slope += 0.5 * entry * other;
            curvature += entry.abs();
            is_symmetric &= entry == hessian.at(j, i);
        }
        change += slope * s;
    }
    let is_checked = is_symmetric && ORDINARY.contains(&reach);
    let terms = reach * (vector::norm(gradient) + curvature * reach);
    is_decrease && (!is_checked || agree(decrease, -change, terms))
}

#[cfg(test)]
mod tests {
    use poised_linalg::Matrix;

    use super::*;

    /// Far above rounding, and far below what a test of convergence would notice.
    const OFF: f64 = 1.0 + 1e-7;

    #[test]
    fn a_step_just_outside_its_region_is_caught() {
        let mut walls = Polytope::new(2);
        walls.push(&[2.0, 0.0], 6.0).unwrap();
        let shape = View::new(&[4.0, 0.0, 0.0, 4.0], 2, 2);
        let map = View::new(&[0.5, 0.0, 0.0, 0.5], 2, 2);
        for (step, is_inside) in [([3.0, 4.0], true), ([3.0 * OFF, 4.0], false)] {
            assert_eq!(in_ball(&step, 5.0), is_inside);
            assert_eq!(in_box(&step, &[0.0; 2], &[3.0, 4.0]), is_inside);
            assert_eq!(in_ellipsoid(&step, shape, map, 10.0), is_inside);
            assert_eq!(within_walls(&step, &walls, 5.0), is_inside);
        }
        assert!(!in_ball(&[f64::NAN], 1.0));
    }

    #[test]
    fn a_wrong_decrease_is_caught() {
        let hessian = Matrix::from_rows(&[[-2.0, 0.0], [0.0, 1.0]]).unwrap();
        let model = (&[0.0, 9.0][..], Some(hessian.view()));
        assert!(predicts(38.5, model, &[4.0, -3.0], 5.0));
        for decrease in [38.5 * OFF, 38.5 / OFF, f64::NAN, f64::INFINITY] {
            assert!(!predicts(decrease, model, &[4.0, -3.0], 5.0));
        }
        assert!(!predicts(-9.5, model, &[0.0, 1.0], 1.0));
    }
}
