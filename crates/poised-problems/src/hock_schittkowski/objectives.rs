//! The objectives. Several problems share one and differ in their constraints or starts.

use crate::math::{dot, first, numbered, one_to, sq};
use crate::more_wild::residuals;

pub(crate) fn named(name: &str) -> fn(&[f64]) -> f64 {
    match name {
        "HS1" | "HS2" | "HS231" | "HS299" => rosenbrock_chain,
        "HS3" => |x| x[1] + 1e-5 * sq(x[1] - x[0]),
        "HS4" => |x| (x[0] + 1.0).powi(3) / 3.0 + x[1],
        "HS5" => |x| (x[0] + x[1]).sin() + sq(x[0] - x[1]) - 1.5 * x[0] + 2.5 * x[1] + 1.0,
        "HS21" => |x| 0.01 * sq(x[0]) + sq(x[1]) - 100.0,
        "HS24" | "HS232" => |x| (sq(x[0] - 3.0) - 9.0) * x[1].powi(3) / (27.0 * 3f64.sqrt()),
        "HS25" => hs25,
        "HS35" => hs35,
        "HS36" | "HS37" | "HS250" | "HS251" | "HS340" => |x| -x[0] * x[1] * x[2],
        "HS38" => |x| wood(x, x[1]),
        "HS44" => |x| x[0] - x[1] - x[2] + (x[0] - x[1]) * (x[3] - x[2]),
        "HS45" => |x| 2.0 - x.iter().product::<f64>() / 120.0,
        "HS76" => hs76,
        "HS110" => hs110,
        "HS119" => hs119,
        "HS224" => |x| 2.0 * sq(x[0]) + sq(x[1]) - 48.0 * x[0] - 40.0 * x[1],
        "HS247" => |x| residuals::helical_valley(x).into_iter().map(sq).sum(),
        "HS253" => hs253,
        "HS257" => |x| wood(x, x[0]),
        "HS262" => |x| -dot(&[0.5, 1.0, 0.5, 1.0], x),
        "HS268" => hs268,
        "HS279" | "HS280" => hilbert_cost,
        "HS328" => hs328,
        "HS331" => |x| (2.0 * x[1].ln() / (x[0] + x[1]).ln()).ln() / x[0],
        "HS368" => hs368,
        _ => unreachable!("the built-in table names no problem `{name}`"),
    }
}

fn rosenbrock_chain(x: &[f64]) -> f64 {
    x.windows(2).map(first).map(|[a, b]| 100.0 * sq(b - a * a) + sq(1.0 - a)).sum()
}

fn hs25(x: &[f64]) -> f64 {
    let miss = |p: f64| {
        let u = 25.0 + (-50.0 * p.ln()).powf(2.0 / 3.0);
        (-(u - x[1]).powf(x[2]) / x[0]).exp() - p
    };
    one_to(99).map(|i| sq(miss(0.01 * i))).sum()
}

fn hs35(x: &[f64]) -> f64 {
    let [a, b, c] = first(x);
    9.0 - 8.0 * a - 6.0 * b - 4.0 * c + 2.0 * a * (a + b + c) + 2.0 * b * b + c * c
}

/// Wood's function, whose last term couples x₄ with `coupled`.
fn wood(x: &[f64], coupled: f64) -> f64 {
    let [a, b, c, d] = first(x);
    let valleys = 100.0 * sq(b - a * a) + sq(1.0 - a) + 90.0 * sq(d - c * c) + sq(1.0 - c);
    valleys + 10.1 * (sq(b - 1.0) + sq(d - 1.0)) + 19.8 * (coupled - 1.0) * (d - 1.0)
}

fn hs76(x: &[f64]) -> f64 {
    let [a, b, c, d] = first(x);
    a * a + 0.5 * b * b + c * c + 0.5 * d * d - a * c + c * d - a - 3.0 * b + c - d
}

fn hs110(x: &[f64]) -> f64 {
    let barrier: f64 = x.iter().map(|x| sq((x - 2.0).ln()) + sq((10.0 - x).ln())).sum();
    barrier - x.iter().product::<f64>().powf(0.2)
}

fn hs119(x: &[f64]) -> f64 {
    /// The later variables that each one is multiplied with, counting from 1.
    const PARTNERS: [&[usize]; 16] = [
        &[4, 7, 8, 16],
        &[3, 7, 10],
        &[7, 9, 10, 14],
        &[7, 11, 15],
        &[6, 10, 12, 16],
        &[8, 15],
        &[11, 13],
        &[10, 15],
        &[12, 16],
        &[14],
        &[13],
        &[14],
        &[14],
        &[],
        &[],
        &[],
    ];
    let q = |i: usize| sq(x[i - 1]) + x[i - 1] + 1.0;
    (1..).zip(PARTNERS).map(|(i, js)| q(i) * js.iter().fold(q(i), |sum, &j| sum + q(j))).sum()
}

/// The sum of the distances to the corners of the cube [0, 10]³.
fn hs253(x: &[f64]) -> f64 {
    let gap = |corner: usize, axis: usize| sq(x[axis] - 10.0 * ((corner >> axis) & 1) as f64);
    (0..8).map(|corner| (gap(corner, 0) + gap(corner, 1) + gap(corner, 2)).sqrt()).sum()
}

fn hs268(x: &[f64]) -> f64 {
    const SYSTEM: [([f64; 5], f64); 6] = [
        ([-74.0, 80.0, 18.0, -11.0, -4.0], 51.0),
        ([14.0, -69.0, 21.0, 28.0, 0.0], -61.0),
        ([66.0, -72.0, -5.0, 7.0, 1.0], -56.0),
        ([-12.0, 66.0, -30.0, -23.0, 3.0], 69.0),
        ([3.0, 8.0, -7.0, -4.0, 1.0], 10.0),
        ([4.0, -12.0, 4.0, 4.0, 0.0], -12.0),
    ];
    SYSTEM.iter().map(|(row, target)| sq(dot(row, x) - target)).sum()
}

fn hilbert_cost(x: &[f64]) -> f64 {
    numbered(x).flat_map(|(i, xi)| one_to(x.len()).map(move |j| xi / (i + j - 1.0))).sum()
}

fn hs328(x: &[f64]) -> f64 {
    let [a, b] = first(x);
    (12.0 + a * a + (1.0 + b * b) / (a * a) + (sq(a * b) + 100.0) / (a * b).powi(4)) / 10.0
}

fn hs368(x: &[f64]) -> f64 {
    let moment = |power| x.iter().map(|x| x.powi(power)).sum::<f64>();
    sq(moment(3)) - moment(2) * moment(4)
}
