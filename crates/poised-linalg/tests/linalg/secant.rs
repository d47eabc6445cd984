use poised_linalg::vector::{dot, norm, squared_distance};
use poised_linalg::{
    Bfgs, Cholesky, LimitedBfgs, LinalgError, Matrix, SecantOperator, SymmetricOperator,
};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const N: usize = 7;

/// Steps, and the changes of the gradient of a quadratic whose curvatures start at `lowest`.
fn secants(n: usize, count: usize, lowest: f64) -> Vec<(Vec<f64>, Vec<f64>)> {
    let mut rng = SmallRng::seed_from_u64(3);
    let secant = |_| {
        let step: Vec<f64> = (0..n).map(|_| rng.random_range(-1.0..1.0)).collect();
        let change = step.iter().enumerate().map(|(i, s)| (lowest + (i % N) as f64) * s).collect();
        (step, change)
    };
    (0..count).map(secant).collect()
}

fn product(operator: &dyn SymmetricOperator, x: &[f64]) -> Vec<f64> {
    let mut out = vec![f64::NAN; x.len()];
    operator.apply(x, &mut out);
    out
}

fn entries(operator: &dyn SymmetricOperator) -> Matrix {
    let rows: Vec<_> = Matrix::identity(N).iter_rows().map(|e| product(operator, e)).collect();
    Matrix::from_rows(&rows).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert!(squared_distance(found, expected).sqrt() <= 1e-10 * norm(expected));
}

#[test]
fn the_secant_equation_holds() {
    let (mut dense, mut limited) = (Bfgs::new(N), LimitedBfgs::new(9000, 4));
    for (step, change) in secants(N, 20, 0.1) {
        dense.update(&step, &change, None).unwrap();
        assert_close(&product(&dense, &step), &change);
    }
    for (step, change) in secants(9000, 10, 0.1) {
        limited.update(&step, &change, None).unwrap();
        assert_close(&product(&limited, &step), &change);
    }
}

#[test]
fn limited_memory_is_the_dense_update_by_the_last_pairs() {
    let (secants, mut limited) = (secants(N, 25, 0.1), LimitedBfgs::new(N, 9));
    for (k, (step, change)) in secants.iter().enumerate() {
        limited.update(step, change, None).unwrap();
        let mut dense = Bfgs::new(N);
        dense.restart(dot(change, change) / dot(step, change)).unwrap();
        secants[k.saturating_sub(8)..=k]
            .iter()
            .for_each(|(s, y)| dense.update(s, y, None).unwrap());
        assert_close(entries(&limited).as_slice(), entries(&dense).as_slice());
    }
}

#[test]
fn negative_curvature_leaves_both_positive_definite_and_alike() {
    let (mut dense, mut limited) = (Bfgs::new(N), LimitedBfgs::new(N, 8));
    dense.restart(2.0).and(limited.restart(2.0)).unwrap();
    let secants = secants(N, 8, -3.5);
    assert!(secants.iter().any(|(step, change)| dot(step, change) < 0.0));
    for (step, change) in secants {
        dense.update(&step, &change, None).and(limited.update(&step, &change, None)).unwrap();
        Cholesky::default().factorize(dense.as_dense().unwrap(), 0.0).unwrap();
        assert_close(entries(&limited).as_slice(), entries(&dense).as_slice());
    }
}

#[test]
fn the_shift_is_added_to_the_positive_part_of_the_curvature() {
    let (mut dense, mut limited) = (Bfgs::new(N), LimitedBfgs::new(N, 3));
    for (step, change) in secants(N, 8, -3.5) {
        dense.update(&step, &change, Some(0.5)).unwrap();
        limited.update(&step, &change, Some(0.5)).unwrap();
        let expected = dot(&step, &change).max(0.0) + 0.5 * dot(&step, &step);
        assert_close(&[dot(&step, &product(&dense, &step))], &[expected]);
        assert_close(&[dot(&step, &product(&limited, &step))], &[expected]);
    }
}

#[test]
fn the_first_update_sets_the_scale() {
    let mut dense = Bfgs::new(2);
    dense.update(&[1e-3, 0.0], &[1e5, 0.0], None).unwrap();
    assert_close(&product(&dense, &[0.0, 1.0]), &[0.0, 1e8]);
}

#[test]
fn a_refused_update_changes_nothing() {
    let (mut dense, mut limited) = (Bfgs::new(N), LimitedBfgs::new(N, 1));
    dense
        .update(&[1.0; N], &[2.0; N], None)
        .and(limited.update(&[1.0; N], &[2.0; N], None))
        .unwrap();
    let before = (entries(&dense), entries(&limited));
    let short = dense.update(&[1.0], &[1.0; N], None).unwrap_err();
    assert!(matches!(
        short,
        LinalgError::Shape { argument: "the step", found: 1, expected: N, .. }
    ));
    for (step, change, error) in [
        (&[0.0; N][..], [1.0; N], LinalgError::Singular),
        (&[1.0; N], [f64::NAN; N], LinalgError::NotFinite),
        (&[f64::INFINITY; N], [1.0; N], LinalgError::NotFinite),
        (&[1.0], [1.0; N], short),
    ] {
        assert_eq!(
            [dense.update(step, &change, None), limited.update(step, &change, None)],
            [Err(error); 2]
        );
    }
    assert_eq!((entries(&dense), entries(&limited)), before);
}
