use poised_linalg::{Cholesky, LinalgError, Matrix, NullSpace, SymmetricEigen, vector};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::dense::{assert_close, inner, product, random_matrix, random_vector, solve, times};

/// Out of order, so that storage is reused both ways.
const ORDERS: [usize; 12] = [5, 0, 1, 40, 2, 3, 4, 8, 9, 70, 17, 12];

fn gram(rng: &mut SmallRng, n: usize, rank: usize) -> Matrix {
    let root = random_matrix(rng, n, rank);
    product(root.view(), root.view().t())
}

fn shifted(matrix: &Matrix, shift: f64) -> Matrix {
    Matrix::from_fn(matrix.rows(), matrix.cols(), |i, j| matrix[(i, j)] + shift * f64::from(i == j))
}

#[track_caller]
fn assert_orthonormal(rows: &Matrix) {
    let gram = product(rows.view(), rows.view().t());
    assert_close(gram.as_slice(), Matrix::identity(rows.rows()).as_slice(), 1e-13);
}

#[test]
fn cholesky_solves_the_shifted_system() {
    let (rng, mut cholesky) = (&mut SmallRng::seed_from_u64(1), Cholesky::default());
    for n in ORDERS {
        let (matrix, b) = (gram(rng, n, n), random_vector(rng, n));
        let expected = solve(&shifted(&matrix, 0.1), &b);
        cholesky.factorize(matrix.view(), 0.1).unwrap();
        let (mut x, mut half) = (b.clone(), b.clone());
        cholesky.solve(&mut x);
        assert_close(&x, &expected, 1e-11);
        cholesky.solve_lower(&mut half);
        assert_close(&[inner(&half, &half)], &[inner(&b, &expected)], 1e-11);
    }
}

#[test]
fn cholesky_refuses_what_is_not_positive_definite() {
    let (rng, mut cholesky) = (&mut SmallRng::seed_from_u64(2), Cholesky::default());
    let refused = Err(LinalgError::NotPositiveDefinite);
    for n in ORDERS.into_iter().filter(|n| *n > 0) {
        let singular = gram(rng, n, n - 1);
        assert_eq!(cholesky.factorize(singular.view(), 1e-9), Ok(()));
        assert_eq!(cholesky.factorize(singular.view(), -1e-9), refused);
        for bad in [f64::NAN, f64::INFINITY] {
            assert_eq!(cholesky.factorize(singular.view(), bad), refused);
            let (mut spoiled, j) = (singular.clone(), rng.random_range(0..n));
            (spoiled[(0, j)], spoiled[(j, 0)]) = (bad, bad);
            assert_eq!(cholesky.factorize(spoiled.view(), 1.0), refused);
        }
    }
    let oblong = cholesky.factorize(Matrix::zeros(2, 3).view(), 1.0);
    assert!(matches!(oblong, Err(LinalgError::Shape { .. })));
}

#[test]
fn eigenvectors_rebuild_the_matrix_at_any_scale() {
    let (rng, mut eigen) = (&mut SmallRng::seed_from_u64(3), SymmetricEigen::default());
    for n in ORDERS {
        // A low rank gives a multiple eigenvalue.
        for (rank, size) in [(n, 1.0), (n, 1e200), (n / 2, 1e-200), (1, 1.0), (0, 1.0), (n, 0.0)] {
            let mut matrix = shifted(&gram(rng, n, rank), -0.5);
            vector::scale(matrix.as_mut_slice(), f64::from(size > 0.0));
            let scaled = Matrix::from_fn(n, n, |i, j| size * matrix[(i, j)]);
            eigen.factorize(scaled.view()).unwrap();
            assert!(eigen.values().is_sorted());
            assert_orthonormal(eigen.vectors());
            let mut rebuilt = Matrix::default();
            eigen.map(|value| value / size.max(1e-300), &mut rebuilt);
            assert_close(rebuilt.as_slice(), matrix.as_slice(), 1e-12);
        }
    }
    let spoiled = Matrix::from_rows(&[[1.0, f64::NAN], [f64::NAN, 1.0]]).unwrap();
    assert_eq!(eigen.factorize(spoiled.view()), Err(LinalgError::NotFinite));
    assert!(matches!(eigen.factorize(Matrix::zeros(2, 3).view()), Err(LinalgError::Shape { .. })));
}

#[test]
fn null_space_sees_through_dependent_rows_of_any_length() {
    let rng = &mut SmallRng::seed_from_u64(4);
    for _ in 0..200 {
        let (m, n) = (rng.random_range(0..9), rng.random_range(0..9));
        let rank = rng.random_range(0..=usize::min(m, n));
        let (mix, span) = (random_matrix(rng, m, rank), random_matrix(rng, rank, n));
        let plain = product(mix.view(), span.view());
        let lengths: Vec<f64> = (0..m).map(|_| 10_f64.powi(rng.random_range(-200..200))).collect();
        let rows = Matrix::from_fn(m, n, |i, j| lengths[i] * plain[(i, j)]);
        let space = NullSpace::new(rows.view(), 1e-10).unwrap();
        assert_eq!((space.independent_rows().len(), space.basis().rows()), (rank, n - rank));
        assert_orthonormal(space.basis());
        assert!(
            vector::max_abs(product(plain.view(), space.basis().view().t()).as_slice()) < 1e-13
        );

        // The shortest solution is the one in the span of the rows.
        let x = times(span.view().t(), &random_vector(rng, rank));
        assert_close(&space.least_norm_solution(&times(rows.view(), &x)).unwrap(), &x, 1e-10);
        let too_long = space.least_norm_solution(&vec![0.0; m + 1]);
        assert!(matches!(too_long, Err(LinalgError::Shape { .. })));
    }
    for (entry, tolerance) in [(f64::INFINITY, 1e-10), (1.0, f64::NAN)] {
        let refused = NullSpace::new(Matrix::from_fn(1, 2, |_, _| entry).view(), tolerance);
        assert_eq!(refused.unwrap_err(), LinalgError::NotFinite);
    }
}
