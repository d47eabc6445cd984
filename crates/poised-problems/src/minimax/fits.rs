//! Chebyshev approximation: each component is the error at one sample.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use crate::math::{first, grid, sq};
use crate::more_wild::residuals;
use crate::tables::CONSTANTS;

pub(crate) fn pbc1(x: &[f64]) -> Vec<f64> {
    let y = |t: f64| (sq(8.0 * t - 1.0) + 1.0).sqrt() * (8.0 * t).atan() / (8.0 * t);
    grid(-1.0, 1.0, 30)
        .map(|t| (x[0] + x[1] * t + x[2] * t * t) / (1.0 + x[3] * t + x[4] * t * t) - y(t))
        .collect()
}

pub(crate) fn pbc3(x: &[f64]) -> Vec<f64> {
    let y = |t: f64| {
        let wave = 3.0 * (2.0 * t).sin() + 11.0 * (2.0 * t).cos();
        3.0 * (-t).exp() / 20.0 + (-5.0 * t).exp() / 52.0 - (-2.0 * t).exp() * wave / 65.0
    };
    grid(0.0, 10.0, 21).map(|t| x[2] / x[1] * (-x[0] * t).exp() * (x[1] * t).sin() - y(t)).collect()
}

pub(crate) fn oet5(x: &[f64]) -> Vec<f64> {
    grid(0.25, 1.0, 21).map(|t| x[3] - sq(x[0] * t * t + x[1] * t + x[2]) - t.sqrt()).collect()
}

pub(crate) fn oet6(x: &[f64]) -> Vec<f64> {
    grid(-0.5, 0.5, 21)
        .map(|t| x[0] * (x[2] * t).exp() + x[1] * (x[3] * t).exp() - 1.0 / (1.0 + t))
        .collect()
}

pub(crate) fn gamma(x: &[f64]) -> Vec<f64> {
    let error = |(t, y): (&f64, &f64)| {
        let ratio = (t + x[1] + 1.0 / (x[2] * t + x[3])) / ((t + 1.0) * y);
        x[0] * ratio.abs().powf(t + 0.5) - 1.0
    };
    CONSTANTS.gamma_t.iter().zip(&CONSTANTS.gamma_y).map(error).collect()
}

pub(crate) fn exp_fit(x: &[f64]) -> Vec<f64> {
    grid(-1.0, 1.0, 21)
        .map(|t| (x[0] + x[1] * t) / (1.0 + t * (x[2] + t * (x[3] + t * x[4]))) - t.exp())
        .collect()
}

pub(crate) fn evd61(x: &[f64]) -> Vec<f64> {
    let error = |t: f64| {
        let decay = |rate: f64| (-rate * t).exp();
        let waves = 1.5 * decay(1.5) * (7.0 * t).sin() + decay(2.5) * (5.0 * t).sin();
        let y = decay(1.0) / 2.0 - decay(2.0) + decay(3.0) / 2.0 + waves;
        x[0] * decay(x[1]) * (x[2] * t + x[3]).cos() + x[4] * decay(x[5]) - y
    };
    grid(0.0, 5.0, 51).map(error).collect()
}

/// The reflection of a three-section transmission line at eleven frequencies.
pub(crate) fn transformer(x: &[f64]) -> Vec<f64> {
    let reflection = |frequency: &f64| {
        let (mut voltage, mut current) = (Complex64::from(10.0), Complex64::from(1.0));
        for [length, impedance] in x.chunks_exact(2).rev().map(first) {
            let (sin, cos) = (FRAC_PI_2 * frequency * length).sin_cos();
            let i_sin = Complex64::new(0.0, sin);
            (voltage, current) = (
                cos * voltage + i_sin * impedance * current,
                i_sin / impedance * voltage + cos * current,
            );
        }
        ((voltage - current) / (voltage + current)).norm()
    };
    CONSTANTS.transformer_t.iter().map(reflection).collect()
}

/// The gain of two second-order filter sections, less `|1 − 2t|`.
pub(crate) fn filter_design(x: &[f64]) -> Vec<f64> {
    let error = |t: &f64| {
        let (sin, cos) = (PI * t).sin_cos();
        let power = |k: usize| sq(x[k] + (1.0 + x[k + 1]) * cos) + sq((1.0 - x[k + 1]) * sin);
        let nonzero = |q: f64| if q == 0.0 { 1e-30 } else { q };
        let section = |k: usize| (power(k) / nonzero(power(k + 2))).sqrt();
        x[8] * section(0) * section(4) - (1.0 - 2.0 * t).abs()
    };
    CONSTANTS.filter_t.iter().map(error).collect()
}

/// Watson's residuals, with the two boundary conditions first.
pub(crate) fn watson(x: &[f64]) -> Vec<f64> {
    let mut components = residuals::watson(x);
    components.rotate_right(2);
    components
}
