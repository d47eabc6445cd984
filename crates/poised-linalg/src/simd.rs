//! Loops over one or two vectors, on the instruction set that faer's `pulp` finds at run time.

use pulp::{Arch, Simd, WithSimd};

/// Below this length a plain loop beats the dispatch.
pub(crate) const WORTHWHILE: usize = 12;

/// Defines a function whose body is compiled for each instruction set, and picks one when called.
macro_rules! dispatched {
    (fn $name:ident($simd:ident, $($arg:ident: $kind:ty),*) -> $output:ty $body:block) => {
        pub(crate) fn $name<'a>($($arg: $kind),*) -> $output {
            struct Call<'a> { $($arg: $kind),* }
            impl WithSimd for Call<'_> {
                type Output = $output;
                #[inline(always)]
                fn with_simd<S: Simd>(self, $simd: S) -> $output {
                    let Call { $($arg),* } = self;
                    $body
                }
            }
            Arch::new().dispatch(Call { $($arg),* })
        }
    };
}

#[inline(always)]
fn dot_with<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    let ((a_pairs, a_rest), (b_pairs, b_rest)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    let mut even = simd.mul_f64s(simd.partial_load_f64s(a_tail), simd.partial_load_f64s(b_tail));
    let mut odd = simd.splat_f64s(0.0);
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        even = simd.mul_add_e_f64s(a[0], b[0], even);
        odd = simd.mul_add_e_f64s(a[1], b[1], odd);
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        odd = simd.mul_add_e_f64s(*a, *b, odd);
    }
    simd.reduce_sum_f64s(simd.add_f64s(even, odd))
}

#[inline(always)]
fn add_scaled_with<S: Simd>(simd: S, y: &mut [f64], factor: f64, x: &[f64]) {
    let ((y, y_tail), (x, x_tail)) = (S::as_mut_simd_f64s(y), S::as_simd_f64s(x));
    let factors = simd.splat_f64s(factor);
    for (y, x) in y.iter_mut().zip(x) {
        *y = simd.mul_add_e_f64s(factors, *x, *y);
    }
    y_tail.iter_mut().zip(x_tail).for_each(|(y, x)| *y += factor * x);
}

dispatched! {
    fn dot(simd, a: &'a [f64], b: &'a [f64]) -> f64 { dot_with(simd, a, b) }
}

dispatched! {
    fn add_scaled(simd, y: &'a mut [f64], factor: f64, x: &'a [f64]) -> () {
        add_scaled_with(simd, y, factor, x);
    }
}

dispatched! {
    fn squared_distance(simd, a: &'a [f64], b: &'a [f64]) -> f64 {
        let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
        let gap = simd.sub_f64s(simd.partial_load_f64s(a_tail), simd.partial_load_f64s(b_tail));
        let mut sum = simd.mul_f64s(gap, gap);
        for (a, b) in a.iter().zip(b) {
            let gap = simd.sub_f64s(*a, *b);
            sum = simd.mul_add_e_f64s(gap, gap, sum);
        }
        simd.reduce_sum_f64s(sum)
    }
}

// In the three that follow, a row of the matrix starts every `stride` entries.

dispatched! {
    fn row_dots(simd, rows: &'a [f64], stride: usize, x: &'a [f64], out: &'a mut [f64]) -> () {
        for (row, out) in rows.chunks(stride).zip(out) {
            *out = dot_with(simd, &row[..x.len()], x);
        }
    }
}

dispatched! {
    fn add_rows(simd, rows: &'a [f64], stride: usize, weights: &'a [f64], out: &'a mut [f64]) -> () {
        for (row, weight) in rows.chunks(stride).zip(weights) {
            add_scaled_with(simd, out, *weight, &row[..out.len()]);
        }
    }
}

dispatched! {
    fn add_outer(simd, rows: &'a mut [f64], stride: usize, factor: f64, a: &'a [f64], b: &'a [f64]) -> () {
        for (row, a) in rows.chunks_mut(stride).zip(a) {
            add_scaled_with(simd, &mut row[..b.len()], factor * a, b);
        }
    }
}

dispatched! {
    fn add_weighted_gram_product(simd, rows: &'a [f64], weights: &'a [f64], x: &'a [f64], out: &'a mut [f64]) -> () {
        for (row, weight) in rows.chunks(x.len()).zip(weights) {
            add_scaled_with(simd, out, weight * dot_with(simd, row, x), row);
        }
    }
}
