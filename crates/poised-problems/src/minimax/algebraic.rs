//! Components given by short formulas.

use crate::math::{dot, first, numbered, one_to, sq};
use crate::more_wild::residuals;
use crate::tables::CONSTANTS;

pub(crate) fn cb2(x: &[f64]) -> Vec<f64> {
    let [a, b] = first(x);
    charalambous_bandler(a * a + b.powi(4), a, b)
}

pub(crate) fn cb3(x: &[f64]) -> Vec<f64> {
    let [a, b] = first(x);
    charalambous_bandler(a.powi(4) + b * b, a, b)
}

fn charalambous_bandler(quartic: f64, a: f64, b: f64) -> Vec<f64> {
    vec![quartic, sq(2.0 - a) + sq(2.0 - b), 2.0 * (b - a).exp()]
}

pub(crate) fn wf(x: &[f64]) -> Vec<f64> {
    let [a, b] = first(x);
    let q = 10.0 * a / (a + 0.1);
    [a + q, q - a, a - q].map(|c| c / 2.0 + b * b).to_vec()
}

pub(crate) fn spiral(x: &[f64]) -> Vec<f64> {
    let r = dot(x, x).sqrt();
    [x[0] - r * r.cos(), x[1] - r * r.sin()].map(|miss| sq(miss) + 0.005 * dot(x, x)).to_vec()
}

pub(crate) fn evd52(x: &[f64]) -> Vec<f64> {
    let [a, b, c] = first(x);
    vec![
        a * a + b * b + c * c - 1.0,
        a * a + b * b + sq(c - 2.0),
        a + b + c - 1.0,
        a + b - c + 1.0,
        2.0 * a.powi(3) + 6.0 * b * b + 2.0 * sq(5.0 * c - a + 1.0),
        a * a - 9.0 * c,
    ]
}

pub(crate) fn polak1(x: &[f64]) -> Vec<f64> {
    [-1.0, 1.0].map(|shift| (sq(x[0]) / 1000.0 + sq(x[1] + shift)).exp()).to_vec()
}

pub(crate) fn polak2(x: &[f64]) -> Vec<f64> {
    let rest = 1e-8 * sq(x[0]) + sq(x[2]) + 4.0 * sq(x[3]) + dot(&x[4..], &x[4..]);
    [2.0, -2.0].map(|shift| (rest + sq(x[1] + shift)).exp()).to_vec()
}

pub(crate) fn polak3(x: &[f64]) -> Vec<f64> {
    let term = |i: f64, j: f64, x: f64| (i + j - 1.0) * sq(x - (i + 2.0 * j - 3.0).sin()).exp();
    one_to(10).map(|i| numbered(x).map(|(j, x)| term(i, j, x)).sum()).collect()
}

pub(crate) fn crescent(x: &[f64]) -> Vec<f64> {
    let q = sq(x[0]) + sq(x[1] - 1.0) - 1.0;
    vec![x[1] + q, x[1] - q]
}

pub(crate) fn dem(x: &[f64]) -> Vec<f64> {
    let [a, b] = first(x);
    vec![5.0 * a + b, -5.0 * a + b, a * a + b * b + 4.0 * b]
}

pub(crate) fn lq(x: &[f64]) -> Vec<f64> {
    vec![-x[0] - x[1], dot(x, x) - 1.0 - x[0] - x[1]]
}

pub(crate) fn shor(x: &[f64]) -> Vec<f64> {
    let distance = |center: &[f64]| x.iter().zip(center).map(|(x, a)| sq(x - a)).sum::<f64>();
    CONSTANTS.shor_a.iter().zip(&CONSTANTS.shor_b).map(|(a, b)| b * distance(a)).collect()
}

/// `xᵀAₖx − bₖᵀx` for five symmetric, diagonally dominant matrices.
pub(crate) fn maxquad(x: &[f64]) -> Vec<f64> {
    let row = |k: f64, i: f64, xi: f64| {
        let mut sum = k.sin().abs() * i / 10.0 * xi - (i / k).exp() * (i * k).sin();
        for (j, xj) in numbered(x).filter(|&(j, _)| j != i) {
            let entry = (i.min(j) / i.max(j)).exp() * (i * j).cos() * k.sin();
            sum += entry * xj + entry.abs() * xi;
        }
        sum
    };
    one_to(5).map(|k| numbered(x).map(|(i, xi)| xi * row(k, i, xi)).sum()).collect()
}

pub(crate) fn gill(x: &[f64]) -> Vec<f64> {
    vec![
        x.iter().map(|x| sq(x - 1.0)).sum::<f64>() + 1e-3 * sq(dot(x, x) - 0.25),
        residuals::watson(x).into_iter().map(sq).sum(),
        x.windows(2).map(first).map(|[a, b]| 100.0 * sq(b - a * a) + sq(1.0 - b)).sum(),
    ]
}

pub(crate) fn maxq(x: &[f64]) -> Vec<f64> {
    x.iter().copied().map(sq).collect()
}

pub(crate) fn mxhilb(x: &[f64]) -> Vec<f64> {
    one_to(x.len()).map(|i| numbered(x).map(|(j, x)| x / (i + j - 1.0)).sum()).collect()
}
