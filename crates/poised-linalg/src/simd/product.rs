//! Products so small that faer's planning and packing would take longer than the arithmetic.

use std::ops::Range;

use pulp::Simd;

use super::rows::for_groups;
use super::{Rows, dispatched, lanes, last, set_last};

/// A matrix in any layout: the distances from an entry to the next row and to the next column.
#[derive(Clone, Copy)]
pub(crate) struct Strided<'a> {
    pub(crate) entries: &'a [f64],
    pub(crate) strides: (usize, usize),
}

impl Strided<'_> {
    #[inline(always)]
    pub(crate) fn at(self, i: usize, j: usize) -> f64 {
        self.entries[i * self.strides.0 + j * self.strides.1]
    }
}

struct Product<'a> {
    sum: (&'a mut [f64], usize),
    factor: f64,
    a: Strided<'a>,
    b: Rows<'a>,
    depth: usize,
}

/// A piece of a row as `V` registers.
#[inline(always)]
fn registers<S: Simd, const V: usize>(piece: &[f64]) -> [S::f64s; V] {
    let mut registers = [last::<S>(piece); V];
    registers[..V - 1].copy_from_slice(&S::as_simd_f64s(piece).0[..V - 1]);
    registers
}

impl Product<'_> {
    /// Adds the tile of `R` rows from `first` on, whose columns fill `V` registers.
    #[inline(always)]
    fn add_tile<S: Simd, const R: usize, const V: usize>(
        &mut self,
        simd: S,
        first: usize,
        cols: Range<usize>,
    ) {
        let (start, width) = (cols.start, cols.len());
        assert!(width >= lanes::<S>() && width > (V - 1) * lanes::<S>());
        let mut tile = [[simd.splat_f64s(0.0); V]; R];
        for k in 0..self.depth {
            let b = registers::<S, V>(&self.b.entries[k * self.b.stride + start..][..width]);
            for (r, sums) in tile.iter_mut().enumerate() {
                let a = simd.splat_f64s(self.a.at(first + r, k));
                for v in 0..V {
                    sums[v] = simd.mul_add_e_f64s(a, b[v], sums[v]);
                }
            }
        }
        for (r, sums) in tile.iter().enumerate() {
            let piece = &mut self.sum.0[(first + r) * self.sum.1 + start..][..width];
            let mut new = registers::<S, V>(piece);
            for v in 0..V {
                new[v] = simd.mul_add_e_f64s(simd.splat_f64s(self.factor), sums[v], new[v]);
            }
            S::as_mut_simd_f64s(piece).0[..V - 1].copy_from_slice(&new[..V - 1]);
            set_last::<S>(piece, new[V - 1]);
        }
    }
}

dispatched! {
    /// `sum += factor · a b`, given the rows, the depth and the columns.
    fn add_product(simd, sum: (&'a mut [f64], usize), shape: [usize; 3], factor: f64, a: Strided<'a>, b: Rows<'a>) -> () {
        let [rows, depth, cols] = shape;
        let (mut product, mut start) = (Product { sum, factor, a, b, depth }, 0);
        while start < cols {
            // A last register must not stand alone, as it overlaps the one before.
            let left = (cols - start).div_ceil(lanes::<S>());
            let count = if left == 4 { 2 } else { left.min(3) };
            let end = cols.min(start + count * lanes::<S>());
            match count {
                1 => for_groups!(rows, |i, R| { product.add_tile::<S, R, 1>(simd, i, start..end); }),
                2 => for_groups!(rows, |i, R| { product.add_tile::<S, R, 2>(simd, i, start..end); }),
                _ => for_groups!(rows, |i, R| { product.add_tile::<S, R, 3>(simd, i, start..end); }),
            }
            start = end;
        }
    }
}
