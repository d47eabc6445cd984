//! The loops of [`rows`](super::rows), and a matrix product, for rows shorter than a register. They
//! are unrolled for each length. With faer in their place, a whole run in 2 to 7 variables takes up
//! to 1.4 times as long.

use super::{Rows, Strided};

/// Runs the body with `$n` as a constant for each length below [`WORTHWHILE`](super::WORTHWHILE).
macro_rules! for_length {
    ($len:expr, |$n:ident| $body:block) => {
        for_length!($len, $n, $body, 1 2 3 4 5 6 7)
    };
    ($len:expr, $n:ident, $body:block, $($value:literal)*) => {
        match $len {
            $($value => {
                const $n: usize = $value;
                $body
            })*
            _ => unreachable!("a narrow row has 1 to 7 entries"),
        }
    };
}

#[inline(always)]
fn load<const N: usize>(entries: &[f64]) -> [f64; N] {
    *entries.first_chunk().expect("a row lies within its matrix")
}

#[inline(always)]
fn row<const N: usize>(rows: Rows<'_>, i: usize) -> [f64; N] {
    load(rows.row(i, N))
}

#[inline(always)]
fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|j| a[j] * b[j]).sum()
}

#[inline(always)]
fn plus<const N: usize>(y: [f64; N], factor: f64, x: [f64; N]) -> [f64; N] {
    std::array::from_fn(|j| y[j] + factor * x[j])
}

pub(crate) fn dots(rows: Rows<'_>, x: &[f64], out: &mut [f64]) {
    for_length!(x.len(), |N| {
        out.iter_mut().enumerate().for_each(|(i, out)| *out = dot::<N>(row(rows, i), load(x)));
    });
}

pub(crate) fn squared_distances(rows: Rows<'_>, x: &[f64], out: &mut [f64]) {
    for_length!(x.len(), |N| {
        for (i, out) in out.iter_mut().enumerate() {
            let gap = plus::<N>(row(rows, i), -1.0, load(x));
            *out = dot(gap, gap);
        }
    });
}

pub(crate) fn combine(rows: Rows<'_>, weights: &[f64], out: &mut [f64]) {
    for_length!(out.len(), |N| {
        let add = |sum, (i, weight): (usize, &f64)| plus(sum, *weight, row(rows, i));
        out.copy_from_slice(&weights.iter().enumerate().fold([0.0; N], add));
    });
}

pub(crate) fn add_gram(rows: Rows<'_>, weights: &[f64], x: &[f64], out: &mut [f64]) {
    for_length!(out.len(), |N| {
        let (x, mut sum) = (load::<N>(x), load::<N>(out));
        for (i, weight) in weights.iter().enumerate() {
            sum = plus(sum, weight * dot(row(rows, i), x), row(rows, i));
        }
        out.copy_from_slice(&sum);
    });
}

pub(crate) fn round_trip(
    rows: Rows<'_>,
    x: &[f64],
    weights: &[f64],
    dots: &mut [f64],
    out: &mut [f64],
) {
    for_length!(out.len(), |N| {
        let (x, mut sum) = (load::<N>(x), load::<N>(out));
        for (i, found) in dots.iter_mut().enumerate() {
            *found = dot(row(rows, i), x);
            sum = plus(sum, *weights.get(i).unwrap_or(found), row(rows, i));
        }
        out.copy_from_slice(&sum);
    });
}

pub(crate) fn add_outer((entries, stride): (&mut [f64], usize), factor: f64, a: &[f64], b: &[f64]) {
    for_length!(b.len(), |N| {
        for (i, a) in a.iter().enumerate() {
            let row = &mut entries[i * stride..][..N];
            row.copy_from_slice(&plus::<N>(load(row), factor * a, load(b)));
        }
    });
}

pub(crate) fn add_two_outers(
    (entries, stride): (&mut [f64], usize),
    a: [&[f64]; 2],
    b: [&[f64]; 2],
) {
    for_length!(b[0].len(), |N| {
        for (i, (first, second)) in a[0].iter().zip(a[1]).enumerate() {
            let row = &mut entries[i * stride..][..N];
            row.copy_from_slice(&plus::<N>(
                plus(load(row), *first, load(b[0])),
                *second,
                load(b[1]),
            ));
        }
    });
}

pub(crate) fn rotate(
    (entries, stride): (&mut [f64], usize),
    cosines: &[f64],
    sines: &[f64],
    carry: &mut [f64],
) {
    for_length!(carry.len(), |N| {
        let mut held = load::<N>(carry);
        for (i, (cos, sin)) in cosines.iter().zip(sines).enumerate() {
            let row = &mut entries[i * stride..][..N];
            let old = load::<N>(row);
            row.copy_from_slice(&plus(old.map(|entry| cos * entry), -sin, held));
            held = plus(held.map(|entry| cos * entry), *sin, old);
        }
        carry.copy_from_slice(&held);
    });
}

pub(crate) fn weigh(rows: Rows<'_>, cols: usize, weights: &[f64], out: &mut [f64]) {
    for_length!(cols, |N| {
        for (i, (out, weight)) in out.as_chunks_mut::<N>().0.iter_mut().zip(weights).enumerate() {
            *out = row::<N>(rows, i).map(|entry| weight * entry);
        }
    });
}

pub(crate) fn add_product(
    (entries, stride): (&mut [f64], usize),
    [rows, depth, cols]: [usize; 3],
    factor: f64,
    a: Strided<'_>,
    b: Rows<'_>,
) {
    for_length!(cols, |N| {
        for i in 0..rows {
            let sum = (0..depth).fold([0.0; N], |sum, k| plus(sum, a.at(i, k), row(b, k)));
            let row = &mut entries[i * stride..][..N];
            row.copy_from_slice(&plus(load(row), factor, sum));
        }
    });
}
