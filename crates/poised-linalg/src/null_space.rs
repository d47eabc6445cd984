use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::qr::col_pivoting::factor::{qr_in_place, qr_in_place_scratch};
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::{Conj, Mat, Par};

use crate::scratch::Scratch;
use crate::{LinalgError, Matrix, View, vector};

/// Splits space into the span of some rows and its orthogonal complement, by a pivoted QR
/// factorization. The rows may be dependent, and their lengths do not matter.
#[derive(Clone, Debug)]
pub struct NullSpace {
    range: Matrix,
    null: Matrix,
    /// The independent rows, and the lower triangle that gives each of them from `range`.
    independent: Vec<usize>,
    triangle: Matrix,
    row_count: usize,
}

impl NullSpace {
    /// A row counts as dependent if its angle to the span of the others is below `tolerance`.
    ///
    /// # Errors
    /// [`LinalgError::NotFinite`] if an entry or the tolerance is NaN or infinite.
    pub fn new(rows: View<'_>, tolerance: f64) -> Result<Self, LinalgError> {
        let (m, n) = (rows.rows(), rows.cols());
        let mut unit = Matrix::default();
        unit.assign(rows);
        if !vector::all_finite(unit.as_slice()) || !tolerance.is_finite() {
            return Err(LinalgError::NotFinite);
        }
        let length = |row| vector::norm(row).min(f64::MAX);
        let lengths: Vec<f64> = unit.iter_rows().map(length).collect();
        let live: Vec<usize> = (0..m).filter(|&i| lengths[i] > 0.0).collect();
        if live.is_empty() {
            let (range, triangle) = (Matrix::zeros(0, n), Matrix::default());
            return Ok(Self {
                range,
                null: Matrix::identity(n),
                independent: live,
                triangle,
                row_count: m,
            });
        }
        let unit = Matrix::from_fn(live.len(), n, |i, j| unit[(live[i], j)] / lengths[live[i]]);
        let (q, r, order) = pivoted_qr(unit.view().t());
        let rank =
            (0..live.len().min(n)).take_while(|&i| r[(i, i)].abs() > tolerance.max(0.0)).count();
        let independent: Vec<usize> = order[..rank].iter().map(|&i| live[i]).collect();
        let entry =
            |i: usize, j: usize| if j <= i { r[(j, i)] * lengths[independent[i]] } else { 0.0 };
        Ok(Self {
            range: Matrix::from_fn(rank, n, |i, j| q[(j, i)]),
            null: Matrix::from_fn(n - rank, n, |i, j| q[(j, rank + i)]),
            triangle: Matrix::from_fn(rank, rank, entry),
            independent,
            row_count: m,
        })
    }

    /// The indices of a largest set of independent rows. Their number is the rank.
    pub fn independent_rows(&self) -> &[usize] {
        &self.independent
    }

    /// An orthonormal basis of the null space, one vector in each row.
    pub fn basis(&self) -> &Matrix {
        &self.null
    }

    /// The shortest `x` at which each independent row gives its entry of `right_side`.
    ///
    /// # Errors
    /// [`LinalgError::Shape`] unless `right_side` has an entry for every row.
    pub fn least_norm_solution(&self, right_side: &[f64]) -> Result<Vec<f64>, LinalgError> {
        LinalgError::check_length("the right side", right_side.len(), self.row_count)?;
        let mut weights = Vec::with_capacity(self.independent.len());
        for (i, row) in self.triangle.iter_rows().enumerate() {
            weights.push(
                (right_side[self.independent[i]] - vector::dot(&row[..i], &weights)) / row[i],
            );
        }
        let mut x = vec![0.0; self.range.cols()];
        self.range.mul_transposed_vec(&weights, &mut x);
        Ok(x)
    }
}

/// Returns `Q`, a matrix whose upper triangle is `R`, and the order in which `Q R` has the columns.
///
/// faer's own `ColPivQr` reads the global parallelism, and panics if a host has disabled that.
fn pivoted_qr(matrix: View<'_>) -> (Mat<f64>, Mat<f64>, Vec<usize>) {
    let (m, n) = (matrix.rows(), matrix.cols());
    let (reflections, block) = (m.min(n), recommended_block_size::<f64>(m, n));
    let (mut r, mut blocks) = (matrix.faer().to_owned(), Mat::zeros(block, reflections));
    let (mut order, mut places, mut scratch) = (vec![0; n], vec![0; n], Scratch::default());
    let tuning = Default::default();
    let stack = scratch.stack(qr_in_place_scratch::<usize, f64>(m, n, block, Par::Seq, tuning));
    qr_in_place(r.as_mut(), blocks.as_mut(), &mut order, &mut places, Par::Seq, stack, tuning);
    // The reflections whose product is Q are stored below the diagonal.
    let (mut q, stack) = (Mat::identity(m, m), scratch.stack(reflect_scratch::<f64>(m, block, m)));
    reflect(r.get(.., ..reflections), blocks.as_ref(), Conj::No, q.as_mut(), Par::Seq, stack);
    (q, r, order)
}
