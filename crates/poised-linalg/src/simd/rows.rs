//! One pass over the rows of a matrix, four at a time.

use pulp::Simd;

use super::{Rows, body, body_mut, dispatched, fresh_lanes, last, set_last};

/// Runs the body for each group of `$size` rows from `$first` on.
macro_rules! for_groups {
    ($count:expr, |$first:ident, $size:ident| $body:block) => {{
        let (mut $first, count) = (0, $count);
        while $first + $crate::simd::GROUP <= count {
            const $size: usize = $crate::simd::GROUP;
            $body
            $first += $size;
        }
        while $first < count {
            const $size: usize = 1;
            $body
            $first += 1;
        }
    }};
}

/// Each row's dot product with `x`, or with `GAP` its squared distance from it.
#[inline(always)]
fn measure<S: Simd, const R: usize, const GAP: bool>(
    simd: S,
    rows: [&[f64]; R],
    x: &[f64],
) -> [f64; R] {
    #[inline(always)]
    fn add_term<S: Simd, const GAP: bool>(
        simd: S,
        a: S::f64s,
        x: S::f64s,
        sum: S::f64s,
    ) -> S::f64s {
        let gap = simd.sub_f64s(a, x);
        if GAP { simd.mul_add_e_f64s(gap, gap, sum) } else { simd.mul_add_e_f64s(a, x, sum) }
    }
    let (zero, fresh) = (simd.splat_f64s(0.0), fresh_lanes::<S>(x.len()));
    let (mut sums, mut totals) = ([zero; R], [0.0; R]);
    for (sum, row) in sums.iter_mut().zip(rows) {
        *sum = simd.and_f64s(fresh, add_term::<S, GAP>(simd, last::<S>(row), last::<S>(x), zero));
    }
    for (k, x) in body::<S>(x).iter().enumerate() {
        for r in 0..R {
            sums[r] = add_term::<S, GAP>(simd, body::<S>(rows[r])[k], *x, sums[r]);
        }
    }
    for r in 0..R {
        totals[r] = simd.reduce_sum_f64s(sums[r]);
    }
    totals
}

/// Adds the weighted rows to the body of `out`, and to `end`, which stands for its last register.
#[inline(always)]
fn accumulate<S: Simd, const R: usize>(
    simd: S,
    rows: [&[f64]; R],
    weights: &[f64],
    out: &mut [f64],
    end: &mut S::f64s,
) {
    let mut factors = [*end; R];
    for r in 0..R {
        factors[r] = simd.splat_f64s(weights[r]);
    }
    for (k, out) in body_mut::<S>(out).iter_mut().enumerate() {
        let mut sum = simd.mul_f64s(factors[0], body::<S>(rows[0])[k]);
        for r in 1..R {
            sum = simd.mul_add_e_f64s(factors[r], body::<S>(rows[r])[k], sum);
        }
        *out = simd.add_f64s(*out, sum);
    }
    let mut sum = simd.mul_f64s(factors[0], last::<S>(rows[0]));
    for r in 1..R {
        sum = simd.mul_add_e_f64s(factors[r], last::<S>(rows[r]), sum);
    }
    *end = simd.add_f64s(*end, sum);
}

#[inline(always)]
fn measure_all<S: Simd, const GAP: bool>(simd: S, rows: Rows<'_>, x: &[f64], out: &mut [f64]) {
    for_groups!(out.len(), |i, R| {
        out[i..i + R].copy_from_slice(&measure::<S, R, GAP>(simd, rows.group(i, x.len()), x));
    });
}

dispatched! {
    fn dots(simd, rows: Rows<'a>, x: &'a [f64], out: &'a mut [f64]) -> () {
        measure_all::<S, false>(simd, rows, x, out);
    }
}

dispatched! {
    fn squared_distances(simd, rows: Rows<'a>, x: &'a [f64], out: &'a mut [f64]) -> () {
        measure_all::<S, true>(simd, rows, x, out);
    }
}

dispatched! {
    /// `out = Σ weightsᵢ rowᵢ`.
    fn combine(simd, rows: Rows<'a>, weights: &'a [f64], out: &'a mut [f64]) -> () {
        let mut end = simd.splat_f64s(0.0);
        body_mut::<S>(out).fill(end);
        for_groups!(weights.len(), |i, R| {
            accumulate::<S, R>(simd, rows.group(i, out.len()), &weights[i..i + R], out, &mut end);
        });
        set_last::<S>(out, end);
    }
}

dispatched! {
    /// `out += Σ weightsᵢ (rowᵢ · x) rowᵢ`.
    fn add_gram(simd, rows: Rows<'a>, weights: &'a [f64], x: &'a [f64], out: &'a mut [f64]) -> () {
        let out = &mut out[..x.len()];
        let mut end = last::<S>(out);
        for_groups!(weights.len(), |i, R| {
            let group = rows.group(i, x.len());
            let mut dots = measure::<S, R, false>(simd, group, x);
            for (dot, weight) in dots.iter_mut().zip(&weights[i..i + R]) {
                *dot *= weight;
            }
            accumulate(simd, group, &dots, out, &mut end);
        });
        set_last::<S>(out, end);
    }
}

dispatched! {
    /// `dotsᵢ = rowᵢ · x` and `out += Σ weightsᵢ rowᵢ`. Past the end of `weights`, `dotsᵢ` is the
    /// weight.
    fn round_trip(simd, rows: Rows<'a>, x: &'a [f64], weights: &'a [f64], dots: &'a mut [f64], out: &'a mut [f64]) -> () {
        let out = &mut out[..x.len()];
        let mut end = last::<S>(out);
        for_groups!(dots.len(), |i, R| {
            let group = rows.group(i, x.len());
            let mut found = measure::<S, R, false>(simd, group, x);
            dots[i..i + R].copy_from_slice(&found);
            for (r, found) in found.iter_mut().enumerate() {
                *found = *weights.get(i + r).unwrap_or(found);
            }
            accumulate(simd, group, &found, out, &mut end);
        });
        set_last::<S>(out, end);
    }
}

/// `rowᵢ += factor · Σₖ aₖᵢ bₖ`.
#[inline(always)]
fn add_outers<S: Simd, const K: usize>(
    simd: S,
    (entries, stride): (&mut [f64], usize),
    factor: f64,
    a: [&[f64]; K],
    b: [&[f64]; K],
) {
    let cols = b[0].len();
    for i in 0..a[0].len() {
        let row = &mut entries[i * stride..][..cols];
        let mut end = last::<S>(row);
        let mut factors = [end; K];
        for k in 0..K {
            factors[k] = simd.splat_f64s(factor * a[k][i]);
            end = simd.mul_add_e_f64s(factors[k], last::<S>(&b[k][..cols]), end);
        }
        for (j, entry) in body_mut::<S>(row).iter_mut().enumerate() {
            for k in 0..K {
                *entry = simd.mul_add_e_f64s(factors[k], body::<S>(&b[k][..cols])[j], *entry);
            }
        }
        set_last::<S>(row, end);
    }
}

dispatched! {
    fn add_outer(simd, rows: (&'a mut [f64], usize), factor: f64, a: &'a [f64], b: &'a [f64]) -> () {
        add_outers(simd, rows, factor, [a], [b]);
    }
}

dispatched! {
    fn add_two_outers(simd, rows: (&'a mut [f64], usize), a: [&'a [f64]; 2], b: [&'a [f64]; 2]) -> () {
        add_outers(simd, rows, 1.0, a, b);
    }
}

dispatched! {
    /// Applies a Givens rotation to each row and `carry`, with that row's cosine and sine.
    fn rotate(simd, rows: (&'a mut [f64], usize), cosines: &'a [f64], sines: &'a [f64], carry: &'a mut [f64]) -> () {
        let (cols, mut end) = (carry.len(), last::<S>(carry));
        for (i, (cos, sin)) in cosines.iter().zip(sines).enumerate() {
            let row = &mut rows.0[i * rows.1..][..cols];
            let (turn, mut row_end) = ([simd.splat_f64s(*cos), simd.splat_f64s(*sin)], last::<S>(row));
            rotate_pair(simd, turn, &mut row_end, &mut end);
            for (entry, carry) in body_mut::<S>(row).iter_mut().zip(body_mut::<S>(carry)) {
                rotate_pair(simd, turn, entry, carry);
            }
            set_last::<S>(row, row_end);
        }
        set_last::<S>(carry, end);
    }
}

#[inline(always)]
fn rotate_pair<S: Simd>(
    simd: S,
    [cos, sin]: [S::f64s; 2],
    entry: &mut S::f64s,
    carry: &mut S::f64s,
) {
    (*entry, *carry) = (
        simd.negate_mul_add_e_f64s(sin, *carry, simd.mul_f64s(cos, *entry)),
        simd.mul_add_e_f64s(cos, *carry, simd.mul_f64s(sin, *entry)),
    );
}

dispatched! {
    /// `out = diag(weights) rows`, where `out` is dense.
    fn weigh(simd, rows: Rows<'a>, cols: usize, weights: &'a [f64], out: &'a mut [f64]) -> () {
        for (i, weight) in weights.iter().enumerate() {
            let (row, out, weight) = (rows.row(i, cols), &mut out[i * cols..][..cols], simd.splat_f64s(*weight));
            for (out, entry) in body_mut::<S>(out).iter_mut().zip(body::<S>(row)) {
                *out = simd.mul_f64s(weight, *entry);
            }
            set_last::<S>(out, simd.mul_f64s(weight, last::<S>(row)));
        }
    }
}
