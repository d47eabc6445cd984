//! Running a case, with a log of its calls that owes nothing to the solver's history.

use std::path::Path;

use poised::{
    Convex, Error, Evaluation, Method, Objective, Outcome, Outer, Settings, Solver, Variant,
};
use rand::SeedableRng;

use super::black_box::BlackBox;
use super::case::{Case, Random};
use super::kinds::Kind;
use super::telling;

pub struct Call {
    pub x: Vec<f64>,
    /// None if the evaluation failed.
    pub fun: Option<f64>,
    pub constraints: Vec<f64>,
    evaluation: Evaluation,
}

impl Call {
    pub fn new(black_box: &BlackBox, x: &[f64], random: &mut Random) -> Self {
        let outputs = black_box.outputs(x, random);
        let [smooth, components, constraints, _] = black_box.split(&outputs);
        let outer = match &black_box.objective {
            Objective::LeastSquares => Outer::Squares.value(components),
            Objective::Composite(outer) => outer.value(components),
            _ => 0.0,
        };
        let fun = smooth.iter().sum::<f64>() + outer;
        let is_ok = fun.is_finite() && outputs.iter().all(|output| output.is_finite());
        Self {
            x: x.to_vec(),
            fun: is_ok.then_some(fun),
            constraints: constraints.to_vec(),
            evaluation: black_box.evaluation(&outputs),
        }
    }
}

/// The calls of the case's earlier run that no warm start could refuse.
fn earlier_calls(case: &Case, method: Method) -> Vec<Call> {
    let Some(budget) = case.earlier else { return Vec::new() };
    let mut earlier = Case { earlier: None, ..case.clone() };
    (earlier.settings.max_evals, earlier.settings.noisy) = (Some(budget), false);
    let mut calls = Run::new(&earlier, method).map_or(Vec::new(), |run| run.calls);
    calls.retain(|call| case.rows.iter().all(|row| row.holds(&call.x, 1e-14, &call.x)));
    calls
}

fn solver(case: &Case, method: Method, known: &[Call]) -> Solver<'static> {
    let black_box = &case.black_box;
    let variable = |(i, kind): (usize, &Kind)| {
        kind.variable(format!("v{i}"), case.lower[i], case.upper[i]).start(case.x0[i])
    };
    let solver = if case.kinds.iter().all(|kind| *kind == Kind::Real) {
        Solver::new(&case.x0)
    } else {
        Solver::from_variables(case.kinds.iter().enumerate().map(variable))
    };
    let mut solver = solver
        .bounds(&case.lower, &case.upper)
        .objective(black_box.objective.clone())
        .gradient(black_box.gradient)
        .settings(case.settings.clone())
        .method(method);
    if black_box.is_for_printed_methods() && method.recipe_of(Variant::Printed).is_ok() {
        solver = solver.variant(Variant::Printed);
    }
    for row in &case.rows {
        solver = solver.linear_constraint(&row.coefficients, row.lower..=row.upper);
    }
    for (_, limits) in &black_box.constraints {
        solver = solver.constraint(limits.clone());
    }
    known.iter().fold(solver, |solver, call| solver.warm_start(&call.x, call.evaluation.clone()))
}

pub struct Run<'a> {
    pub case: &'a Case,
    pub method: Method,
    pub known: Vec<Call>,
    pub calls: Vec<Call>,
    pub result: Result<Outcome, Error>,
}

impl<'a> Run<'a> {
    /// None if the method does not take the case.
    pub fn new(case: &'a Case, method: Method) -> Option<Self> {
        let black_box = &case.black_box;
        let known = earlier_calls(case, method);
        let (mut calls, mut random) = (Vec::new(), Random::seed_from_u64(black_box.seed));
        let evaluate = |x: &[f64]| {
            let mut call = Call::new(black_box, x, &mut random);
            if calls.len() >= black_box.outage {
                (call.fun, call.evaluation) = (None, Evaluation::failed("no licence"));
            }
            let evaluation = call.evaluation.clone();
            calls.push(call);
            evaluation
        };
        let start = |journal: Option<&Path>| {
            journal.into_iter().fold(solver(case, method, &known), Solver::journal).optimizer()
        };
        let result = match &case.workers {
            Some(workers) => telling::drive(case, workers, start, evaluate),
            None => solver(case, method, &known).minimize(evaluate),
        };
        let is_taken = !matches!(result, Err(Error::Unsupported { .. }));
        is_taken.then_some(Self { case, method, known, calls, result })
    }

    /// The warm start, then the calls.
    pub fn evaluations(&self) -> impl Iterator<Item = &Call> {
        self.known.iter().chain(&self.calls)
    }

    pub fn successes(&self) -> impl Iterator<Item = &Call> {
        self.evaluations().filter(|call| call.fun.is_some())
    }

    pub fn violations(&self, constraints: &[f64]) -> impl Iterator<Item = f64> {
        let limits = self.case.black_box.constraints.iter().map(|(_, limits)| limits);
        constraints.iter().zip(limits).map(|(c, to)| (to.start() - c).max(c - to.end()).max(0.0))
    }

    pub fn maxcv(&self, constraints: &[f64]) -> f64 {
        self.violations(constraints).fold(0.0, f64::max)
    }

    /// The violation that counts as none whatever else is known. The default has no such number.
    pub fn least_tolerance(&self) -> f64 {
        let given = self.case.settings.feasibility_tol;
        if given == Settings::default().feasibility_tol { 0.0 } else { given }
    }

    /// Whether these values meet the widest tolerances that any sample of the run could have set.
    pub fn may_be_feasible(&self, constraints: &[f64]) -> bool {
        self.violations(constraints).enumerate().all(|(i, violation)| {
            let values = || self.successes().map(|call| call.constraints[i]);
            let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
            let given = self.case.settings.feasibility_tol;
            if self.least_tolerance() == given {
                violation <= given * spread.max(1.0) * (1.0 + 1e-12)
            } else {
                violation <= 0.01 * spread + 1e-14 * constraints[i].abs()
            }
        })
    }

    /// The papers' methods take the problem's own units for the scales, however unfit.
    pub fn has_fitting_scales(&self) -> bool {
        let is_scaled = matches!(self.method, Method::Default | Method::Lean);
        is_scaled
            || self.case.settings.scale.is_some()
            || self.case.black_box.sizes.iter().all(|size| *size > 1e-3)
    }

    /// Whether they meet the default tolerance, by the constraints' true sizes.
    pub fn is_nearly_feasible(&self, constraints: &[f64]) -> bool {
        let units = self.case.black_box.constraints.iter().map(|(unit, _)| unit);
        let allowed = units.zip(constraints).map(|(unit, c)| 1e-3 * unit + 1e-14 * c.abs());
        self.violations(constraints).zip(allowed).all(|(violation, allowed)| violation <= allowed)
    }
}
