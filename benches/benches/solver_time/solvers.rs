//! One whole run of each solver on the same problem, with the same budget and radii.

use std::cell::Cell;
use std::convert::Infallible;
use std::hint::black_box;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, EvaluationKind, Executor, PointState,
};
use poised::{Method, Solver};

const INITIAL_RADIUS: f64 = 0.3;
const FINAL_RADIUS: f64 = 1e-8;
/// A box that no solver reaches, as BOBYQA wants one.
const BOUND: f64 = 100.0;

pub type Run = fn(&Rosenbrock);

pub const PRESETS: [(&str, Run); 2] = [
    ("lean", |problem| preset(problem, Method::Lean)),
    ("default", |problem| preset(problem, Method::Default)),
];

/// Each has 2n + 1 points, its own default.
pub const PEERS: [(&str, Run); 3] =
    [("bobyqa", bobyqa_crate), ("basin NEWUOA", basin_newuoa), ("basin BOBYQA", basin_bobyqa)];

/// The chained Rosenbrock function, whose long valley keeps a solver at work.
pub struct Rosenbrock {
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    budget: usize,
    pub evaluations: Cell<usize>,
    pub least: Cell<f64>,
}

impl Rosenbrock {
    pub fn new(n: usize) -> Self {
        Self {
            start: (0..n).map(|i| if i % 2 == 0 { -1.2 } else { 1.0 }).collect(),
            lower: vec![-BOUND; n],
            upper: vec![BOUND; n],
            budget: (100 * n).min(4000),
            evaluations: Cell::new(0),
            least: Cell::new(f64::INFINITY),
        }
    }

    fn value(&self, x: &[f64]) -> f64 {
        let term = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
        let value = black_box(x).windows(2).map(term).sum();
        self.evaluations.set(self.evaluations.get() + 1);
        self.least.set(self.least.get().min(value));
        value
    }
}

fn preset(problem: &Rosenbrock, method: Method) {
    Solver::new(&problem.start)
        .bounds(&problem.lower, &problem.upper)
        .method(method)
        .scale(vec![1.0; problem.start.len()])
        .initial_radius(INITIAL_RADIUS)
        .final_radius(FINAL_RADIUS)
        .max_evals(problem.budget)
        .minimize(|x| problem.value(x))
        .unwrap();
}

fn bobyqa_crate(problem: &Rosenbrock) {
    let (mut x, mut config) = (problem.start.clone(), bobyqa::Config::new(problem.start.len()));
    (config.rho_begin, config.rho_end, config.max_fun) =
        (INITIAL_RADIUS, FINAL_RADIUS, problem.budget);
    let mut solver = bobyqa::Bobyqa::new(x.len(), config).unwrap();
    black_box(solver.minimize(|x| problem.value(x), &mut x, &problem.lower, &problem.upper));
}

fn basin_newuoa(problem: &Rosenbrock) {
    let solver =
        basin::Newuoa::new().with_initial_radius(INITIAL_RADIUS).with_final_radius(FINAL_RADIUS);
    Executor::new(Unbounded(problem), solver, PointState::new(problem.start.clone()))
        .max_iter(u64::MAX)
        .max_evaluations(EvaluationKind::Cost, problem.budget as u64)
        .run()
        .unwrap();
}

fn basin_bobyqa(problem: &Rosenbrock) {
    let solver =
        basin::Bobyqa::new().with_initial_radius(INITIAL_RADIUS).with_final_radius(FINAL_RADIUS);
    Executor::new(problem, solver, PointState::new(problem.start.clone()))
        .max_iter(u64::MAX)
        .max_evaluations(EvaluationKind::Cost, problem.budget as u64)
        .run()
        .unwrap();
}

impl basin::CostFunction for &Rosenbrock {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.value(x))
    }
}

impl basin::Constraints for &Rosenbrock {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.lower), Some(&self.upper)))
    }
}

/// NEWUOA takes no bounds.
struct Unbounded<'a>(&'a Rosenbrock);

impl basin::CostFunction for Unbounded<'_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Infallible> {
        Ok(self.0.value(x))
    }
}
