//! Lemma 2.8 of Zheng and Zhou (2016): if a step fails although `Δ ≤ k_Λ ‖g‖`, and no point is far,
//! then a near point has `|ℓ| > Λ` at the trial point. Replacing it multiplies the set's volume by
//! that.

use poised::policy::Geometry;
use poised::policy::geometry::{Candidates, SelfCorrecting};
use poised_interp::{Interpolation, Kernel, Memory, Metric, Models, PointSet};
use poised_linalg::{Matrix, vector};
use poised_subproblem::BallSolver;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const RADIUS: f64 = 1e-3;
const REACH: f64 = 2.0;
const LAMBDA: f64 = 2.0;
const SUCCESSFUL: f64 = 0.1;

/// Its gradient has a Lipschitz constant of 2, so `k_ef = 1`.
fn function(x: &[f64]) -> f64 {
    (x[0] + 0.7).sin() + (x[1] - 1.0).powi(2)
}

/// Twice the area of the triangle whose first corner is the origin.
fn volume(points: &[[f64; 2]]) -> f64 {
    (points[1][0] * points[2][1] - points[1][1] * points[2][0]).abs()
}

/// The trial point and the Lagrange values there, if the lemma's hypotheses hold.
fn failed_step(points: &[[f64; 2]]) -> Option<([f64; 2], Vec<f64>)> {
    let mut set = PointSet::new(2, 1);
    points.iter().for_each(|point| set.push(point, &[function(point)]).unwrap());
    let mut interpolation = Interpolation::new(set, points.len()).unwrap();
    interpolation.factorize(Kernel::linear(), RADIUS, &Metric::identity()).ok()?;
    let model = Models::new(Memory::Forget).fit(&interpolation).ok()?.clone();
    let (gradient, mut hessian) = (model.gradients().row(0), Matrix::default());
    model.weighted_hessian(&[1.0], &mut hessian);
    let mut step = [0.0; 2];
    let promise = BallSolver::default().solve(gradient, hessian.view(), RADIUS, &mut step).ok()?;

    // The constant of formula (20), with k_c = 1/2 for the exact step.
    let spread = 2.0 * (REACH + 1.0).powi(2) * (points.len() as f64 * LAMBDA + 1.0);
    let constant =
        (0.5 * (1.0 - SUCCESSFUL) / spread).min(1.0 / (1.0 + vector::norm(hessian.as_slice())));
    let fails = function(&[0.0; 2]) - function(&step) < SUCCESSFUL * promise;
    let lagrange = interpolation.propose(&step).ok()?.to_vec();
    (fails && RADIUS <= constant * vector::norm(gradient)).then_some((step, lagrange))
}

#[test]
fn a_failed_step_in_a_small_region_improves_the_geometry() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(28);
    let mut geometry = SelfCorrecting::default().reach(REACH).unwrap().lambda(LAMBDA).unwrap();
    let mut cases = 0;
    for _ in 0..2000 {
        // Nearly flat sets, since a well-poised one never fails in so small a region.
        let (thickness, angle) =
            (10f64.powf(random.random_range(-5.0..-1.0)), random.random_range(0.0..3.2_f64));
        let mut points = vec![[0.0; 2]];
        for _ in 0..2 {
            let [a, b] =
                [1.0, thickness].map(|size| size * RADIUS * random.random_range(-1.4..1.4));
            points.push([a * angle.cos() - b * angle.sin(), a * angle.sin() + b * angle.cos()]);
        }
        let Some((trial, lagrange)) = failed_step(&points) else { continue };
        let distances = |from: [f64; 2]| -> Vec<f64> {
            points.iter().map(|y| vector::squared_distance(y, &from).sqrt() / RADIUS).collect()
        };
        let (from_center, from_new) = (distances([0.0; 2]), distances(trial));
        let mut candidates = Candidates::default();
        (candidates.lagrange, candidates.from_center, candidates.from_new) =
            (&lagrange, &from_center, &from_new);
        let leaving = geometry.leaving(&candidates).expect("a point with a large Lagrange value");
        let before = volume(&points);
        points[leaving] = trial;
        assert!(leaving != 0 && volume(&points) > LAMBDA * before);
        cases += 1;
    }
    assert!(cases >= 100, "the hypotheses held in only {cases} cases");
}
