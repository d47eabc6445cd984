//! Kernels on slices. Two slices that meet must have the same length, which debug builds check.

use std::ops::Range;

use crate::simd::{self, WORTHWHILE, slices};

/// A sum of squares in this range has not overflowed, and no square that underflowed would count.
const SAFE_SQUARES: Range<f64> = 1e-280..1e280;

/// `a · b`.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    if a.len() < WORTHWHILE { a.iter().zip(b).map(|(a, b)| a * b).sum() } else { slices::dot(a, b) }
}

/// `y += factor · x`.
#[inline]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    debug_assert_eq!(y.len(), x.len());
    if y.len() < WORTHWHILE {
        y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
    } else {
        slices::add_scaled(y, factor, x);
    }
}

/// `y = x`, avoiding a call of `memcpy` for the shortest slices.
#[inline]
fn copy(y: &mut [f64], x: &[f64]) {
    match (y, x) {
        ([], []) => {}
        ([y], [x]) => *y = *x,
        ([y0, y1], [x0, x1]) => (*y0, *y1) = (*x0, *x1),
        (y, x) => y.copy_from_slice(x),
    }
}

/// `x *= factor`.
#[inline]
pub fn scale(x: &mut [f64], factor: f64) {
    if x.len() < WORTHWHILE {
        x.iter_mut().for_each(|x| *x *= factor)
    } else {
        slices::scale(x, factor)
    }
}

/// The Euclidean norm, without overflow or underflow in the squares.
#[inline]
pub fn norm(x: &[f64]) -> f64 {
    let squares = dot(x, x);
    if SAFE_SQUARES.contains(&squares) || squares.is_nan() {
        squares.sqrt()
    } else {
        rescaled_norm(x)
    }
}

#[cold]
fn rescaled_norm(x: &[f64]) -> f64 {
    let largest = max_abs(x);
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * x.iter().map(|x| (x / largest).powi(2)).sum::<f64>().sqrt()
}

/// `‖a − b‖²`.
#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    if a.len() < WORTHWHILE {
        a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
    } else {
        let mut square = [0.0];
        simd::rows::squared_distances(simd::Rows { entries: a, stride: 0 }, b, &mut square);
        square[0]
    }
}

/// The largest entry in size, passing over NaN; 0 for an empty slice.
#[inline]
pub fn max_abs(x: &[f64]) -> f64 {
    if x.len() >= WORTHWHILE {
        return slices::max_abs(x);
    }
    x.iter().fold(0.0, |largest, x| if x.abs() > largest { x.abs() } else { largest })
}

/// The index of the first largest value, passing over NaN.
#[inline]
pub fn argmax(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    let mut values = values.into_iter().enumerate();
    let first = values.find(|(_, value)| !value.is_nan())?;
    Some(values.fold(first, |best, next| if next.1 > best.1 { next } else { best }).0)
}

/// Whether no entry is NaN or infinite.
#[inline]
pub fn all_finite(x: &[f64]) -> bool {
    if x.len() < WORTHWHILE { x.iter().all(|x| x.is_finite()) } else { slices::all_finite(x) }
}

/// Makes `scratch` hold `len` zeros, in the storage that it has.
#[inline]
pub fn reset(scratch: &mut Vec<f64>, len: usize) {
    scratch.clear();
    scratch.resize(len, 0.0);
}

/// Makes `scratch` hold `values`, in the storage that it has.
#[inline]
pub fn assign(scratch: &mut Vec<f64>, values: &[f64]) {
    if scratch.len() == values.len() {
        return copy(scratch, values);
    }
    scratch.clear();
    scratch.extend_from_slice(values);
}

/// Makes `scratch` hold the items of `values`, in the storage that it has.
#[inline]
pub fn collect(scratch: &mut Vec<f64>, values: impl IntoIterator<Item = f64>) {
    scratch.clear();
    scratch.extend(values);
}
