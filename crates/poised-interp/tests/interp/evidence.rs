//! The evidence must lead to the weights that made the values.

use poised_interp::{Advice, Evidence, Interpolation, Kernel, Memory, Metric, Models, PointSet};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn quadratic(x: &[f64]) -> f64 {
    x[0] - 2.0 * x[0] * x[1] + 1.5 * x[1] * x[1] + x[2] * x[2]
}

/// 120 points in a cube, with uniform noise of this standard deviation.
fn sampled(f: impl Fn(&[f64]) -> f64, noise: f64) -> Interpolation {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut set = PointSet::new(3, 1);
    for _ in 0..120 {
        let [a, b, c, error] = [(); 4].map(|()| random.random_range(-1.0..1.0));
        set.push(&[a, b, c], &[f(&[a, b, c]) + 3.0_f64.sqrt() * noise * error]).unwrap();
    }
    Interpolation::new(set, 120).unwrap()
}

/// Follows the advice to its fixed point, and returns the cubic weight and the last advice.
fn settle(interpolation: &mut Interpolation) -> (f64, Advice) {
    let values = interpolation.set().values().as_slice().to_vec();
    let (mut cubic, mut ridge, mut last) = (0.01, 1e-2, None);
    for _ in 0..30 {
        let kernel = Kernel::frobenius().with_cubic(cubic).with_ridge(ridge);
        interpolation.factorize(kernel, 1.0, &Metric::identity()).unwrap();
        let advice = Evidence::default().weigh(interpolation, &values).unwrap().unwrap();
        (cubic, ridge, last) =
            ((cubic * advice.cubic).max(1e-12), ridge * advice.ridge, Some(advice));
    }
    (cubic, last.unwrap())
}

#[test]
fn the_ridge_settles_at_the_noise_and_smoothing_removes_most_of_it() {
    for noise in [1e-3, 1e-1] {
        let mut interpolation = sampled(quadratic, noise);
        let (_, advice) = settle(&mut interpolation);
        assert!(
            (advice.noise / noise - 1.0).abs() < 0.2 && (advice.ridge - 1.0).abs() < 0.01,
            "{advice:?}"
        );

        let (mut models, mut smoothed) = (Models::new(Memory::Forget), Vec::new());
        models.fit(&interpolation).unwrap();
        let mut squares = 0.0;
        for (j, point) in interpolation.set().points().iter_rows().enumerate() {
            models.smoothed(&interpolation, j, &mut smoothed).unwrap();
            squares += (smoothed[0] - quadratic(point)).powi(2);
        }
        assert!((squares / 120.0).sqrt() < 0.5 * noise);
    }
}

#[test]
fn the_cubic_weight_grows_with_the_square_of_the_third_derivative() {
    let weight =
        |size: f64| settle(&mut sampled(|x| quadratic(x) + size * x[0] * x[1] * x[2], 1e-5)).0;
    assert!(
        (weight(1e-1) / weight(1e-2) / 100.0 - 1.0).abs() < 0.3,
        "{} and {}",
        weight(1e-1),
        weight(1e-2)
    );
}

#[test]
fn a_quartic_kernel_recovers_a_quartics_derivatives_away_from_its_origin() {
    let f = |x: &[f64]| quadratic(x) + x[0].powi(4) - x[0] * x[1].powi(3);
    let mut interpolation = sampled(f, 0.0);
    let kernel = Kernel::frobenius().with_cubic(0.1).with_quartic(0.1).with_ridge(1e-10);
    interpolation.factorize(kernel, 1.0, &Metric::identity()).unwrap();
    interpolation.set_center(7).unwrap();
    let x = interpolation.set().points().row(7).to_vec();
    let mut models = Models::new(Memory::Forget);
    let fit = models.fit(&interpolation).unwrap();
    let slope = 1.0 - 2.0 * x[1] + 4.0 * x[0].powi(3) - x[1].powi(3);
    assert!((fit.gradients()[(0, 0)] - slope).abs() < 1e-3);
    assert!((fit.hessian(0).unwrap().at(0, 1) - (-2.0 - 3.0 * x[1] * x[1])).abs() < 1e-3);
}
