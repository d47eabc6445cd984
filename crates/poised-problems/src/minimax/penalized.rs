//! Programs `min f` subject to `g ≤ 0`, recast as `max(f, f + 10 g₁, f + 10 g₂, ...)`.

use crate::math::{dot, first, sq};

fn penalized(f: f64, constraints: &[f64]) -> Vec<f64> {
    [f].into_iter().chain(constraints.iter().map(|g| f + 10.0 * g)).collect()
}

/// `Σ wᵢ (xᵢ − cᵢ)²`.
fn weighted_distance(x: &[f64], weights: &[f64], center: &[f64]) -> f64 {
    x.iter().zip(weights).zip(center).map(|((x, w), c)| w * sq(x - c)).sum()
}

pub(crate) fn ql(x: &[f64]) -> Vec<f64> {
    penalized(dot(x, x), &[4.0 - 4.0 * x[0] - x[1], 6.0 - x[0] - 2.0 * x[1]])
}

pub(crate) fn rosen_suzuki(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d] = first(x);
    let constraints = [
        dot(x, x) + a - b + c - d - 8.0,
        a * a + 2.0 * b * b + c * c + 2.0 * d * d - a - d - 10.0,
        a * a + b * b + c * c + 2.0 * a - b - d - 5.0,
    ];
    penalized(dot(x, x) + c * c - 5.0 * a - 5.0 * b - 21.0 * c + 7.0 * d, &constraints)
}

pub(crate) fn polak6(x: &[f64]) -> Vec<f64> {
    let u = x[0] - (x[3] + 1.0).powi(4);
    rosen_suzuki(&[u, x[1] - u.powi(4), x[2], x[3]])
}

pub(crate) fn wong1(x: &[f64]) -> Vec<f64> {
    let [x1, x2, x3, x4, x5, x6, x7] = first(x);
    let head = sq(x1 - 10.0) + 5.0 * sq(x2 - 12.0) + x3.powi(4) + 3.0 * sq(x4 - 11.0);
    let tail = 10.0 * x5.powi(6) + 7.0 * sq(x6) + x7.powi(4) - 4.0 * x6 * x7 - 10.0 * x6 - 8.0 * x7;
    let constraints = [
        2.0 * sq(x1) + 3.0 * x2.powi(4) + x3 + 4.0 * sq(x4) + 5.0 * x5 - 127.0,
        7.0 * x1 + 3.0 * x2 + 10.0 * sq(x3) + x4 - x5 - 282.0,
        23.0 * x1 + sq(x2) + 6.0 * sq(x6) - 8.0 * x7 - 196.0,
        4.0 * sq(x1) + sq(x2) - 3.0 * x1 * x2 + 2.0 * sq(x3) + 5.0 * x6 - 11.0 * x7,
    ];
    penalized(head + tail, &constraints)
}

/// The part of `f` and the eight constraints that Wong 2 and Wong 3 share.
fn wong_terms(x: &[f64]) -> (f64, [f64; 8]) {
    let [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10] = first(x);
    let weights = [1.0, 4.0, 1.0, 2.0, 5.0, 7.0, 2.0, 1.0];
    let center = [10.0, 5.0, 3.0, 1.0, 0.0, 11.0, 10.0, 7.0];
    let head = sq(x1) + sq(x2) + x1 * x2 - 14.0 * x1 - 16.0 * x2;
    let constraints = [
        3.0 * sq(x1 - 2.0) + 4.0 * sq(x2 - 3.0) + 2.0 * sq(x3) - 7.0 * x4 - 120.0,
        5.0 * sq(x1) + 8.0 * x2 + sq(x3 - 6.0) - 2.0 * x4 - 40.0,
        sq(x1 - 8.0) / 2.0 + 2.0 * sq(x2 - 4.0) + 3.0 * sq(x5) - x6 - 30.0,
        sq(x1) + 2.0 * sq(x2 - 2.0) - 2.0 * x1 * x2 + 14.0 * x5 - 6.0 * x6,
        4.0 * x1 + 5.0 * x2 - 3.0 * x7 + 9.0 * x8 - 105.0,
        10.0 * x1 - 8.0 * x2 - 17.0 * x7 + 2.0 * x8,
        -3.0 * x1 + 6.0 * x2 + 12.0 * sq(x9 - 8.0) - 7.0 * x10,
        -8.0 * x1 + 2.0 * x2 + 5.0 * x9 - 2.0 * x10 - 12.0,
    ];
    (head + weighted_distance(&x[2..], &weights, &center), constraints)
}

pub(crate) fn wong2(x: &[f64]) -> Vec<f64> {
    let (f, constraints) = wong_terms(x);
    penalized(f + 45.0, &constraints)
}

pub(crate) fn wong3(x: &[f64]) -> Vec<f64> {
    let (f, shared) = wong_terms(x);
    let [x1, x2] = first(x);
    let [x11, x12, x13, x14, x15, x16, x17, x18, x19, x20] = first(&x[10..]);
    let weights = [1.0, 10.0, 5.0, 4.0, 27.0, 0.0, 1.0, 13.0, 1.0, 1.0];
    let center = [9.0, 1.0, 7.0, 14.0, 1.0, 0.0, 2.0, 2.0, 3.0, 0.0];
    let tail = weighted_distance(&x[10..], &weights, &center) + x16.powi(4) + 95.0;
    let own = [
        x1 + x2 + 4.0 * x11 - 21.0 * x12,
        sq(x1) + 15.0 * x11 - 8.0 * x12 - 28.0,
        4.0 * x1 + 9.0 * x2 + 5.0 * sq(x13) - 9.0 * x14 - 87.0,
        3.0 * x1 + 4.0 * x2 + 3.0 * sq(x13 - 6.0) - 14.0 * x14 - 10.0,
        14.0 * sq(x1) + 35.0 * x15 - 79.0 * x16 - 92.0,
        15.0 * sq(x2) + 11.0 * x15 - 61.0 * x16 - 54.0,
        5.0 * sq(x1) + 2.0 * x2 + 9.0 * x17.powi(4) - x18 - 68.0,
        sq(x1) - x2 + 19.0 * x19 - 20.0 * x20 + 19.0,
        7.0 * sq(x1) + 5.0 * sq(x2) + sq(x19) - 30.0 * x20,
    ];
    penalized(f + tail, &[&shared[..], &own].concat())
}
