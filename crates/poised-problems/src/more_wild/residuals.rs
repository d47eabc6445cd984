//! The 22 residual functions. `m` is the number of residuals, and indices count from 1.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::math::{first, numbered, one_to, sq};
use crate::tables::CONSTANTS;

pub(crate) fn linear_full_rank(x: &[f64], m: usize) -> Vec<f64> {
    let shift = 2.0 * x.iter().sum::<f64>() / m as f64;
    (0..m).map(|i| x.get(i).unwrap_or(&0.0) - shift - 1.0).collect()
}

pub(crate) fn linear_rank_one(x: &[f64], m: usize) -> Vec<f64> {
    let sum: f64 = numbered(x).map(|(j, x)| j * x).sum();
    one_to(m).map(|i| i * sum - 1.0).collect()
}

pub(crate) fn linear_rank_one_zeros(x: &[f64], m: usize) -> Vec<f64> {
    let sum: f64 = numbered(&x[..x.len() - 1]).skip(1).map(|(j, x)| j * x).sum();
    one_to(m - 1).map(|i| (i - 1.0) * sum - 1.0).chain([-1.0]).collect()
}

pub(crate) fn rosenbrock(x: &[f64]) -> Vec<f64> {
    vec![10.0 * (x[1] - sq(x[0])), 1.0 - x[0]]
}

pub(crate) fn helical_valley(x: &[f64]) -> Vec<f64> {
    let [a, b, c] = first(x);
    let turn = match (a == 0.0, b == 0.0) {
        (true, true) => 0.0,
        (true, false) => 0.25,
        _ => (b / a).atan() / TAU + if a < 0.0 { 0.5 } else { 0.0 },
    };
    vec![10.0 * (c - 10.0 * turn), 10.0 * (a.hypot(b) - 1.0), c]
}

pub(crate) fn powell_singular(x: &[f64]) -> Vec<f64> {
    let [a, b, c, d] = first(x);
    vec![a + 10.0 * b, 5f64.sqrt() * (c - d), sq(b - 2.0 * c), 10f64.sqrt() * sq(a - d)]
}

pub(crate) fn freudenstein_roth(x: &[f64]) -> Vec<f64> {
    let [a, b] = first(x);
    vec![a - 13.0 + ((5.0 - b) * b - 2.0) * b, a - 29.0 + ((1.0 + b) * b - 14.0) * b]
}

pub(crate) fn bard(x: &[f64]) -> Vec<f64> {
    numbered(&CONSTANTS.bard_y)
        .map(|(i, y)| y - x[0] - i / ((16.0 - i) * x[1] + i.min(16.0 - i) * x[2]))
        .collect()
}

pub(crate) fn kowalik_osborne(x: &[f64]) -> Vec<f64> {
    let samples = CONSTANTS.kowalik_u.iter().zip(&CONSTANTS.kowalik_y);
    samples.map(|(u, y)| y - x[0] * u * (u + x[1]) / (u * (u + x[2]) + x[3])).collect()
}

pub(crate) fn meyer(x: &[f64]) -> Vec<f64> {
    numbered(&CONSTANTS.meyer_y)
        .map(|(i, y)| x[0] * (x[1] / (45.0 + 5.0 * i + x[2])).exp() - y)
        .collect()
}

/// `p′ − p² − 1` at 29 points, for the polynomial `p` with coefficients `x`, and two more.
pub(crate) fn watson(x: &[f64]) -> Vec<f64> {
    let defect = |t: f64| {
        let (p, slope) = x.iter().rfold((0.0, 0.0), |(p, slope), x| (p * t + x, slope * t + p));
        slope - p * p - 1.0
    };
    one_to(29).map(|i| defect(i / 29.0)).chain([x[0], x[1] - sq(x[0]) - 1.0]).collect()
}

pub(crate) fn box_3d(x: &[f64], m: usize) -> Vec<f64> {
    one_to(m)
        .map(|i| i / 10.0)
        .map(|t| (-t * x[0]).exp() - (-t * x[1]).exp() - x[2] * ((-t).exp() - (-10.0 * t).exp()))
        .collect()
}

pub(crate) fn jennrich_sampson(x: &[f64], m: usize) -> Vec<f64> {
    one_to(m).map(|i| 2.0 + 2.0 * i - (i * x[0]).exp() - (i * x[1]).exp()).collect()
}

pub(crate) fn brown_dennis(x: &[f64], m: usize) -> Vec<f64> {
    one_to(m)
        .map(|i| i / 5.0)
        .map(|t| sq(x[0] + t * x[1] - t.exp()) + sq(x[2] + x[3] * t.sin() - t.cos()))
        .collect()
}

/// The errors of equal-weight quadrature at `x` for the shifted Chebyshev polynomials.
pub(crate) fn chebyquad(x: &[f64], m: usize) -> Vec<f64> {
    let mut sums = vec![0.0; m];
    for t in x.iter().map(|x| 2.0 * x - 1.0) {
        let (mut previous, mut current) = (1.0, t);
        for sum in &mut sums {
            *sum += current;
            (previous, current) = (current, 2.0 * t * current - previous);
        }
    }
    let integral = |i: f64| if i % 2.0 == 0.0 { 1.0 / (1.0 - i * i) } else { 0.0 };
    numbered(&sums).map(|(i, sum)| sum / x.len() as f64 - integral(i)).collect()
}

pub(crate) fn brown_almost_linear(x: &[f64]) -> Vec<f64> {
    let (n, sum, product) = (x.len(), x.iter().sum::<f64>(), x.iter().product::<f64>());
    x[..n - 1].iter().map(|x| x + sum - n as f64 - 1.0).chain([product - 1.0]).collect()
}

pub(crate) fn osborne_1(x: &[f64]) -> Vec<f64> {
    numbered(&CONSTANTS.osborne_1_y)
        .map(|(i, y)| (10.0 * (i - 1.0), y))
        .map(|(t, y)| y - x[0] - x[1] * (-t * x[3]).exp() - x[2] * (-t * x[4]).exp())
        .collect()
}

pub(crate) fn osborne_2(x: &[f64], measured: &[f64]) -> Vec<f64> {
    let peaks = |t: f64| (1..4).map(|k| x[k] * (-x[k + 4] * sq(t - x[k + 7])).exp()).sum::<f64>();
    numbered(measured)
        .map(|(i, y)| ((i - 1.0) / 10.0, y))
        .map(|(t, y)| y - x[0] * (-t * x[4]).exp() - peaks(t))
        .collect()
}

pub(crate) fn bdqrtic(x: &[f64]) -> Vec<f64> {
    let last = x.len() - 1;
    let weighted = |run| numbered(run).map(|(j, x)| j * x * x).sum::<f64>() + 5.0 * sq(x[last]);
    let runs = x[..last].windows(4);
    runs.clone().map(|run| 3.0 - 4.0 * run[0]).chain(runs.map(weighted)).collect()
}

pub(crate) fn cube(x: &[f64]) -> Vec<f64> {
    let links = x.windows(2).map(first).map(|[a, b]| 10.0 * (b - a.powi(3)));
    [x[0] - 1.0].into_iter().chain(links).collect()
}

pub(crate) fn mancino(x: &[f64]) -> Vec<f64> {
    let wave = |v: f64| v * (v.ln().sin().powi(5) + v.ln().cos().powi(5));
    let residual = |(i, xi): (f64, f64)| {
        let waves: f64 = one_to(x.len()).map(|j| wave((xi * xi + i / j).sqrt())).sum();
        1400.0 * xi + (i - 50.0).powi(3) + waves
    };
    numbered(x).map(residual).collect()
}

/// Real and imaginary parts of the first four moments of two complex point masses.
pub(crate) fn heart8(x: &[f64]) -> Vec<f64> {
    let term = |k: usize, power| {
        Complex64::new(x[k], x[k + 2]) * Complex64::new(x[k + 4], x[k + 6]).powu(power)
    };
    let targets = [(-0.69, -0.044), (-1.57, -1.31), (-2.65, 2.0), (-12.6, 9.48)];
    (0..)
        .zip(targets)
        .map(|(power, (re, im))| term(0, power) + term(1, power) - Complex64::new(re, im))
        .flat_map(|miss| [miss.re, miss.im])
        .collect()
}
