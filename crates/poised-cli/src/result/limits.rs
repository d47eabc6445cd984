//! Which bounds and constraints a result touches or breaks.

use poised::{Outcome, Status};
use serde::Serialize;

use crate::approach::Approach;
use crate::problem::{Constraint, Kind, Problem, Variable};

/// Where the run has not judged feasibility itself, a violation is not reported below this share of
/// the first points' distance from the limit.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Serialize)]
pub(super) struct Limit<'a> {
    pub(super) name: &'a str,
    pub(super) kind: Source,
    pub(super) side: &'static str,
    pub(super) limit: f64,
    pub(super) value: f64,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Source {
    Bound,
    LinearConstraint,
    Constraint,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum State {
    Active,
    Broken,
}

/// A number that the result is limited in.
struct Quantity<'a> {
    name: &'a str,
    kind: Source,
    limits: (f64, f64),
    value: f64,
    /// Its values at the run's first points.
    early: Vec<f64>,
    /// It cannot come nearer to a limit in steps smaller than this.
    step: f64,
}

pub(super) fn reached<'a>(problem: &'a Problem, outcome: &Outcome) -> Vec<Limit<'a>> {
    let Some(best) = super::best(outcome) else { return Vec::new() };
    let successes = outcome.history.iter().filter(|record| record.failure.is_none());
    let early: Vec<_> = successes.take(Approach::early_count(best.x.len())).collect();
    let quantity = |name, kind, limits, step, of: &dyn Fn(&poised::Record<'_>) -> f64| Quantity {
        name,
        kind,
        limits,
        value: of(&best),
        early: early.iter().map(of).collect(),
        step,
    };
    let mut quantities = Vec::new();
    for (i, Variable { name, kind, bounds, precision, .. }) in problem.variables.iter().enumerate()
    {
        let step = match kind {
            Kind::Category(_) => continue,
            Kind::Integer => 1.0,
            _ => precision.spacing(best.x[i]),
        };
        quantities.push(quantity(name, Source::Bound, *bounds, step, &|record| record.x[i]));
    }
    for Constraint { name, limits, coefficients } in &problem.linear_constraints {
        let sum = |record: &poised::Record<'_>| {
            coefficients.iter().zip(record.x).map(|(a, x)| a * x).sum()
        };
        quantities.push(quantity(name, Source::LinearConstraint, *limits, 0.0, &sum));
    }
    for (i, Constraint { name, limits, .. }) in problem.constraints.iter().enumerate() {
        let from_end = problem.constraints.len() - i;
        let value = |record: &poised::Record<'_>| record.outputs[record.outputs.len() - from_end];
        quantities.push(quantity(name, Source::Constraint, *limits, 0.0, &value));
    }
    quantities.iter().filter_map(|quantity| quantity.reached(problem, outcome)).collect()
}

impl<'a> Quantity<'a> {
    fn reached(&self, problem: &Problem, outcome: &Outcome) -> Option<Limit<'a>> {
        let Self { name, kind, limits, value, .. } = *self;
        let approach = Approach::new(limits, value, self.early.iter().copied())?;
        let Approach { side, limit, slack, reach } = approach;
        let is_nonlinear = kind == Source::Constraint;
        let allowed = problem.settings.max_violation.unwrap_or(NEGLIGIBLE * reach);
        let is_broken = is_nonlinear
            && !outcome.success
            && (-slack > allowed
                || outcome.status == Status::Infeasible && -slack >= outcome.maxcv);
        let is_active =
            if is_nonlinear { approach.is_on_limit() } else { approach.is_on_bound(self.step) };
        let state = if is_broken { State::Broken } else { State::Active };
        is_active.then_some(Limit { name, kind, side, limit, value, state })
    }
}
