//! Loops over one or two vectors.

use super::{body, body_mut, dispatched, fresh_lanes, last, set_last};

dispatched! {
    fn dot(simd, a: &'a [f64], b: &'a [f64]) -> f64 {
        let (b, fresh) = (&b[..a.len()], fresh_lanes::<S>(a.len()));
        let (a_pairs, a_rest) = body::<S>(a).as_chunks::<2>();
        let (b_pairs, b_rest) = body::<S>(b).as_chunks::<2>();
        let mut even = simd.and_f64s(fresh, simd.mul_f64s(last::<S>(a), last::<S>(b)));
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
}

dispatched! {
    fn add_scaled(simd, y: &'a mut [f64], factor: f64, x: &'a [f64]) -> () {
        let (x, factor) = (&x[..y.len()], simd.splat_f64s(factor));
        let end = simd.mul_add_e_f64s(factor, last::<S>(x), last::<S>(y));
        for (y, x) in body_mut::<S>(y).iter_mut().zip(body::<S>(x)) {
            *y = simd.mul_add_e_f64s(factor, *x, *y);
        }
        set_last::<S>(y, end);
    }
}

dispatched! {
    fn scale(simd, x: &'a mut [f64], factor: f64) -> () {
        let factor = simd.splat_f64s(factor);
        let end = simd.mul_f64s(factor, last::<S>(x));
        for x in body_mut::<S>(x) {
            *x = simd.mul_f64s(factor, *x);
        }
        set_last::<S>(x, end);
    }
}

dispatched! {
    /// Zero times an entry is NaN unless the entry is finite.
    fn all_finite(simd, x: &'a [f64]) -> bool {
        let zero = simd.splat_f64s(0.0);
        let mut bits = simd.mul_f64s(zero, last::<S>(x));
        for x in body::<S>(x) {
            bits = simd.or_f64s(bits, simd.mul_f64s(zero, *x));
        }
        simd.reduce_sum_f64s(bits) == 0.0
    }
}

dispatched! {
    fn max_abs(simd, x: &'a [f64]) -> f64 {
        let mut largest = simd.splat_f64s(0.0);
        for part in [body::<S>(x), &[last::<S>(x)]] {
            for x in part {
                let size = simd.abs_f64s(*x);
                largest = simd.select_f64s(simd.greater_than_f64s(size, largest), size, largest);
            }
        }
        simd.reduce_max_f64s(largest)
    }
}
