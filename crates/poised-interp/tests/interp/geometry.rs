use poised_interp::{Interpolation, Kernel, Lagrange, Metric, Neighborhood, Poisedness, Polytope};
use poised_linalg::{Matrix, vector};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::models::coefficients;
use crate::monomials::{Basis, Prior, expand};
use crate::sets::{
    assert_near, center, outputs, point_at, random_metric, random_point, random_set, step_between,
    stir,
};

/// The largest Lagrange function, other than the center's, on a grid over the steps of a square.
/// `place` moves a step into the neighborhood.
fn brute_force(interpolation: &mut Interpolation, place: impl Fn([f64; 2]) -> [f64; 2]) -> f64 {
    let (center, ticks) = (interpolation.center(), (-30..=30).map(|k| f64::from(k) / 30.0));
    let mut largest = 0.0_f64;
    for step in ticks.clone().flat_map(|a| ticks.clone().map(move |b| [a, b])) {
        let mut sizes =
            interpolation.propose(&point_at(interpolation, &place(step))).unwrap().to_vec();
        sizes[center] = 0.0;
        largest = largest.max(vector::max_abs(&sizes));
    }
    largest
}

fn into_ball(step: [f64; 2]) -> [f64; 2] {
    step.map(|s| s / vector::norm(&step).max(1.0))
}

fn right_half() -> Polytope {
    let mut walls = Polytope::new(2);
    walls.push(&[-1.0, 0.0], 0.0).unwrap();
    walls
}

fn plane_set(rng: &mut SmallRng, p: usize) -> Interpolation {
    let (kernel, metric) =
        (if p == 3 { Kernel::linear() } else { Kernel::frobenius() }, random_metric(rng, 2));
    random_set(rng, (2, p, 1), kernel, &metric)
}

#[test]
fn lagrange_functions_distances_and_variances_meet_their_definitions() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for prior in [Prior::default(), Prior::RICH, Prior { ridge: 0.2, ..Prior::RICH }] {
        let metric = random_metric(rng, 3);
        let mut interpolation = random_set(rng, (3, 8, 1), prior.kernel(), &metric);
        let (basis, mut lagrange) = (Basis::new(prior, &interpolation), Lagrange::default());
        (0..30).for_each(|_| stir(rng, &mut interpolation, [7, 9]));
        let (points, x) = (interpolation.set().points().clone(), random_point(rng, 3));
        for (j, unit) in Matrix::identity(points.rows()).iter_rows().enumerate() {
            let (expected, _) = basis.fit(&points, unit);
            assert_near(&[interpolation.propose(&x).unwrap()[j]], &[expected(&x)], 1e-9);
            let found = coefficients(lagrange.polynomial(&interpolation, j).unwrap(), 0);
            assert_near(&found, &expand(&interpolation, expected), 1e-8);
            if prior.ridge == 0.0 {
                assert_near(interpolation.propose(points.row(j)).unwrap(), unit, 1e-9);
                assert!(interpolation.variance(points.row(j)).unwrap() < 1e-9);
            }
        }
        assert!(interpolation.variance(&x).unwrap() > 1e-4);
        assert!(interpolation.drift(&x).unwrap() < 1e-10);
        let from = |x: &[f64]| -> Vec<f64> {
            points.iter_rows().map(|y| vector::norm(&step_between(&metric, x, y))).collect()
        };
        let mut distances = Vec::new();
        interpolation.distances_from(&x, &mut distances).unwrap();
        assert_near(&distances, &from(&x), 1e-13);
        interpolation.distances_from_center(&mut distances).unwrap();
        assert_near(&distances, &from(&center(&interpolation)), 1e-13);
    }
}

#[test]
fn the_certificate_brackets_brute_force() {
    let (rng, mut poisedness) = (&mut SmallRng::seed_from_u64(2), Poisedness::default());
    let (ball, walls, mut exact_in_cube) = (Neighborhood::ball(1.0), right_half(), 0);
    for p in [3, 4, 5, 6].repeat(4) {
        let interpolation = &mut plane_set(rng, p);
        let (found, grid) = (
            poisedness.certify(interpolation, ball).unwrap(),
            brute_force(interpolation, into_ball),
        );
        assert!((grid * (1.0 - 1e-7)..grid * 1.01).contains(&found.lambda), "{found:?}, {grid}");
        assert_eq!(found.upper_bound, found.lambda);
        let mut above =
            |share| poisedness.worst_above(interpolation, ball, share * found.lambda).unwrap();
        assert_eq!((above(0.99).unwrap().0, above(1.01)), (found.worst, None));

        let half = brute_force(interpolation, |[a, b]| into_ball([a.abs(), b]));
        let cube = brute_force(interpolation, |step| step);
        for (neighborhood, grid) in [(ball.cut_by(&walls), half), (Neighborhood::cube(1.0), cube)] {
            let found = poisedness.certify(interpolation, neighborhood).unwrap();
            assert!((0.5 * grid..1.01 * grid).contains(&found.lambda), "{found:?}, {grid}");
            assert!(found.upper_bound >= grid * (1.0 - 1e-7));
            exact_in_cube += usize::from(grid == cube && found.lambda > 0.99 * grid);
        }
    }
    assert!(exact_in_cube >= 14, "the local search found {exact_in_cube} of 16");
}

#[test]
fn repair_leaves_a_poised_set_within_the_neighborhood() {
    let (rng, mut poisedness) = (&mut SmallRng::seed_from_u64(3), Poisedness::default());
    let walls = right_half();
    type Place = fn([f64; 2]) -> [f64; 2];
    let shapes: [(_, Place); 3] = [
        (Neighborhood::ball(0.5), into_ball),
        (Neighborhood::cube(0.5), |step| step.map(|s| s.clamp(-1.0, 1.0))),
        (Neighborhood::ball(0.5).cut_by(&walls), |[a, b]| into_ball([a.abs(), b])),
    ];
    for (neighborhood, place) in shapes {
        for p in [3, 4, 5, 6].repeat(2) {
            let (interpolation, mut calls) = (&mut plane_set(rng, p), 0);
            let origin = center(interpolation);
            let replaced = poisedness.repair(interpolation, neighborhood, 1.5, |x, values| {
                calls += 1;
                values.copy_from_slice(&outputs(x, 1));
            });
            assert_eq!((replaced, center(interpolation)), (Ok(calls), origin.clone()));
            assert!(calls <= 3 * p);
            assert!(brute_force(interpolation, |step| place(step).map(|s| 0.5 * s)) <= 1.6);
            for (j, x) in interpolation.set().points().iter_rows().enumerate() {
                let step = step_between(interpolation.metric(), &origin, x);
                let in_radii = [2.0 * step[0], 2.0 * step[1]];
                assert_near(&place(in_radii), &in_radii, 1e-7);
                assert_eq!(interpolation.set().values().row(j), outputs(x, 1));
            }
        }
    }
}

#[test]
fn the_rough_search_comes_near_the_exact_one_and_keeps_its_bounds() {
    let (rng, mut lagrange) = (&mut SmallRng::seed_from_u64(4), Lagrange::default());
    for n in [2, 5, 20] {
        let mut interpolation =
            random_set(rng, (n, 2 * n + 1, 1), Kernel::frobenius(), &Metric::identity());
        let mut step = vec![0.0; n];
        for j in 1..=2 * n {
            let exact =
                lagrange.maximize(&interpolation, j, 0.5, &Polytope::new(n), &mut step).unwrap();
            for (lower, share) in [(-1.0, 0.7), (-0.01, 0.0)] {
                let bounds = (&vec![lower; n][..], &vec![1.0; n][..]);
                let size = lagrange.enlarge(&interpolation, j, 0.5, bounds, &mut step).unwrap();
                assert!(size > share * exact && size <= exact * 1.001, "{size} of {exact}");
                assert!(vector::norm(&step) <= 0.5 + 1e-12 && step.iter().all(|s| *s >= lower));
                let there = interpolation.propose(&point_at(&interpolation, &step)).unwrap()[j];
                assert_near(&[there.abs()], &[size], 1e-9);
            }
        }
    }
}
