//! Which bounds and constraints a result touches or breaks.

use poised::{Outcome, Status};
use serde::Serialize;

use crate::problem::{Constraint, Kind, Problem, Variable};

/// A point is on a bound or a linear constraint within this share of the distances that the run's
/// first steps had from it. Steps land on those exactly, but for rounding.
const EXACT: f64 = 1e-8;
/// The same for a nonlinear constraint, which is only approached, and which programs print with
/// about six digits.
const CLOSE: f64 = 1e-4;
/// The same for a violation that is not worth the word, in a run that has not judged it itself.
const NEGLIGIBLE: f64 = 1e-6;
/// However far off the first steps were, a value that is this share of its limit away is not on it.
const DISTINCT: f64 = 1e-3;

#[derive(Serialize)]
pub(super) struct Limit<'a> {
    pub(super) name: &'a str,
    pub(super) kind: Source,
    /// "lower", "upper", or "equal" if the two are the same.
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
    let early: Vec<_> = successes.take(2 * best.x.len() + 1).collect();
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
        let Self { name, kind, limits: (lower, upper), value, .. } = *self;
        let (side, limit, slack) = match (value - lower, upper - value) {
            (above, below) if lower == upper => ("equal", lower, above.min(below)),
            (above, below) if above <= below => ("lower", lower, above),
            (_, below) => ("upper", upper, below),
        };
        let mut distances: Vec<_> = self.early.iter().map(|early| (early - limit).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let reach = *distances.get(distances.len() / 2).filter(|_| limit.is_finite())?;
        let share = if kind == Source::Constraint { CLOSE } else { EXACT };
        let tolerance =
            if limit == 0.0 { share * reach } else { (share * reach).min(DISTINCT * limit.abs()) };
        let allowed = problem.settings.max_violation.unwrap_or(NEGLIGIBLE * reach);
        let is_broken = kind == Source::Constraint
            && !outcome.success
            && (-slack > allowed
                || outcome.status == Status::Infeasible && -slack >= outcome.maxcv);
        let is_active = slack <= tolerance + 4.0 * f64::EPSILON * limit.abs()
            || slack < self.step * (1.0 - CLOSE);
        let state = if is_broken { State::Broken } else { State::Active };
        is_active.then_some(Limit { name, kind, side, limit, value, state })
    }
}
