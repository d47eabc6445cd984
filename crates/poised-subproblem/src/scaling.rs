//! Changes of units by powers of two, which round nothing.

use std::ops::Range;

use poised_linalg::{Matrix, View, vector};

use crate::arguments::{check_radius, check_shapes};
use crate::error::StepError;

/// The entries that a norm sums at a time, so that a rescaled copy of them fits on the stack.
const PIECE: usize = 128;
/// A power of two up to this exponent is a normal number, and so is its reciprocal.
const SAFE_EXPONENT: i32 = 1000;
/// A sum of squares in this range has not overflowed, and underflow has not changed its last bit.
const SAFE_SQUARES: Range<f64> = 1e-250..1e250;
/// The relative error of a term of `sᵀHs`: the rounding of the entry and of its products.
const TERM_NOISE: f64 = 2.0 * f64::EPSILON;

/// `⌊log₂ |x|⌋` for a normal number, and −1023 for a smaller one.
#[inline]
pub(crate) fn exponent(x: f64) -> i32 {
    ((x.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

/// Three powers of two whose product is `2ᵉ`, which may itself be out of range.
#[inline]
fn factors(e: i32) -> [f64; 3] {
    let e = e.clamp(-3 * SAFE_EXPONENT, 3 * SAFE_EXPONENT);
    [e / 3, e / 3, e - 2 * (e / 3)].map(|e| f64::from_bits(((e + 1023) as u64) << 52))
}

/// `x · 2ᵉ`.
#[inline]
pub(crate) fn shifted(x: f64, e: i32) -> f64 {
    let [a, b, c] = factors(e);
    x * a * b * c
}

/// `x *= 2ᵉ`.
#[inline]
pub(crate) fn shift(x: &mut [f64], e: i32) {
    match e {
        0 => {}
        _ if e.abs() <= SAFE_EXPONENT => vector::scale(x, shifted(1.0, e)),
        _ => factors(e).into_iter().for_each(|factor| vector::scale(x, factor)),
    }
}

/// The Euclidean norm. Scaling `x` by a power of two scales it exactly, at any size.
#[inline]
pub(crate) fn norm(x: &[f64]) -> f64 {
    let squares = if x.len() <= PIECE { vector::dot(x, x) } else { squares_by_pieces(x) };
    if SAFE_SQUARES.contains(&squares) { squares.sqrt() } else { rescaled_norm(x) }
}

fn squares_by_pieces(x: &[f64]) -> f64 {
    x.chunks(PIECE).map(|piece| vector::dot(piece, piece)).sum()
}

/// Sums the same pieces in the same order as [`norm`], so that it rounds in the same way.
#[cold]
fn rescaled_norm(x: &[f64]) -> f64 {
    let e = exponent(vector::max_abs(x)).clamp(-SAFE_EXPONENT, SAFE_EXPONENT);
    let mut buffer = [0.0; PIECE];
    let squares = x.chunks(PIECE).map(|piece| {
        let scaled = &mut buffer[..piece.len()];
        scaled.copy_from_slice(piece);
        vector::scale(scaled, shifted(1.0, -e));
        vector::dot(scaled, scaled)
    });
    shifted(squares.sum::<f64>().sqrt(), e)
}

/// The largest entry in size, or `None` if one is not finite.
fn finite_size(x: &[f64]) -> Option<f64> {
    vector::all_finite(x).then(|| vector::max_abs(x))
}

/// A model and a ball, in units that bring the radius and the largest coefficient into `[1, 2)`.
#[derive(Clone, Debug, Default)]
pub(crate) struct UnitModel {
    pub(crate) gradient: Vec<f64>,
    pub(crate) hessian: Matrix,
    pub(crate) radius: f64,
    pub(crate) is_linear: bool,
    /// The exponents of the units of length and of value.
    pub(crate) length_unit: i32,
    pub(crate) value_unit: i32,
    product: Vec<f64>,
}

impl UnitModel {
    /// Checks a solver's arguments and takes them in.
    pub(crate) fn load(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        radius: f64,
        step: &[f64],
    ) -> Result<(), StepError> {
        let n = gradient.len();
        check_shapes(n, hessian, step)?;
        check_radius(radius)?;
        self.hessian.assign(hessian);
        vector::assign(&mut self.gradient, gradient);
        self.product.resize(n, 0.0);
        let not_finite = |argument| StepError::Invalid { argument, requirement: "finite" };
        let slope = finite_size(gradient).ok_or(not_finite("the gradient"))?;
        let curvature = finite_size(self.hessian.as_slice()).ok_or(not_finite("the Hessian"))?;
        let length = exponent(radius);
        let term = |size: f64, degree| (size > 0.0).then(|| exponent(size) + degree * length);
        let value = term(slope, 1).max(term(curvature, 2)).unwrap_or(0);
        shift(&mut self.gradient, length - value);
        shift(self.hessian.as_mut_slice(), 2 * length - value);
        self.radius = shifted(radius, -length);
        (self.length_unit, self.value_unit, self.is_linear) = (length, value, curvature == 0.0);
        Ok(())
    }

    /// The model's value at `step`, in these units.
    pub(crate) fn value(&mut self, step: &[f64]) -> f64 {
        self.hessian.mul_vec(step, &mut self.product);
        vector::dot(&self.gradient, step) + 0.5 * vector::dot(&self.product, step)
    }

    /// Whether rounding in `sᵀHs` could account for this decrease at `step`.
    pub(crate) fn is_noise(&self, decrease: f64, step: &[f64]) -> bool {
        let weigh = |row: &[f64]| row.iter().zip(step).map(|(h, s)| (h * s).abs()).sum::<f64>();
        let terms = self.hessian.iter_rows().zip(step).map(|(row, s)| weigh(row) * s.abs());
        // No entry reaches 2, which nearly always settles it in O(n).
        let bound = 2.0 * step.len() as f64 * vector::dot(step, step);
        decrease < TERM_NOISE * bound && decrease < TERM_NOISE * terms.sum::<f64>()
    }

    /// Takes `step` to the caller's units and returns its decrease. A step that rises becomes zero.
    pub(crate) fn finish(&mut self, step: &mut [f64]) -> f64 {
        let length = vector::norm(step);
        if length > self.radius {
            vector::scale(step, self.radius / length);
        }
        // The square of a step that is far shorter than the radius would underflow.
        let size = exponent(length);
        shift(step, -size);
        self.hessian.mul_vec(step, &mut self.product);
        let bend = shifted(0.5 * vector::dot(&self.product, step), size);
        let decrease = -(vector::dot(&self.gradient, step) + bend);
        if decrease > 0.0 {
            shift(step, size + self.length_unit);
            shifted(decrease, size + self.value_unit).min(f64::MAX)
        } else {
            step.fill(0.0);
            0.0
        }
    }
}
