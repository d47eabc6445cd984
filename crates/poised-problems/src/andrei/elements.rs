//! The terms that the extended and chained functions repeat.

use super::sum::{Term, fourth, square, total};
use crate::math::sq;

pub(crate) fn from_one([a]: [f64; 1]) -> Term<1> {
    square(1.0, a - 1.0, [1.0])
}

pub(crate) fn rosenbrock([a, b]: [f64; 2]) -> Term<2> {
    total([square(100.0, b - a * a, [-2.0 * a, 1.0]), square(1.0, a - 1.0, [1.0, 0.0])])
}

pub(crate) fn cubic_valley([a, b]: [f64; 2]) -> Term<2> {
    square(100.0, b - a.powi(3), [-3.0 * a * a, 1.0])
}

pub(crate) fn white_holst([a, b]: [f64; 2]) -> Term<2> {
    total([cubic_valley([a, b]), square(1.0, a - 1.0, [1.0, 0.0])])
}

pub(crate) fn beale([a, b]: [f64; 2]) -> Term<2> {
    total([(1, 1.5), (2, 2.25), (3, 2.625)].map(|(k, y)| {
        let factor = b.powi(k) - 1.0;
        square(1.0, y + a * factor, [factor, a * f64::from(k) * b.powi(k - 1)])
    }))
}

pub(crate) fn tridiagonal([a, b]: [f64; 2]) -> Term<2> {
    total([square(1.0, a + b - 3.0, [1.0, 1.0]), fourth(1.0, a - b + 1.0, [1.0, -1.0])])
}

pub(crate) fn three_exponentials([a, b]: [f64; 2]) -> Term<2> {
    total([[1.0, 3.0], [1.0, -3.0], [-1.0, 0.0]].map(|[p, q]| {
        let value = (p * a + q * b - 0.1).exp();
        (value, [p * value, q * value])
    }))
}

pub(crate) fn himmelblau([a, b]: [f64; 2]) -> Term<2> {
    let (p, q) = (a * a + b - 11.0, a + b * b - 7.0);
    total([square(1.0, p, [2.0 * a, 1.0]), square(1.0, q, [1.0, 2.0 * b])])
}

pub(crate) fn powell([a, b, c, d]: [f64; 4]) -> Term<4> {
    total([
        square(1.0, a + 10.0 * b, [1.0, 10.0, 0.0, 0.0]),
        square(5.0, c - d, [0.0, 0.0, 1.0, -1.0]),
        fourth(1.0, b - 2.0 * c, [0.0, 1.0, -2.0, 0.0]),
        fourth(10.0, a - d, [1.0, 0.0, 0.0, -1.0]),
    ])
}

pub(crate) fn wood([a, b, c, d]: [f64; 4]) -> Term<4> {
    total([
        square(100.0, a * a - b, [2.0 * a, -1.0, 0.0, 0.0]),
        square(90.0, c * c - d, [0.0, 0.0, 2.0 * c, -1.0]),
        square(1.0, a - 1.0, [1.0, 0.0, 0.0, 0.0]),
        square(1.0, c - 1.0, [0.0, 0.0, 1.0, 0.0]),
        // 10.1 (u² + v²) + 19.8 u v, with u = b − 1 and v = d − 1.
        square(10.0, b + d - 2.0, [0.0, 1.0, 0.0, 1.0]),
        square(0.1, b - d, [0.0, 1.0, 0.0, -1.0]),
    ])
}

pub(crate) fn bd1([a, b]: [f64; 2]) -> Term<2> {
    let (circle, curve) = (a * a + b * b - 2.0, (a - 1.0).exp());
    total([square(1.0, circle, [2.0 * a, 2.0 * b]), square(1.0, curve - b, [curve, -1.0])])
}

pub(crate) fn hiebert([a, b]: [f64; 2]) -> Term<2> {
    total([square(1.0, a - 10.0, [1.0, 0.0]), square(1.0, a * b - 50_000.0, [b, a])])
}

pub(crate) fn engvall([a, b]: [f64; 2]) -> Term<2> {
    total([square(1.0, a * a + b * b, [2.0 * a, 2.0 * b]), (3.0 - 4.0 * a, [-4.0, 0.0])])
}

/// `lead + (a − 2)² b² + (b + 1)²`.
fn dennis_schnabel(lead: Term<2>, [a, b]: [f64; 2]) -> Term<2> {
    total([lead, square(1.0, (a - 2.0) * b, [b, a - 2.0]), square(1.0, b + 1.0, [0.0, 1.0])])
}

pub(crate) fn denschnb(x: [f64; 2]) -> Term<2> {
    dennis_schnabel(square(1.0, x[0] - 2.0, [1.0, 0.0]), x)
}

pub(crate) fn edensch(x: [f64; 2]) -> Term<2> {
    dennis_schnabel(fourth(1.0, x[0] - 2.0, [1.0, 0.0]), x)
}

fn squared_form([a, b]: [f64; 2]) -> Term<2> {
    square(1.0, a * a + b * b + a * b, [2.0 * a + b, 2.0 * b + a])
}

pub(crate) fn psc1([a, b]: [f64; 2]) -> Term<2> {
    let waves = (sq(a.sin()) + sq(b.cos()), [(2.0 * a).sin(), -(2.0 * b).sin()]);
    total([squared_form([a, b]), waves])
}

/// The collection's `sin² a + cos² a` is the constant 1.
pub(crate) fn generalized_psc1(x: [f64; 2]) -> Term<2> {
    total([squared_form(x), (1.0, [0.0; 2])])
}

pub(crate) fn bdexp([a, b, c]: [f64; 3]) -> Term<3> {
    let (sum, decay) = (a + b, (-c * (a + b)).exp());
    let slope = (1.0 - c * sum) * decay;
    (sum * decay, [slope, slope, -sum * sum * decay])
}

pub(crate) fn humps([a, b]: [f64; 2]) -> Term<2> {
    let ((sin_a, cos_a), (sin_b, cos_b)) = ((2.0 * a).sin_cos(), (2.0 * b).sin_cos());
    let hump = square(1.0, sin_a * sin_b, [2.0 * cos_a * sin_b, 2.0 * sin_a * cos_b]);
    total([hump, (0.05 * (a * a + b * b), [0.1 * a, 0.1 * b])])
}

pub(crate) fn broyden([a, b, c]: [f64; 3]) -> Term<3> {
    square(1.0, (3.0 - 2.0 * b) * b - a - 2.0 * c + 1.0, [-1.0, 3.0 - 4.0 * b, -2.0])
}
