use std::cell::Cell;

use poised_linalg::{Matrix, SymmetricOperator, vector};
use poised_subproblem::{BallSolver, CauchySolver, TruncatedCg, projected_gradient};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use crate::conic::{INF, uniform};
use crate::models::{Model, box_walls, cases, check_box, power, random_box, scaled};

/// The identity plus a few signed outer products, which counts its products.
struct LimitedMemory {
    terms: Vec<(f64, Vec<f64>)>,
    products: Cell<usize>,
}

impl LimitedMemory {
    fn new(rng: &mut Rng, n: usize, weights: &[f64]) -> Self {
        let term = |weight: &f64| (3.0 * weight / n as f64, uniform(rng, n));
        Self { terms: weights.iter().map(term).collect(), products: Cell::new(0) }
    }
}

impl SymmetricOperator for LimitedMemory {
    fn dimension(&self) -> usize {
        self.terms[0].1.len()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.products.set(self.products.get() + 1);
        out.copy_from_slice(x);
        for (weight, row) in &self.terms {
            vector::add_scaled(out, weight * vector::dot(row, x), row);
        }
    }
}

/// The norm of the projected gradient at `s`.
fn criticality(slope: &[f64], s: &[f64], lower: &[f64], upper: &[f64]) -> f64 {
    let from_s = |bounds: &[f64]| bounds.iter().zip(s).map(|(b, s)| b - s).collect::<Vec<_>>();
    projected_gradient(slope, &from_s(lower), &from_s(upper), &mut s.to_vec()).unwrap()
}

#[test]
fn cauchy_cg_turns_and_the_exact_step_improve_on_one_another() {
    let (mut turned_share, count) = (0.0, 1000);
    for (seed, mut rng, n) in cases(count) {
        let (model, radius) = (Model::any(&mut rng, n), power(&mut rng, -1.0..1.0));
        let (mut s, slope) = (vec![0.0; n], vector::norm(&model.g));
        let cauchy = CauchySolver::default().solve(&model.g, &model.h, radius, &mut s).unwrap();
        model.check(&s, radius, cauchy, seed);
        let along = model.best_along(&scaled(&model.g, -1.0), radius / slope.max(1e-300));
        assert!((cauchy - along).abs() <= 1e-12 * along, "seed {seed}");
        let [plain, turned] = [0, 10].map(|turns| {
            let mut cg = TruncatedCg::default().with_boundary_steps(turns);
            let decrease = cg.solve(&model.g, &model.h, radius, &mut s).unwrap();
            model.check(&s, radius, decrease, seed);
            decrease
        });
        let exact = BallSolver::default().solve(&model.g, model.h.view(), radius, &mut s).unwrap();
        assert!(
            cauchy <= plain && plain <= turned && turned <= exact * (1.0 + 1e-9),
            "seed {seed}"
        );
        turned_share += if slope == 0.0 { 1.0 } else { turned / exact };
    }
    assert!(turned_share > 0.99 * count as f64, "{turned_share}");
}

#[test]
fn a_convex_model_gets_half_of_the_best_decrease_and_all_of_it_inside() {
    for (seed, mut rng, n) in cases(500) {
        let (model, radius) = (Model::definite(&mut rng, n), power(&mut rng, -1.0..1.5));
        let (mut ball, mut s) = (BallSolver::default(), vec![0.0; n]);
        let exact = ball.solve(&model.g, model.h.view(), radius, &mut s).unwrap();
        let decrease = TruncatedCg::default().solve(&model.g, &model.h, radius, &mut s).unwrap();
        let share = if ball.multiplier() == 0.0 { 1.0 - 1e-12 } else { 0.5 };
        assert!(decrease >= share * exact, "seed {seed}");
    }
}

#[test]
fn steps_in_a_box_and_a_ball_are_feasible_and_nearly_the_best() {
    let (mut total, mut best) = (0.0, 0.0);
    let mut cg = TruncatedCg::default().with_boundary_steps(5);
    for (seed, mut rng, n) in cases(2000) {
        let model = if seed < 300 { Model::convex(&mut rng, n) } else { Model::any(&mut rng, n) };
        let ((lower, upper), mut s) = (random_box(&mut rng, n, INF), vec![0.0; n]);
        let radius = power(&mut rng, -1.0..0.5);
        let decrease = cg.solve_in_box(&model.g, &model.h, radius, &lower, &upper, &mut s).unwrap();
        model.check(&s, radius, decrease, seed);
        check_box(&s, &lower, &upper, seed);
        if seed < 300 {
            total += decrease;
            best += model.conic_decrease(radius, &box_walls(&lower, &upper));
        }
    }
    assert!(total > 0.99 * best, "{total} of {best}");
}

#[test]
fn steps_in_a_box_alone_are_kkt_points() {
    let mut cg = TruncatedCg::default();
    for (seed, mut rng, n) in cases(2000) {
        let (model, (lower, upper)) = (Model::any(&mut rng, n), random_box(&mut rng, n, 3.0));
        let mut s = vec![0.0; n];
        let decrease = cg.solve_in_box(&model.g, &model.h, INF, &lower, &upper, &mut s).unwrap();
        model.check(&s, INF, decrease, seed);
        check_box(&s, &lower, &upper, seed);
        assert!(criticality(&model.slope(&s), &s, &lower, &upper) < 1e-6, "seed {seed}");
    }
}

#[test]
fn thousands_of_bounds_cost_few_products() {
    let (mut rng, n) = (Rng::seed_from_u64(0), 9000);
    for weights in [[100.0, 10.0, 3.0, -0.5], [30.0, 2.0, -3.0, -10.0]] {
        let (hessian, g) = (LimitedMemory::new(&mut rng, n, &weights), uniform(&mut rng, n));
        let ((lower, upper), mut s) = (random_box(&mut rng, n, 1.0), vec![0.0; n]);
        TruncatedCg::default().solve_in_box(&g, &hessian, INF, &lower, &upper, &mut s).unwrap();
        assert!(hessian.products.get() < 200, "{} products", hessian.products.get());
        let mut slope = vec![0.0; n];
        hessian.apply(&s, &mut slope);
        vector::add_scaled(&mut slope, 1.0, &g);
        assert!(criticality(&slope, &s, &lower, &upper) < 1e-5);
        let reached = |&i: &usize| s[i] != 0.0 && (s[i] == lower[i] || s[i] == upper[i]);
        assert!((0..n).filter(reached).count() > 2000);
    }
}

#[test]
fn each_stopping_rule_saves_products() {
    let mut rng = Rng::seed_from_u64(0);
    let hessian = LimitedMemory::new(&mut rng, 50, &[0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0]);
    let g = uniform(&mut rng, 50);
    let products = |mut cg: TruncatedCg, radius| {
        cg.solve(&g, &hessian, radius, &mut [0.0; 50]).unwrap();
        hessian.products.take()
    };
    let cg = TruncatedCg::default;
    assert_eq!(products(cg(), 1e3), 9, "one for each distinct eigenvalue");
    assert_eq!(products(cg().with_max_iterations(3), 1e3), 3);
    assert!(products(cg().with_tolerance(0.05), 1e3) < 7);
    assert!(products(cg().with_min_gain(0.01), 1e3) < 7);
    assert_eq!(products(cg().with_boundary_steps(2), 1.0), 3);
}

#[test]
fn negative_curvature_is_reported_for_the_last_step_only() {
    let mut cg = TruncatedCg::default();
    for curvature in [-1.0, 1.0] {
        let hessian = Matrix::from_rows(&[[curvature]]).unwrap();
        cg.solve(&[1.0], &hessian, 1.0, &mut [0.0]).unwrap();
        assert_eq!(cg.met_negative_curvature(), curvature < 0.0);
    }
}

#[test]
fn a_step_whose_decrease_underflows_stays_in_the_ball() {
    let (mut cg, mut step) = (TruncatedCg::default().with_boundary_steps(3), [0.0]);
    let (gradient, radius) = ([-5.149779774429071e-229], 1.0797404328600295e-94);
    cg.solve(&gradient, &Matrix::zeros(1, 1), radius, &mut step).unwrap();
    assert!((step[0] / radius - 1.0).abs() < 1e-14, "{step:?}");
}
