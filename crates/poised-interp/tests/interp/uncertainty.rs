//! The gradient's covariance against the variance of predictions just beside the center.

use poised_interp::{AdaptiveMetric, Interpolation, Kernel, Metric, PointSet, Uncertainty};
use poised_linalg::{Matrix, vector};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const N: usize = 4;

#[test]
fn the_variance_of_a_slope_is_that_of_a_difference_quotient() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = || [(); N].map(|()| random.random_range(-1.0..1.0));
    let mut stretched = AdaptiveMetric::new(1.0, 1e3).unwrap();
    let hessian = Matrix::from_fn(N, N, |i, j| 1.0 + f64::from(i == j) * (1 + i) as f64);
    stretched.follow(hessian.view(), 1.0).unwrap();
    let rich =
        Kernel::frobenius().with_trace(1.0).with_diagonal(5.0).with_cubic(0.1).with_quartic(0.01);
    for kernel in [Kernel::frobenius(), Kernel::frobenius().with_trace(2.0), rich] {
        for metric in [&Metric::identity(), stretched.metric()] {
            let mut set = PointSet::new(N, 1);
            (0..9).for_each(|_| set.push(&draw(), &[0.0]).unwrap());
            let mut interpolation = Interpolation::new(set, 9).unwrap();
            interpolation.factorize(kernel, 1.0, metric).unwrap();
            interpolation.set_center(3).unwrap();
            let covariance = Uncertainty::default().measure(&interpolation).unwrap().clone();

            let (step, length, mut image, mut point) = (draw(), 1e-4, [0.0; N], [0.0; N]);
            covariance.mul_vec(&step, &mut image);
            metric.to_displacement(&step, &mut point);
            vector::scale(&mut point, length);
            vector::add_scaled(&mut point, 1.0, interpolation.set().points().row(3));
            let expected = interpolation.variance(&point).unwrap() / (length * length);
            let found = vector::dot(&step, &image);
            assert!((found / expected - 1.0).abs() < 1e-2, "{found} for {expected}");
        }
    }
}

#[test]
fn the_least_known_slopes_are_those_along_the_farthest_points() {
    let mut set = PointSet::new(3, 1);
    for point in [[0.0; 3], [0.01, 0.0, 0.0], [0.0, 9.0, 0.0], [0.0, 0.0, 1.0]] {
        set.push(&point, &[0.0]).unwrap();
    }
    let (mut interpolation, mut uncertainty) =
        (Interpolation::new(set, 4).unwrap(), Uncertainty::default());
    assert!(uncertainty.measure(&interpolation).is_err());
    interpolation.factorize(Kernel::frobenius(), 1.0, &Metric::identity()).unwrap();
    uncertainty.measure(&interpolation).unwrap();
    for axis in [1, 2, 0] {
        let mut direction = [1.0; 3];
        assert!(uncertainty.take_least_known(&mut direction).unwrap());
        assert!(direction[axis].abs() > 0.999, "{direction:?}");
    }
    assert!(uncertainty.take_least_known(&mut [1.0]).is_err());
}
