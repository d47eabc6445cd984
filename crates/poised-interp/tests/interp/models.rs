use poised_interp::{Interpolation, Kernel, LeastChange, Memory, Metric, Models, Quadratics};
use poised_linalg::{Matrix, SymmetricOperator, vector};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::monomials::{Basis, Prior, affine, expand, quadratic, regress};
use crate::sets::{RADIUS, assert_near, center, random_metric, random_set, step_between, stir};

/// One model's value, gradient and Hessian, as [`expand`] lists them.
pub fn coefficients(models: &Quadratics, output: usize) -> Vec<f64> {
    let n = models.dimension();
    let hessian = (0..n * n).map(|k| models.hessian(output).map_or(0.0, |h| h.at(k / n, k % n)));
    [&[models.values()[output]], models.gradients().row(output), &hessian.collect::<Vec<_>>()]
        .concat()
}

fn column(interpolation: &Interpolation, output: usize) -> Vec<f64> {
    interpolation.set().values().iter_rows().map(|values| values[output]).collect()
}

/// `½ uᵀ H u` as a function of the point, for the Hessian among these coefficients.
fn bend(interpolation: &Interpolation, coefficients: &[f64]) -> impl Fn(&[f64]) -> f64 + use<> {
    let (origin, metric) = (center(interpolation), interpolation.metric().clone());
    let (n, hessian) = (origin.len(), coefficients[1 + origin.len()..].to_vec());
    move |x| {
        let u = step_between(&metric, &origin, x);
        (0..n * n).map(|k| 0.5 * hessian[k] * u[k / n] * u[k % n]).sum()
    }
}

/// The least change from `old`, after scaling it as the memory asks.
fn least_change(
    (basis, interpolation): (&Basis, &Interpolation),
    output: usize,
    old: impl Fn(&[f64]) -> f64,
    memory: Memory,
) -> Vec<f64> {
    let (points, mut values) = (interpolation.set().points(), column(interpolation, output));
    let bends: Vec<f64> = points.iter_rows().map(&old).collect();
    let (of_values, of_bends) = (basis.fit(points, &values).1, basis.fit(points, &bends).1);
    let best = vector::dot(&of_values, &of_bends) / vector::dot(&of_bends, &of_bends);
    let keep = match memory {
        Memory::Forget => 0.0,
        Memory::Shrink if best.is_finite() => best.clamp(0.0, 1.0),
        _ => 1.0,
    };
    vector::add_scaled(&mut values, -keep, &bends);
    let (change, _) = basis.fit(points, &values);
    expand(interpolation, |x| keep * old(x) + change(x))
}

#[test]
fn interpolation_and_regression_match_least_squares_in_monomials() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for n in 1..=4 {
        let full = (n + 1) * (n + 2) / 2;
        for (kernel, monomials, p, tolerance) in [
            (Kernel::linear(), affine as fn(&[f64]) -> Vec<f64>, n + 1, 1e-8),
            (Kernel::linear(), affine, 3 * n + 2, 1e-10),
            (Kernel::frobenius(), quadratic, full, 1e-7),
            (Kernel::frobenius().with_ridge(1e-7), quadratic, 2 * full, 1e-4),
        ] {
            let metric = random_metric(rng, n);
            let mut interpolation = random_set(rng, (n, p, 2), kernel, &metric);
            let mut models = Models::new(Memory::Forget);
            for _ in 0..4 {
                let found = models.fit(&interpolation).unwrap();
                assert_eq!(found.is_linear(), kernel.is_linear());
                let fit =
                    regress(monomials, interpolation.set().points(), &column(&interpolation, 1));
                assert_near(&coefficients(found, 1), &expand(&interpolation, fit), tolerance);
                stir(rng, &mut interpolation, [p, p]);
            }
        }
    }
}

#[test]
fn every_kernel_and_memory_gives_the_least_change_in_monomials() {
    let rng = &mut SmallRng::seed_from_u64(2);
    let plain = Prior::default();
    for (prior, n, p, m) in [
        (plain, 3, 7, 1),
        (plain, 9, 20, 2),
        (Prior { trace: 2.0, ..plain }, 4, 8, 1),
        (Prior { diagonal: 2.0, ..plain }, 4, 9, 3),
        (Prior::RICH, 2, 7, 1),
        (Prior::RICH, 3, 13, 20),
        (Prior { ridge: 0.1, ..Prior::RICH }, 3, 25, 2),
    ] {
        for memory in [Memory::Forget, Memory::Keep, Memory::Shrink] {
            let mut interpolation = random_set(rng, (n, p, m), prior.kernel(), &Metric::identity());
            let (mut models, output) = (Models::new(memory), m - 1);
            let mut last = vec![0.0; 1 + n + n * n];
            for epoch in 0..4 {
                let old = bend(&interpolation, &last);
                let metric =
                    if epoch % 3 == 0 { Metric::identity() } else { random_metric(rng, n) };
                interpolation.factorize(prior.kernel(), RADIUS, &metric).unwrap();
                let basis = Basis::new(prior, &interpolation);
                for _ in 0..4 {
                    (0..rng.random_range(0..3))
                        .for_each(|_| stir(rng, &mut interpolation, [p - 1, p + 1]));
                    last = coefficients(models.fit(&interpolation).unwrap(), output);
                    let expected = least_change((&basis, &interpolation), output, &old, memory);
                    assert_near(&last, &expected, 1e-6);
                }
            }
        }
    }
}

#[test]
fn the_implicit_model_makes_the_least_change_at_every_fit() {
    let rng = &mut SmallRng::seed_from_u64(3);
    for (n, trace, diagonal) in [(2, 0.0, 0.0), (3, 1.0, 0.0), (5, 1.0, 3.0), (9, 0.0, 0.0)] {
        let (prior, metric) = (Prior { trace, diagonal, ..Prior::default() }, Metric::identity());
        let (kernel, mut age) = (prior.kernel(), 0);
        let mut interpolation = random_set(rng, (n, 2 * n, 1), kernel, &metric);
        let (mut model, mut last) = (LeastChange::default(), vec![0.0; 1 + n + n * n]);
        let basis = Basis::new(prior, &interpolation);
        for round in 0..40 {
            // A set that has lost points is fitted afresh, so the second half keeps its size.
            let sizes = [if round < 20 { n + 2 } else { 2 * n + 1 }, 2 * n + 1];
            let (old, before) = (bend(&interpolation, &last), interpolation.set().len());
            (0..rng.random_range(0..4)).for_each(|_| stir(rng, &mut interpolation, sizes));
            if round % 20 == 0 {
                interpolation.factorize(kernel, 1.0 + round as f64, &metric).unwrap();
            }
            let starts_afresh = round % 20 == 0 || interpolation.set().len() < before;
            age = if starts_afresh { 0 } else { age + 1 };
            let memory = if age % 12 == 0 { Memory::Shrink } else { Memory::Keep };
            model.fit(&interpolation).unwrap();
            let mut hessian = Matrix::zeros(n, n);
            (0..n).for_each(|i| model.apply(Matrix::identity(n).row(i), hessian.row_mut(i)));
            let value = column(&interpolation, 0)[interpolation.center()];
            last = [&[value], model.gradient(), hessian.as_slice()].concat();
            assert_near(&last, &least_change((&basis, &interpolation), 0, old, memory), 1e-7);
        }
    }
}

#[test]
fn models_start_afresh_on_a_set_of_another_shape() {
    let rng = &mut SmallRng::seed_from_u64(4);
    let (mut models, kernel) = (Models::new(Memory::Keep), Kernel::frobenius());
    for n in [3, 2, 4] {
        let mut interpolation = random_set(rng, (n, 2 * n, 1), kernel, &Metric::identity());
        (n == 3).then(|| models.fit(&interpolation).unwrap());
        interpolation.factorize(kernel, RADIUS, &Metric::identity()).unwrap();
        let expected = coefficients(Models::default().fit(&interpolation).unwrap(), 0);
        assert_near(&coefficients(models.fit(&interpolation).unwrap(), 0), &expected, 1e-9);
    }
}
