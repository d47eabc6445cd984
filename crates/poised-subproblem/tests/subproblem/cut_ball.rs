use poised_linalg::{Matrix, vector};
use poised_subproblem::{Polytope, PolytopeSolver, step_to_boundary};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use crate::conic::{Conic, INF, uniform};
use crate::models::{Model, box_walls, cases, degenerate_walls, power, scaled, unit_walls};

#[track_caller]
fn solve(model: &Model, radius: f64, walls: &Polytope, seed: u64) -> (Vec<f64>, f64) {
    let mut s = vec![0.0; model.g.len()];
    let decrease =
        PolytopeSolver::default().solve(&model.g, model.h.view(), radius, walls, &mut s).unwrap();
    model.check(&s, radius, decrease, seed);
    for (normal, limit) in unit_walls(walls) {
        let excess = vector::dot(&normal, &s) - limit;
        assert!(excess <= 1e-13 * vector::norm(&s), "seed {seed}: {excess} beyond a wall");
    }
    (s, decrease)
}

/// The projection of `−gradient` on the directions that cross none of the normals, by Clarabel.
fn steepest_feasible(gradient: &[f64], normals: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    let mut conic = Conic::default();
    normals.for_each(|normal| conic.range(&normal, -INF, 0.0));
    conic.minimize(gradient, &Matrix::identity(gradient.len())).x
}

#[test]
fn convex_steps_match_clarabel() {
    for (seed, mut rng, n) in cases(1500) {
        let (model, walls) = (Model::convex(&mut rng, n), degenerate_walls(&mut rng, n));
        let radius = power(&mut rng, -1.0..1.0);
        let (decrease, best) =
            (solve(&model, radius, &walls, seed).1, model.conic_decrease(radius, &walls));
        assert!(decrease >= best - 2e-6 * (1.0 + best), "seed {seed}: {decrease} for {best}");
    }
}

#[test]
fn any_step_is_a_kkt_point() {
    for (seed, mut rng, n) in cases(4000) {
        let (model, walls) = (Model::any(&mut rng, n), degenerate_walls(&mut rng, n));
        let radius = power(&mut rng, -1.0..1.0);
        let (s, _) = solve(&model, radius, &walls, seed);
        let met =
            |(normal, limit): &(Vec<f64>, f64)| limit - vector::dot(normal, &s) < 1e-13 * radius;
        let active = unit_walls(&walls).filter(met).map(|(normal, _)| normal);
        let sphere = (vector::norm(&s) > radius * (1.0 - 1e-10)).then(|| scaled(&s, 1.0 / radius));
        let gradient = scaled(&model.slope(&s), 1.0 / model.size(&s).max(1e-300));
        let slope = vector::norm(&steepest_feasible(&gradient, active.chain(sphere)));
        assert!(slope < 1e-3, "seed {seed}: a feasible slope of {slope}");
    }
}

#[test]
fn any_step_is_as_good_as_the_projected_cauchy_step() {
    for (seed, mut rng, n) in cases(600) {
        let (model, walls) = (Model::any(&mut rng, n), degenerate_walls(&mut rng, n));
        let touching = unit_walls(&walls).filter(|wall| wall.1 == 0.0).map(|wall| wall.0);
        let direction = steepest_feasible(&model.g, touching);
        if vector::norm(&direction) < 1e-2 {
            continue;
        }
        let mut others = Polytope::new(n);
        walls.walls().filter(|wall| wall.1 > 0.0).for_each(|(a, b)| others.push(a, b).unwrap());
        let end =
            step_to_boundary(&others, &direction).unwrap().min(1.0 / vector::norm(&direction));
        let cauchy = model.best_along(&direction, end);
        assert!(solve(&model, 1.0, &walls, seed).1 >= 0.99 * cauchy, "seed {seed}");
    }
}

#[test]
fn steps_in_the_plane_are_nearly_always_the_best_of_a_grid() {
    let grid: Vec<[f64; 2]> =
        (0..41 * 41).map(|k| [k / 41, k % 41].map(|i| f64::from(i - 20) / 20.0)).collect();
    let misses = cases(500).filter_map(|(seed, mut rng, _)| {
        let (model, walls) = (Model::any(&mut rng, 2), degenerate_walls(&mut rng, 2));
        let inside = |s: &&[f64; 2]| {
            vector::norm(*s) <= 1.0 && walls.walls().all(|(a, b)| vector::dot(a, *s) <= b)
        };
        let best = grid.iter().filter(inside).map(|s| model.decrease(s)).fold(0.0, f64::max);
        (solve(&model, 1.0, &walls, seed).1 < 0.9 * best - 1e-12).then_some(seed)
    });
    let misses: Vec<u64> = misses.collect();
    assert!(misses.len() <= 5, "{misses:?}");
}

#[test]
fn negative_curvature_is_followed_on_the_open_side() {
    let model = Model { g: vec![-0.1], h: Matrix::from_rows(&[[-2.0]]).unwrap() };
    assert_eq!(solve(&model, 1.0, &box_walls(&[-INF], &[0.1]), 0).0, [-1.0]);
}

#[test]
fn a_huge_radius_leaves_the_step_to_the_walls() {
    for (seed, mut rng, n) in cases(300) {
        let (model, mut walls) = (Model::convex(&mut rng, n), degenerate_walls(&mut rng, n));
        let cube = box_walls(&vec![-1.0; n], &vec![1.0; n]);
        cube.walls().for_each(|(normal, limit)| walls.push(normal, limit).unwrap());
        let [near, far] = [10.0, 1e50].map(|radius| solve(&model, radius, &walls, seed).1);
        assert!((near - far).abs() <= 1e-9 * near + 1e-14, "seed {seed}: {near} and {far}");
    }
}

#[test]
fn a_hundred_variables_with_many_active_walls_match_clarabel() {
    let mut rng = Rng::seed_from_u64(0);
    let (model, mut walls) = (Model::definite(&mut rng, 100), Polytope::new(100));
    for i in 0..120 {
        walls.push(&uniform(&mut rng, 100), [0.0, 0.05][i % 2]).unwrap();
    }
    let (s, decrease) = solve(&model, 1.0, &walls, 0);
    assert!(walls.walls().filter(|(a, b)| b - vector::dot(a, &s) < 1e-13).count() >= 40);
    assert!((decrease - model.conic_decrease(1.0, &walls)).abs() < 1e-6);
}
