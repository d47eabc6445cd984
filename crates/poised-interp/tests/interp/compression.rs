use poised_interp::{Interpolation, Kernel, Memory, Metric, Models, PointSet};
use poised_linalg::vector;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

const SLOPE: [f64; 3] = [0.3, -0.2, 0.1];

/// Zero at the origin, with the gradient `SLOPE` there.
fn bowl(x: &[f64]) -> f64 {
    vector::dot(&SLOPE, x) + 8.0 * vector::dot(x, x) + 3.0 * x[0] * x[1]
}

/// The errors in the gradient at the origin, of a plain model and of a compressing one.
fn gradient_errors(f: impl Fn(&[f64]) -> f64, seed: u64) -> [f64; 2] {
    let (mut random, mut set) = (SmallRng::seed_from_u64(seed), PointSet::new(3, 1));
    set.push(&[0.0; 3], &[f(&[0.0; 3])]).unwrap();
    while set.len() < 20 {
        let x = [(); 3].map(|()| random.random_range(-0.7..0.7));
        set.push(&x, &[f(&x)]).unwrap();
    }
    let mut interpolation = Interpolation::new(set, 20).unwrap();
    let kernel = Kernel::frobenius().with_cubic(0.01).with_quartic(1e-4);
    interpolation.factorize(kernel, 1.0, &Metric::identity()).unwrap();
    [Models::new(Memory::Forget), Models::new(Memory::Forget).with_compression()].map(
        |mut models| {
            let fitted = models.fit(&interpolation).unwrap();
            assert_eq!(fitted.values()[0], f(&[0.0; 3]));
            vector::squared_distance(fitted.gradients().row(0), &SLOPE).sqrt()
        },
    )
}

#[test]
fn a_quadratic_is_left_as_it_is() {
    for seed in 0..20 {
        let [plain, compressed] = gradient_errors(|x| 5.0 + bowl(x), seed);
        assert_eq!(plain, compressed, "seed {seed}");
    }
}

#[test]
fn the_exponential_of_a_quadratic_gets_a_far_better_gradient() {
    for seed in 0..20 {
        let [plain, compressed] = gradient_errors(|x| bowl(x).exp(), seed);
        assert!(compressed < 0.05 * plain, "seed {seed}: {compressed} against {plain}");
    }
}

#[test]
fn values_at_the_ends_of_the_floats_give_a_finite_model() {
    for size in [0.0, 1e-320, 1e-200, 1e200] {
        let f = |x: &[f64]| if x[0] > 0.5 { 1e300 } else { size * bowl(x) };
        let (mut set, mut models) = (PointSet::new(1, 1), Models::default().with_compression());
        [0.0, 0.1, -0.2, 0.6].iter().for_each(|x| set.push(&[*x], &[f(&[*x, 0.0, 0.0])]).unwrap());
        let mut interpolation = Interpolation::new(set, 4).unwrap();
        let kernel = Kernel::frobenius().with_cubic(0.1);
        interpolation.factorize(kernel, 1.0, &Metric::identity()).unwrap();
        assert!(models.fit(&interpolation).unwrap().change(0, &[0.1]).is_finite(), "{size}");
    }
}
