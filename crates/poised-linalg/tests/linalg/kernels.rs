use poised_linalg::{LinalgError, Matrix, View, ViewMut, vector};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::dense::{assert_close, inner, product, random_matrix, random_vector, times};

/// Empty, and on both sides of every register width and blocking.
const SIZES: [usize; 15] = [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 41, 70];

fn shapes() -> impl Iterator<Item = (usize, usize)> {
    SIZES.into_iter().flat_map(|rows| SIZES.map(|cols| (rows, cols)))
}

/// A random matrix stored inside a margin of NaN, perhaps transposed.
struct Framed {
    storage: Matrix,
    margin: usize,
    transposed: bool,
}

impl Framed {
    fn new(rng: &mut SmallRng, rows: usize, cols: usize, transposed: bool) -> Self {
        let (rows, cols) = if transposed { (cols, rows) } else { (rows, cols) };
        let margin = rng.random_range(0..3);
        let storage = Matrix::from_fn(rows + 2 * margin, cols + 2 * margin, |i, j| {
            let inside =
                (margin..margin + rows).contains(&i) && (margin..margin + cols).contains(&j);
            if inside { rng.random_range(-1.0..1.0) } else { f64::NAN }
        });
        Self { storage, margin, transposed }
    }

    fn view(&self) -> View<'_> {
        let whole = if self.transposed { self.storage.view().t() } else { self.storage.view() };
        whole
            .block(self.margin..whole.rows() - self.margin, self.margin..whole.cols() - self.margin)
    }

    /// Checks that `change` turns each entry into the `expected` one, given its place and old
    /// value.
    #[track_caller]
    fn check(
        mut self,
        change: impl FnOnce(ViewMut<'_>),
        expected: impl Fn(usize, usize, f64) -> f64,
    ) {
        let (rows, cols, margin) = (self.view().rows(), self.view().cols(), self.margin);
        let expected = Matrix::from_fn(rows, cols, |i, j| expected(i, j, self.view().at(i, j)));
        let sentinel = 12345.0;
        self.storage.as_mut_slice().iter_mut().filter(|x| x.is_nan()).for_each(|x| *x = sentinel);
        change(self.storage.view_mut().block(margin..margin + rows, margin..margin + cols));
        let found = Matrix::from_fn(rows, cols, |i, j| self.view().at(i, j));
        assert_close(found.as_slice(), expected.as_slice(), 1e-13);
        let entries = self.storage.as_slice();
        assert_eq!(entries.iter().filter(|x| **x != sentinel).count(), rows * cols, "the margin");
    }
}

#[test]
fn vector_kernels_match_plain_loops() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for len in 0..80 {
        let (a, b) = (random_vector(rng, len), random_vector(rng, len));
        let gap: Vec<f64> = (0..len).map(|i| a[i] - b[i]).collect();
        let found = [vector::dot(&a, &b), vector::squared_distance(&a, &b), vector::norm(&a)];
        assert_close(&found, &[inner(&a, &b), inner(&gap, &gap), inner(&a, &a).sqrt()], 1e-14);
        assert_eq!(vector::max_abs(&a), a.iter().map(|a| a.abs()).fold(0.0, f64::max));
        let mut sum = a.clone();
        vector::add_scaled(&mut sum, -1.0, &b);
        assert_eq!(sum, gap);
        vector::scale(&mut sum, 3.0);
        assert!((0..len).all(|i| sum[i] == 3.0 * gap[i]));
        assert!(vector::all_finite(&a));
        for (i, bad) in (0..len).zip([f64::NAN, f64::INFINITY, -f64::INFINITY].iter().cycle()) {
            let mut spoiled = a.clone();
            spoiled[i] = *bad;
            assert!(!vector::all_finite(&spoiled));
        }
    }
}

#[test]
fn extreme_entries_keep_their_meaning() {
    for size in [1e-300, 1e-170, 1e170, 1e300] {
        assert_close(&[vector::norm(&[3.0 * size, -4.0 * size]) / size], &[5.0], 1e-15);
    }
    assert!(vector::norm(&[1.0, f64::NAN]).is_nan());
    assert_eq!(vector::norm(&[1.0, f64::NEG_INFINITY]), f64::INFINITY);
    assert!(vector::all_finite(&[f64::MAX; 40]));
    assert_eq!(vector::max_abs(&[f64::NAN, -2.0, f64::NAN].repeat(9)), 2.0);
    assert_eq!(vector::argmax([f64::NAN, 1.0, 3.0, f64::NAN, 3.0]), Some(2));
    assert_eq!(vector::argmax([f64::NAN, f64::NEG_INFINITY]), Some(1));
    assert_eq!(vector::argmax([f64::NAN]), None);
}

#[test]
fn products_with_a_vector_match_plain_loops() {
    let rng = &mut SmallRng::seed_from_u64(2);
    for (rows, cols) in shapes() {
        let (x, weights) = (random_vector(rng, cols), random_vector(rng, rows));
        for transposed in [false, true] {
            let (matrix, mut out) =
                (Framed::new(rng, rows, cols, transposed), vec![f64::NAN; rows]);
            matrix.view().mul_vec(&x, &mut out);
            assert_close(&out, &times(matrix.view(), &x), 1e-13);
        }
        let (matrix, mut sum) = (random_matrix(rng, rows, cols), x.clone());
        matrix.add_weighted_gram_product(&weights, &x, &mut sum);
        let weighted: Vec<_> = (0..rows).map(|i| weights[i] * inner(matrix.row(i), &x)).collect();
        let gram = times(matrix.view().t(), &weighted);
        assert_close(&sum, &(0..cols).map(|j| x[j] + gram[j]).collect::<Vec<_>>(), 1e-13);
        let (mut distances, mut scaled) = (vec![f64::NAN; rows], Matrix::default());
        matrix.squared_distances(&x, &mut distances);
        let distance = |row: &[f64]| inner(row, row) - 2.0 * inner(row, &x) + inner(&x, &x);
        assert_close(&distances, &matrix.iter_rows().map(distance).collect::<Vec<_>>(), 1e-13);
        scaled.assign_weighted(&matrix, &weights);
        assert_eq!(scaled, Matrix::from_fn(rows, cols, |i, j| weights[i] * matrix[(i, j)]));
        Framed::new(rng, rows, cols, false).check(
            |block| block.add_outer(0.7, &weights, &x),
            |i, j, old| old + 0.7 * weights[i] * x[j],
        );
    }
}

#[test]
fn products_and_copies_of_blocks_match_plain_loops() {
    let rng = &mut SmallRng::seed_from_u64(3);
    for (rows, cols) in shapes() {
        for (left, right) in [(false, false), (false, true), (true, false), (true, true)] {
            let depth = SIZES[rng.random_range(0..SIZES.len())];
            let (a, b) =
                (Framed::new(rng, rows, depth, left), Framed::new(rng, depth, cols, right));
            let (a, b) = (a.view(), b.view());
            let expected = product(a, b);
            Framed::new(rng, rows, cols, false)
                .check(|sum| sum.add_product(-0.3, a, b), |i, j, old| old - 0.3 * expected[(i, j)]);
            Framed::new(rng, rows, depth, false).check(|to| to.copy_from(a), |i, j, _| a.at(i, j));
            let mut reused = Matrix::from_fn(6, 6, |_, _| f64::NAN);
            reused.assign_product(a, b);
            assert_close(reused.as_slice(), expected.as_slice(), 1e-13);
        }
    }
}

#[test]
fn symmetric_products_are_symmetric_to_the_last_bit() {
    let rng = &mut SmallRng::seed_from_u64(4);
    for (n, depth) in shapes() {
        let a = Framed::new(rng, n, depth, depth % 2 == 0);
        let (mut sum, expected) = (Matrix::identity(n), product(a.view(), a.view().t()));
        sum.view_mut().add_symmetric_product(2.0, a.view(), a.view().t());
        let expected = Matrix::from_fn(n, n, |i, j| f64::from(i == j) + 2.0 * expected[(i, j)]);
        assert_close(sum.as_slice(), expected.as_slice(), 1e-13);
        assert_eq!(sum, Matrix::from_fn(n, n, |i, j| sum[(j, i)]));
    }
}

#[test]
fn rows_come_and_go() {
    let mut matrix = Matrix::from_rows(&[[1.0, 2.0], [3.0, 4.0]]).unwrap();
    matrix.push_row(&[5.0, 6.0]);
    matrix.swap_remove_row(0);
    matrix.push_zero_row()[1] = 7.0;
    assert_eq!(matrix.as_slice(), [5.0, 6.0, 3.0, 4.0, 0.0, 7.0]);
    matrix.swap_remove_row(2);
    assert_eq!((matrix.rows(), matrix.as_slice()), (2, &[5.0, 6.0, 3.0, 4.0][..]));
    matrix.reset(1, 3);
    assert_eq!(matrix, Matrix::zeros(1, 3));
    let ragged = Matrix::from_rows(&[vec![1.0], vec![]]);
    assert!(matches!(
        ragged,
        Err(LinalgError::Shape { argument: "a row", found: 0, expected: 1, .. })
    ));
}
