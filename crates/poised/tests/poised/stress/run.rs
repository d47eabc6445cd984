//! Running a case, with a log of its calls that owes nothing to the solver's history.

use poised::{Convex, Error, Method, Objective, Outcome, Outer, Solver};
use rand::SeedableRng;

use super::case::{Case, Random};

pub struct Call {
    pub x: Vec<f64>,
    /// None if the evaluation failed.
    pub fun: Option<f64>,
    pub constraints: Vec<f64>,
}

pub struct Run<'a> {
    pub case: &'a Case,
    pub method: Method,
    pub calls: Vec<Call>,
    pub result: Result<Outcome, Error>,
}

impl<'a> Run<'a> {
    /// None if the method does not take the case.
    pub fn new(case: &'a Case, method: Method) -> Option<Self> {
        let black_box = &case.black_box;
        let mut solver = Solver::new(&case.x0)
            .bounds(&case.lower, &case.upper)
            .objective(black_box.objective.clone())
            .gradient(black_box.gradient)
            .settings(case.settings.clone())
            .method(method);
        for row in &case.rows {
            solver = solver.linear_constraint(&row.coefficients, row.lower..=row.upper);
        }
        for (_, limits) in &black_box.constraints {
            solver = solver.constraint(limits.clone());
        }
        let (mut calls, mut random) = (Vec::new(), Random::seed_from_u64(black_box.seed));
        let result = solver.minimize(|x| {
            let outputs = black_box.outputs(x, &mut random);
            let [smooth, components, constraints, _] = black_box.split(&outputs);
            let fun = smooth.iter().sum::<f64>()
                + match &black_box.objective {
                    Objective::LeastSquares => Outer::Squares.value(components),
                    Objective::Composite(outer) => outer.value(components),
                    _ => 0.0,
                };
            let is_ok = fun.is_finite() && outputs.iter().all(|output| output.is_finite());
            calls.push(Call {
                x: x.to_vec(),
                fun: is_ok.then_some(fun),
                constraints: constraints.to_vec(),
            });
            black_box.evaluation(&outputs)
        });
        let is_taken = !matches!(result, Err(Error::Unsupported { .. }));
        is_taken.then_some(Self { case, method, calls, result })
    }

    pub fn successes(&self) -> impl Iterator<Item = &Call> {
        self.calls.iter().filter(|call| call.fun.is_some())
    }

    fn violations(&self, constraints: &[f64]) -> impl Iterator<Item = f64> {
        let limits = self.case.black_box.constraints.iter().map(|(_, limits)| limits);
        constraints.iter().zip(limits).map(|(c, to)| (to.start() - c).max(c - to.end()).max(0.0))
    }

    pub fn maxcv(&self, constraints: &[f64]) -> f64 {
        self.violations(constraints).fold(0.0, f64::max)
    }

    /// Whether these values meet the widest tolerances that any first sample of the run could have set.
    pub fn may_be_feasible(&self, constraints: &[f64]) -> bool {
        self.violations(constraints).enumerate().all(|(i, violation)| {
            let values = || self.successes().map(|call| call.constraints[i]);
            let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
            violation <= self.case.settings.feasibility_tol * spread.max(1.0) * (1.0 + 1e-12)
        })
    }
}
