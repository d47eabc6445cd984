use poised_interp::AdaptiveMetric;
use poised_linalg::{Matrix, vector};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::sets::{assert_near, random_metric, random_point};

#[test]
fn steps_and_normals_transform_together() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for n in [1, 2, 3, 13] {
        let (metric, x, normal) =
            (random_metric(rng, n), random_point(rng, n), random_point(rng, n));
        let [mut step, mut seen, mut back] = [(); 3].map(|()| vec![0.0; n]);
        metric.to_step(&x, &mut step);
        metric.normal_for_steps(&normal, &mut seen);
        assert_near(&[vector::dot(&seen, &step)], &[vector::dot(&normal, &x)], 1e-13);
        metric.to_displacement(&step, &mut back);
        assert_near(&back, &x, 1e-13);
        metric.normal_for_displacements(&seen, &mut back);
        assert_near(&back, &normal, 1e-13);
    }
}

#[test]
fn the_metric_settles_on_a_power_of_the_hessian_with_a_capped_condition() {
    let axes = [[0.6, 0.8], [-0.8, 0.6]];
    // The curvatures are 1 and −`steep`; lengths along their axes end in this ratio.
    for (steep, ratio) in [(16.0, 2.0), (1e12, 10.0)] {
        let mut adaptive = AdaptiveMetric::new(0.5, 100.0).unwrap();
        for _ in 0..60 {
            let mut hessian = Matrix::zeros(2, 2);
            for (axis, curvature) in axes.iter().zip([1.0, -steep]) {
                let mut seen = [0.0; 2];
                adaptive.metric().normal_for_steps(axis, &mut seen);
                hessian.add_outer(curvature, &seen, &seen);
            }
            adaptive.follow(hessian.view(), 0.4).unwrap();
        }
        for (axis, stretch) in axes.iter().zip([f64::sqrt(1.0 / ratio), f64::sqrt(ratio)]) {
            let mut step = [0.0; 2];
            adaptive.metric().to_step(axis, &mut step);
            assert_near(&step, &axis.map(|a| stretch * a), 1e-9);
        }
    }
}
