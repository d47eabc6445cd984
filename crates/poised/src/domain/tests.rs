use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::problem::LinearRow;

const INF: f64 = f64::INFINITY;

fn problem(x0: &[f64], rows: &[(&[f64], f64, f64)]) -> Problem {
    let row =
        |&(a, lower, upper): &(&[f64], _, _)| LinearRow { coefficients: a.to_vec(), lower, upper };
    Problem { linear: rows.iter().map(row).collect(), ..Problem::new(x0.to_vec()) }
}

fn domain(problem: &Problem) -> Result<Domain, Error> {
    Domain::new(problem, &Settings::default(), Scaling::Start)
}

fn conflict(problem: &Problem) -> (Vec<usize>, Vec<usize>) {
    match domain(problem) {
        Err(Error::Contradiction { rows, bounds }) => (rows, bounds),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_cycle_of_inequalities_is_eliminated_and_other_variables_keep_their_axes() {
    let rows: [(&[f64], _, _); 4] = [
        (&[1.0, -1.0, 0.0, 0.0], 0.0, INF),
        (&[0.0, 1e9, -1e9, 0.0], 0.0, 1e30),
        (&[-1e-9, 0.0, 1e-9, 0.0], 0.0, INF),
        (&[0.0, 0.0, 0.0, -2.0], -10.0, INF),
    ];
    let domain = domain(&problem(&[0.0, 0.3, 0.9, 4.0], &rows)).unwrap();
    assert_eq!((domain.dimension(), &domain.free[..], domain.upper[0]), (2, &[3][..], 0.25));
    assert!(domain.is_box() && domain.warped_start[..3].iter().all(|x| (x - 0.4).abs() < 1e-14));
    assert_eq!((domain.guessed_size(0), domain.guessed_size(1)), (Some(1.0), None));
}

#[test]
fn a_start_that_is_feasible_to_rounding_stays() {
    let rows: [(&[f64], _, _); 2] = [(&[1.0, 1.0], 0.3, 0.3), (&[3.0, 0.0], -INF, 0.3)];
    assert_eq!(domain(&problem(&[0.1, 0.2], &rows)).unwrap().start, [0.1, 0.2]);
}

#[test]
fn a_contradiction_names_its_rows_and_bounds() {
    let mut three = problem(
        &[20.0, 20.0],
        &[(&[2.0, 3.0], 6.0, INF), (&[3.0, 2.0], -INF, 12.0), (&[1.0, 0.0], 10.0, INF)],
    );
    three.lower[1] = 10.0;
    assert_eq!(conflict(&three), (vec![1, 2], vec![1]));
    let zero = problem(&[0.0], &[(&[0.0], -1.0, 1.0), (&[0.0], 1e-9, 1.0)]);
    assert_eq!(conflict(&zero), (vec![1], vec![]));
    let close = problem(&[0.0; 2], &[(&[1.0, 1.0], 1.0, 1.0), (&[2.0, 2.0], 2.0 + 1e-10, INF)]);
    assert_eq!(conflict(&close), (vec![0, 1], vec![]));
}

#[test]
fn a_small_row_is_met_beside_one_whose_rounding_is_larger() {
    let rows: [(&[f64], _, _); 2] =
        [(&[0.0, 0.0, 1.0, 1.0], 0.7, 0.7), (&[1.0, 1.1, -3.3, 1.0], 2.0, 2.0)];
    let start = domain(&problem(&[1.6e50, 7e49, 0.0, -1e50], &rows)).unwrap().start;
    assert!((start[2] + start[3] - 0.7).abs() < 1e-13, "{start:?}");
    assert!(vector::dot(rows[1].0, &start).abs() < 1e-13 * vector::max_abs(&start));
}

/// A problem whose rows meet at a known point, and the dimension of its feasible set.
fn random_problem(random: &mut Xoshiro256PlusPlus, decades: f64) -> (Problem, usize) {
    let n = random.random_range(2..12);
    let mut size = || 10_f64.powf(decades * random.random_range(-1.0..1.0));
    let sizes: Vec<f64> = (0..n).map(|_| size()).collect();
    let mut draw =
        || -> Vec<f64> { sizes.iter().map(|s| s * random.random_range(-1.0..1.0)).collect() };
    let (point, other) = (draw(), draw());
    let mut problem = Problem::new(if random.random() { point.clone() } else { other });
    let (flat, mut sum) = (random.random_range(0..n), vec![0.0; n]);
    let mut rows = Vec::new();
    for row in 0..n {
        let a: Vec<f64> = sizes.iter().map(|s| random.random_range(-1.0..1.0) / s).collect();
        let width = match random.random_range(0..3) {
            0 if row < flat => 0.0,
            1 if row >= flat => 10_f64.powf(random.random_range(-8.0..0.0)),
            _ => INF,
        };
        if row < flat {
            vector::add_scaled(&mut sum, -random.random_range(0.5..2.0), &a);
        }
        rows.push((a, width));
    }
    rows.push((sum, INF));
    for (mut coefficients, width) in rows {
        let factor = 10_f64.powf(random.random_range(-20.0..20.0));
        vector::scale(&mut coefficients, factor);
        let lower = vector::dot(&coefficients, &point);
        problem.linear.push(LinearRow { coefficients, lower, upper: lower + width * factor });
    }
    for i in (0..n).filter(|_| random.random()) {
        (problem.lower[i], problem.upper[i]) = (-2.0 * sizes[i], 2.0 * sizes[i]);
    }
    (problem, n - flat)
}

#[test]
fn random_walks_stay_feasible_in_a_space_of_the_right_dimension() {
    for seed in 0..1500 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let decades = [0.0, 3.0, 50.0][seed as usize % 3];
        let (problem, dimension) = random_problem(&mut random, decades);
        let mut domain = domain(&problem).unwrap();
        assert_eq!(domain.dimension(), dimension, "seed {seed}");
        domain.rescale(0, 0.5);
        let (mut center, mut y, mut x) = (vec![0.0; dimension], Vec::new(), problem.x0.clone());
        let mut sizes: Vec<f64> = domain.warped_start.iter().map(|x| x.abs()).collect();
        for _ in 0..20 {
            let step: Vec<f64> = center.iter().map(|_| random.random_range(-1.0..1.0)).collect();
            domain.displace(&center, &step, &mut y);
            domain.to_x(&y, &mut x);
            assert_eq!(domain.set.clamp(&x), x);
            sizes.iter_mut().zip(&x).for_each(|(size, x)| *size = size.max(x.abs()));
            for row in &domain.set.rows {
                assert!(row.excess(&x) <= 10.0 * row.rounding(&sizes), "seed {seed}");
            }
            // Among wildly mixed sizes, a small variable's share of a row is lost in rounding.
            domain.to_y(&x, &mut center);
            assert!(decades > 10.0 || vector::squared_distance(&center, &y) < 1e-6, "seed {seed}");
            center.clone_from(&y);
        }
    }
}
