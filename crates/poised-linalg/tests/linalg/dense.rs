//! Random data, and oracles in plain loops.

use poised_linalg::{Matrix, View};
use rand::RngExt;
use rand::rngs::SmallRng;

pub fn random_vector(rng: &mut SmallRng, len: usize) -> Vec<f64> {
    (0..len).map(|_| rng.random_range(-1.0..1.0)).collect()
}

pub fn random_matrix(rng: &mut SmallRng, rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| rng.random_range(-1.0..1.0))
}

pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    (0..a.len()).map(|i| a[i] * b[i]).sum()
}

pub fn product(a: View<'_>, b: View<'_>) -> Matrix {
    Matrix::from_fn(a.rows(), b.cols(), |i, j| (0..a.cols()).map(|k| a.at(i, k) * b.at(k, j)).sum())
}

pub fn times(a: View<'_>, x: &[f64]) -> Vec<f64> {
    product(a, View::new(x, x.len(), 1)).as_slice().to_vec()
}

/// Gauss-Jordan elimination with complete pivoting.
pub fn solve(matrix: &Matrix, right_side: &[f64]) -> Vec<f64> {
    let n = right_side.len();
    let mut rows: Vec<_> = (0..n).map(|i| [matrix.row(i), &right_side[i..=i]].concat()).collect();
    let mut unknowns: Vec<usize> = (0..n).collect();
    for k in 0..n {
        let rest = (k..n).flat_map(|i| (k..n).map(move |j| (i, j)));
        let size = |&(i, j): &(usize, usize)| rows[i][j].abs();
        let (i, j) = rest.max_by(|a, b| size(a).total_cmp(&size(b))).unwrap();
        rows.swap(k, i);
        rows.iter_mut().for_each(|row| row.swap(k, j));
        unknowns.swap(k, j);
        let pivot = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != k) {
            let factor = row[k] / pivot[k];
            (k..=n).for_each(|j| row[j] -= factor * pivot[j]);
        }
    }
    let mut x = vec![0.0; n];
    (0..n).for_each(|k| x[unknowns[k]] = rows[k][n] / rows[k][k]);
    x
}

/// Within `tolerance` of the largest expected entry, or of 1 if that is more.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let size = expected.iter().fold(1.0_f64, |size, entry| size.max(entry.abs()));
    for (i, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance * size, "entry {i}: {found}, not {expected}");
    }
}
