//! Random point sets, and changes to them.

use poised_interp::{AdaptiveMetric, Interpolation, Kernel, Metric, PointSet};
use poised_linalg::{Matrix, vector};
use rand::RngExt;
use rand::rngs::SmallRng;

pub const RADIUS: f64 = 0.7;

pub fn random_point(rng: &mut SmallRng, n: usize) -> Vec<f64> {
    (0..n).map(|_| rng.random_range(-1.0..1.0)).collect()
}

pub fn random_metric(rng: &mut SmallRng, n: usize) -> Metric {
    let mut hessian = Matrix::from_fn(n, n, |_, _| rng.random_range(-1.0..1.0));
    hessian.view_mut().mirror_lower();
    let mut adaptive = AdaptiveMetric::new(1.0, 10.0).unwrap();
    adaptive.follow(hessian.view(), 1.0).unwrap();
    adaptive.metric().clone()
}

/// Smooth outputs that no polynomial fits.
pub fn outputs(x: &[f64], count: usize) -> Vec<f64> {
    let mix = |k: usize| (0..x.len()).map(|i| x[i] * ((i + k) as f64).cos()).sum::<f64>();
    (0..count).map(|k| mix(k).exp() + mix(k + 1).sin() + vector::dot(x, x)).collect()
}

/// `p` random points with `m` outputs and room for two more, factorized.
pub fn random_set(
    rng: &mut SmallRng,
    (n, p, m): (usize, usize, usize),
    kernel: Kernel,
    metric: &Metric,
) -> Interpolation {
    let mut set = PointSet::new(n, m);
    for x in (0..p).map(|_| random_point(rng, n)) {
        set.push(&x, &outputs(&x, m)).unwrap();
    }
    let mut interpolation = Interpolation::new(set, p + 2).unwrap();
    interpolation.factorize(kernel, RADIUS, metric).unwrap();
    interpolation
}

/// Adds, drops or replaces a point, so that there are `sizes` of them, and moves the center. The
/// distances from the center must follow.
pub fn stir(rng: &mut SmallRng, interpolation: &mut Interpolation, sizes: [usize; 2]) {
    let (set, center) = (interpolation.set(), interpolation.center());
    let (p, x) = (set.len(), random_point(rng, set.dimension()));
    let values = outputs(&x, set.outputs());
    let sizes_there = interpolation.propose(&x).unwrap().iter().map(|value| value.abs());
    let leaving = vector::argmax(sizes_there).unwrap();
    if rng.random_bool(0.5) {
        interpolation.distances_from(&x, &mut Vec::new()).unwrap();
    }
    match rng.random_range(0..3) {
        0 if p < sizes[1] => interpolation.add(&x, &values).unwrap(),
        1 if p > sizes[0] && leaving != center => interpolation.remove(leaving).unwrap(),
        _ => interpolation.replace(leaving, &x, &values).unwrap(),
    }
    if rng.random_bool(0.5) {
        let (points, any) = (interpolation.set().points(), rng.random_range(0..p - 1));
        let newest = points.iter_rows().position(|y| y == x).filter(|_| rng.random_bool(0.5));
        interpolation.set_center(newest.unwrap_or(any)).unwrap();
    }
    let (origin, mut distances) = (self::center(interpolation), Vec::new());
    let distance = |y| vector::norm(&step_between(interpolation.metric(), &origin, y));
    let expected: Vec<f64> = interpolation.set().points().iter_rows().map(distance).collect();
    interpolation.distances_from_center(&mut distances).unwrap();
    assert_near(&distances, &expected, 1e-12);
}

pub fn center(interpolation: &Interpolation) -> Vec<f64> {
    interpolation.set().points().row(interpolation.center()).to_vec()
}

/// The point to which a step from the center leads.
pub fn point_at(interpolation: &Interpolation, step: &[f64]) -> Vec<f64> {
    let mut point = vec![0.0; step.len()];
    interpolation.metric().to_displacement(step, &mut point);
    vector::add_scaled(&mut point, 1.0, &center(interpolation));
    point
}

pub fn step_between(metric: &Metric, from: &[f64], to: &[f64]) -> Vec<f64> {
    let mut step = vec![0.0; to.len()];
    metric.to_step(&(0..to.len()).map(|i| to[i] - from[i]).collect::<Vec<_>>(), &mut step);
    step
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let error = vector::squared_distance(found, expected).sqrt();
    assert!(error <= tolerance * (1.0 + vector::norm(expected)), "{found:?}, not {expected:?}");
}
