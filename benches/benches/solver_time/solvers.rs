//! One whole run of each solver on the same problem, with the same budget and radii.

use std::cell::Cell;
use std::convert::Infallible;
use std::hint::black_box;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, EvaluationKind, Executor, PointState,
};
use poised::{Convex, Evaluation, Method, Outer, Solver};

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

/// `default` on problems with several outputs, which no peer takes.
pub const STRUCTURED: [(&str, Run); 4] = [
    ("least squares", least_squares),
    ("minimax", |problem| composite(problem, Outer::Max)),
    ("l1", |problem| composite(problem, Outer::L1)),
    ("constrained", constrained),
];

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
        self.count(black_box(x).windows(2).map(|pair| term(pair[0], pair[1])).sum())
    }

    /// The terms of the function, and one more that closes the chain.
    fn terms(&self, x: &[f64], outer: &Outer) -> Vec<f64> {
        let terms = Vec::from_iter((0..x.len()).map(|i| term(x[i], x[(i + 1) % x.len()])));
        self.count(outer.value(&terms));
        terms
    }

    fn count(&self, value: f64) -> f64 {
        self.evaluations.set(self.evaluations.get() + 1);
        self.least.set(self.least.get().min(value));
        value
    }

    fn solver(&self) -> Solver<'static> {
        Solver::new(&self.start)
            .bounds(&self.lower, &self.upper)
            .scale(vec![1.0; self.start.len()])
            .initial_radius(INITIAL_RADIUS)
            .final_radius(FINAL_RADIUS)
            .max_evals(self.budget)
    }
}

fn term(x: f64, next: f64) -> f64 {
    100.0 * (next - x * x).powi(2) + (1.0 - x).powi(2)
}

fn preset(problem: &Rosenbrock, method: Method) {
    problem.solver().method(method).minimize(|x| problem.value(x)).unwrap();
}

fn least_squares(problem: &Rosenbrock) {
    let residuals = |x: &[f64]| {
        problem.value(x);
        Vec::from_iter(x.windows(2).flat_map(|x| [10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]))
    };
    problem.solver().least_squares(residuals).unwrap();
}

fn composite(problem: &Rosenbrock, outer: Outer) {
    problem.solver().minimize_composite(outer.clone(), |x| problem.terms(x, &outer)).unwrap();
}

/// Each pair of variables stays in a disk that excludes the unconstrained minimum.
fn constrained(problem: &Rosenbrock) {
    let function = |x: &[f64]| {
        let squares = x.chunks_exact(2).map(|pair| pair[0] * pair[0] + pair[1] * pair[1]);
        Evaluation::new(problem.value(x)).with_constraints(Vec::from_iter(squares))
    };
    let pairs = 0..problem.start.len() / 2;
    pairs.fold(problem.solver(), |solver, _| solver.constraint(..=1.5)).minimize(function).unwrap();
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
