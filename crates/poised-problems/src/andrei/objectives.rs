//! Each function as a sum of terms. Positions count from 0, and the index `i` from 1.

use super::elements::{self, from_one};
use super::sum::{Objective, Sum, fourth, square, total};
use crate::math::sq;

pub(crate) fn named(name: &str) -> Objective {
    match name {
        "Extended Rosenbrock" => |s| s.blocks(elements::rosenbrock),
        "Extended Beale" => |s| s.blocks(elements::beale),
        "Extended Penalty" => |s| penalty(s, 0.25, from_one),
        "Perturbed Quadratic" => |s| perturbed_quadratic(s, 1.0, 0.01),
        "Raydan 1" => |s| exponentials(s, |i| (i / 10.0, i / 10.0)),
        "Raydan 2" => |s| exponentials(s, |_| (1.0, 1.0)),
        "Diagonal 1" => |s| exponentials(s, |i| (1.0, i)),
        "Diagonal 2" => |s| exponentials(s, |i| (1.0, 1.0 / i)),
        "Diagonal 3" => |s| s.runs(|i, [a]| (a.exp() - i * a.sin(), [a.exp() - i * a.cos()])),
        "Hager" => |s| exponentials(s, |i| (1.0, i.sqrt())),
        "Generalized Tridiagonal 1" => |s| s.chain(elements::tridiagonal),
        "Extended Tridiagonal 1" => |s| s.blocks(elements::tridiagonal),
        "Extended TET" => |s| s.blocks(elements::three_exponentials),
        "Diagonal 4" => |s| s.blocks(|[a, b]| (0.5 * a * a + 50.0 * b * b, [a, 100.0 * b])),
        "Extended Himmelblau" => |s| s.blocks(elements::himmelblau),
        "Generalized White-Holst" => |s| s.chain(elements::white_holst),
        "Extended Powell" => |s| s.blocks(elements::powell),
        "Full Hessian FH3" => fh3,
        "Extended BD1" => |s| s.blocks(elements::bd1),
        "Perturbed Quadratic Diagonal" => |s| perturbed_quadratic(s, 0.01, 1.0),
        "Extended Hiebert" => |s| s.blocks(elements::hiebert),
        "Quadratic QF1" => qf1,
        "FLETCHCR" => fletchcr,
        "ARWHEAD" => arwhead,
        "NONDIA" => nondia,
        "DQDRTIC" => dqdrtic,
        "EG2" => eg2,
        "Broyden Tridiagonal" => broyden_tridiagonal,
        "Almost Perturbed Quadratic" => almost_perturbed_quadratic,
        "Perturbed Tridiagonal Quadratic" => perturbed_tridiagonal_quadratic,
        "Extended DENSCHNB" => |s| s.blocks(elements::denschnb),
        "SINCOS" | "Extended PSC1" => |s| s.blocks(elements::psc1),
        "BIGGSB1" => biggsb1,
        "ENGVAL1" => |s| s.chain(elements::engvall),
        "EDENSCH" => |s| s.plus(16.0).chain(elements::edensch),
        "CUBE" => |s| s.at([[0]], |_, x| from_one(x)).chain(elements::cubic_valley),
        "BDEXP" => |s| s.chain(elements::bdexp),
        "GENHUMPS" => |s| s.chain(elements::humps),
        "QUARTC" => |s| s.chain(|[a]| fourth(1.0, a - 1.0, [1.0])),
        "Generalized PSC1" => |s| s.chain(elements::generalized_psc1),
        "VARDIM" => vardim,
        "DIXMAANA" => |s| dixmaan(s, 0.125, 0),
        "SINQUAD" => sinquad,
        "DIXMAANJ" => dixmaanj,
        "Extended Wood" => |s| s.blocks(elements::wood),
        "Extended Quadratic Penalty QP1" => qp1,
        _ => unreachable!("the built-in table names no problem `{name}`"),
    }
}

/// `Σ (p eˣ − q x)`, where `weights` gives `(p, q)` for each index.
fn exponentials(s: Sum<'_>, weights: fn(f64) -> (f64, f64)) -> Sum<'_> {
    s.runs(|i, [a]| {
        let (p, q) = weights(i);
        (p * a.exp() - q * a, [p * a.exp() - q])
    })
}

/// `term` for all variables but the last, plus `(‖x‖² − level)²`.
fn penalty(s: Sum<'_>, level: f64, term: fn([f64; 1]) -> (f64, [f64; 1])) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at((0..last).map(|k| [k]), |_, x| term(x))
        .of_total(|_, a| (a * a, 2.0 * a), |t| (sq(t - level), 2.0 * (t - level)))
}

fn qp1(s: Sum<'_>) -> Sum<'_> {
    penalty(s, 0.5, |[a]| square(1.0, a * a - 2.0, [2.0 * a]))
}

/// `weight · Σ i xᵢ²`.
fn graded(s: Sum<'_>, weight: f64) -> Sum<'_> {
    s.runs(|i, [a]| square(weight * i, a, [1.0]))
}

/// `weight · (Σ xᵢ)²`.
fn squared_total(s: Sum<'_>, weight: f64) -> Sum<'_> {
    s.of_total(|_, a| (a, 1.0), |t| (weight * t * t, 2.0 * weight * t))
}

fn perturbed_quadratic(s: Sum<'_>, diagonal: f64, coupling: f64) -> Sum<'_> {
    squared_total(graded(s, diagonal), coupling)
}

fn almost_perturbed_quadratic(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    graded(s, 1.0).at([[0, last]], |_, [a, z]| square(0.01, a + z, [1.0; 2]))
}

fn perturbed_tridiagonal_quadratic(s: Sum<'_>) -> Sum<'_> {
    s.at([[0]], |_, [a]| square(1.0, a, [1.0])).runs(|i, [a, b, c]| {
        total([square(i + 1.0, b, [0.0, 1.0, 0.0]), square(1.0, a + b + c, [1.0; 3])])
    })
}

fn qf1(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    graded(s, 0.5).at([[last]], |_, [z]| (-z, [-1.0]))
}

fn fh3(s: Sum<'_>) -> Sum<'_> {
    squared_total(s, 1.0).chain(|[a]| (a * (a.exp() - 2.0 - a), [(1.0 + a) * (a.exp() - 2.0)]))
}

fn fletchcr(s: Sum<'_>) -> Sum<'_> {
    s.chain(|[a, b]| square(100.0, b - a + 1.0 - a * a, [-1.0 - 2.0 * a, 1.0]))
}

fn arwhead(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at((0..last).map(|k| [k, last]), |_, x| elements::engvall(x))
}

fn nondia(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at([[0]], |_, x| from_one(x))
        .at((0..last).map(|k| [0, k]), |_, [a, b]| square(100.0, a - b * b, [1.0, -2.0 * b]))
}

fn dqdrtic(s: Sum<'_>) -> Sum<'_> {
    s.chain(|[a, b, c]| (a * a + 100.0 * (b * b + c * c), [2.0 * a, 200.0 * b, 200.0 * c]))
}

fn eg2(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at((0..last).map(|k| [0, k]), |_, [a, b]| {
        let (sin, cos) = (a + b * b - 1.0).sin_cos();
        (sin, [cos, 2.0 * b * cos])
    })
    .at([[last]], |_, [z]| ((z * z).sin() / 2.0, [z * (z * z).cos()]))
}

fn broyden_tridiagonal(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at([[0]], |_, [a]| square(1.0, (3.0 - 2.0 * a) * a, [3.0 - 4.0 * a]))
        .chain(elements::broyden)
        .at([[last - 1, last]], |_, [y, z]| {
            let (value, [by_y, by_z, _]) = elements::broyden([y, z, 0.0]);
            (value, [by_y, by_z])
        })
}

fn biggsb1(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    s.at([[0], [last]], |_, x| from_one(x)).chain(|[a, b]| square(1.0, b - a, [-1.0, 1.0]))
}

fn vardim(s: Sum<'_>) -> Sum<'_> {
    s.chain(from_one)
        .of_total(|i, a| (i * (a - 1.0), i), |t| (t * t + t.powi(4), 2.0 * t + 4.0 * t.powi(3)))
}

fn sinquad(s: Sum<'_>) -> Sum<'_> {
    let last = s.dimension() - 1;
    // For the last variable the sine vanishes, which leaves the closing term (xₙ² − x₁²)².
    s.at([[0]], |_, [a]| fourth(1.0, a - 1.0, [1.0])).at(
        (1..=last).map(|k| [0, k, last]),
        |_, [a, b, z]| {
            let (sin, cos) = (b - z).sin_cos();
            square(1.0, sin - a * a + b * b, [-2.0 * a, cos + 2.0 * b, -cos])
        },
    )
}

/// The Dixon–Maany family without its chained term; `(i / n)^power` grades the quadratic part.
fn dixmaan(s: Sum<'_>, weight: f64, power: i32) -> Sum<'_> {
    let (n, m) = (s.dimension(), s.dimension() / 3);
    let grade = |i: f64| (i / n as f64).powi(power);
    s.plus(1.0)
        .runs(|i, [a]| square(grade(i), a, [1.0]))
        .at((0..2 * m).map(|k| [k, k + m]), |_, [a, b]| {
            square(weight, a * b * b, [b * b, 2.0 * a * b])
        })
        .at((0..m).map(|k| [k, k + 2 * m]), |i, [a, b]| {
            let factor = weight * grade(i);
            (factor * a * b, [factor * b, factor * a])
        })
}

fn dixmaanj(s: Sum<'_>) -> Sum<'_> {
    dixmaan(s, 0.0625, 2)
        .chain(|[a, b]| square(0.0625, a * (b + b * b), [b + b * b, a * (1.0 + 2.0 * b)]))
}
