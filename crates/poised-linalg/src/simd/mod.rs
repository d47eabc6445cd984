//! Loops on the instruction set that faer's `pulp` finds at run time.
//!
//! A row is read as whole registers and one last register, which ends with the row and so overlaps
//! the one before. That is faster than a masked load, but needs rows of [`WORTHWHILE`] entries.

pub(crate) mod narrow;
pub(crate) mod rows;
pub(crate) mod slices;

use pulp::Simd;

/// The widest register. Shorter rows take plain loops.
pub(crate) const WORTHWHILE: usize = 8;

/// The rows that a loop takes at a time. They share each load of the other operand, and their sums
/// still fit in the registers.
pub(crate) const GROUP: usize = 4;

/// Defines a function whose body is compiled for each instruction set, and picks one when called.
macro_rules! dispatched {
    ($(#[$doc:meta])* fn $name:ident($simd:ident, $($arg:ident: $kind:ty),*) -> $output:ty $body:block) => {
        $(#[$doc])*
        #[inline(never)]
        pub(crate) fn $name<'a>($($arg: $kind),*) -> $output {
            struct Call<'a> { $($arg: $kind),* }
            impl pulp::WithSimd for Call<'_> {
                type Output = $output;
                #[inline(always)]
                fn with_simd<S: pulp::Simd>(self, $simd: S) -> $output {
                    let Call { $($arg),* } = self;
                    $body
                }
            }
            pulp::Arch::new().dispatch(Call { $($arg),* })
        }
    };
}
use dispatched;

/// Calls the loop of this name that suits rows of this width, or does what no columns need.
macro_rules! by_width {
    ($cols:expr, $name:ident($($arg:expr),*), $empty:expr) => {
        match $cols {
            0 => $empty,
            1..$crate::simd::WORTHWHILE => $crate::simd::narrow::$name($($arg),*),
            _ => $crate::simd::rows::$name($($arg),*),
        }
    };
}
pub(crate) use by_width;

const fn lanes<S: Simd>() -> usize {
    size_of::<S::f64s>() / size_of::<f64>()
}

/// The registers before the last.
#[inline(always)]
fn body<S: Simd>(row: &[f64]) -> &[S::f64s] {
    S::as_simd_f64s(&row[..row.len() - 1]).0
}

#[inline(always)]
fn body_mut<S: Simd>(row: &mut [f64]) -> &mut [S::f64s] {
    let end = row.len() - 1;
    S::as_mut_simd_f64s(&mut row[..end]).0
}

#[inline(always)]
fn last<S: Simd>(row: &[f64]) -> S::f64s {
    S::as_simd_f64s(&row[row.len() - lanes::<S>()..]).0[0]
}

#[inline(always)]
fn set_last<S: Simd>(row: &mut [f64], value: S::f64s) {
    let start = row.len() - lanes::<S>();
    S::as_mut_simd_f64s(&mut row[start..]).0[0] = value;
}

/// The bits of the last register that a row of this length does not share with its body.
#[inline(always)]
fn fresh_lanes<S: Simd>(len: usize) -> S::f64s {
    static MASKS: [[f64; WORTHWHILE]; 2] =
        [[0.0; WORTHWHILE], [f64::from_bits(u64::MAX); WORTHWHILE]];
    last::<S>(&MASKS.as_flattened()[..=WORTHWHILE + (len - 1) % lanes::<S>()])
}

/// The rows of a matrix, one starting every `stride` entries.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) entries: &'a [f64],
    pub(crate) stride: usize,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn row(self, i: usize, cols: usize) -> &'a [f64] {
        &self.entries[i * self.stride..][..cols]
    }

    #[inline(always)]
    fn group<const R: usize>(self, first: usize, cols: usize) -> [&'a [f64]; R] {
        let mut rows = [self.entries; R];
        for (r, row) in rows.iter_mut().enumerate() {
            *row = self.row(first + r, cols);
        }
        rows
    }
}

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
