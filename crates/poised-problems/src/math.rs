//! Shorthand that keeps the formulas close to their printed form.

pub(crate) fn sq(x: f64) -> f64 {
    x * x
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The first `N` entries, to be named by a pattern.
pub(crate) fn first<const N: usize>(x: &[f64]) -> [f64; N] {
    std::array::from_fn(|i| x[i])
}

/// 1, 2, ..., `count`.
pub(crate) fn one_to(count: usize) -> impl Iterator<Item = f64> {
    (1..=count).map(|i| i as f64)
}

/// The pairs (i, xᵢ), with i counting from 1.
pub(crate) fn numbered(x: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    one_to(x.len()).zip(x.iter().copied())
}

/// `count` evenly spaced numbers, both ends included.
pub(crate) fn grid(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| from + (to - from) * i as f64 / (count - 1) as f64)
}

/// `pattern`, repeated to length `n`.
pub(crate) fn repeated(pattern: &[f64], n: usize) -> Vec<f64> {
    pattern.iter().copied().cycle().take(n).collect()
}

/// The largest value, or NaN if there is one: `f64::max` would hide a failed evaluation.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, |a, b| if b > a || b.is_nan() { b } else { a })
}
