//! The checks of the policies that judge a trial point.

use super::{Breach, ROUNDS, Rule, Spread, is_positive};
use crate::acceptance::{Change, Trial};
use crate::penalty::Tradeoff;
use crate::{Acceptance, Penalty, Reference};

/// The rounding of a running mean of the values used here, which are of order 1000.
const MEAN_NOISE: f64 = 1e-9;
/// A longer series of escalations counts as endless. An additive penalty needs a limit this high.
const MOST_ESCALATIONS: usize = 100 * ROUNDS;

/// Checks a fresh [`Reference`].
///
/// # Errors
/// [`Rule::ReferenceInRange`] or [`Rule::ResetForgets`].
pub fn reference(fresh: &(impl Reference + Clone)) -> Result<(), Breach> {
    let (mut used, mut spread) = (fresh.clone(), Spread::default());
    for start in [1e3, 0.0, -1e3] {
        let mut twin = fresh.clone();
        let (mut value, mut highest) = (start, start);
        for round in 0..ROUNDS {
            let moved = round == 0 || spread.chance(0.7);
            if moved && round > 0 {
                value += spread.between(-1.0, 0.5);
            }
            highest = f64::max(highest, value);
            let answer = twin.update(value, moved);
            let in_range = (value..=highest + MEAN_NOISE).contains(&answer);
            Rule::ReferenceInRange.demand(in_range, (value, highest, answer))?;
            Rule::ResetForgets.demand(used.update(value, moved) == answer, (round, answer))?;
        }
        used.reset();
    }
    Ok(())
}

/// A trial without constraints, for which a decrease of 1 was predicted.
fn trial(center: f64, ratio: f64, gradient: &[f64]) -> Trial<'_> {
    let merit = Change::new(center, center - ratio, 1.0);
    let (violation, slope) = (Change::default(), -1.5);
    Trial {
        merit,
        objective: merit,
        violation,
        ratio,
        slope,
        gradient,
        convex: true,
        trusted: true,
    }
}

/// Calls the rule as a trust-region loop would, without the fields that it did not ask for.
fn ask(rule: &mut impl Acceptance, trial: Trial<'_>) -> bool {
    let needs = rule.needs(trial.ratio);
    rule.accepts(&Trial {
        gradient: if needs.gradient { trial.gradient } else { &[] },
        convex: trial.convex || !needs.convexity,
        trusted: trial.trusted || !needs.trust,
        ..trial
    })
}

/// Checks a fresh [`Acceptance`].
///
/// # Errors
/// [`Rule::NanRejected`], [`Rule::NoCycle`], [`Rule::ExactStepAccepted`], [`Rule::NeedsDeclared`]
/// or [`Rule::ResetForgets`].
pub fn acceptance(fresh: &(impl Acceptance + Clone)) -> Result<(), Breach> {
    let broken = trial(1.0, f64::NAN, &[1.0]);
    Rule::NanRejected.demand(!ask(&mut fresh.clone(), broken), broken)?;
    let (mut rule, idle) = (fresh.clone(), trial(1.0, 0.0, &[1.0]));
    Rule::NoCycle.demand((0..ROUNDS).any(|_| !ask(&mut rule, idle)), idle)?;

    let (mut used, mut spread) = (fresh.clone(), Spread::default());
    for _ in 0..20 {
        let (mut twin, mut informed) = (fresh.clone(), fresh.clone());
        let mut center = spread.between(-100.0, 100.0);
        for _ in 0..ROUNDS / 20 {
            let gradient = [(); 3].map(|()| spread.between(-1.0, 1.0));
            let ratio = if spread.chance(0.1) { 1.0 } else { spread.between(-0.5, 1.0) };
            let (convex, trusted) = (spread.chance(0.8), ratio == 1.0 || spread.chance(0.5));
            let trial = Trial { convex, trusted, ..trial(center, ratio, &gradient) };
            let accepted = ask(&mut twin, trial);
            Rule::ExactStepAccepted.demand(accepted || ratio != 1.0, trial)?;
            Rule::NeedsDeclared.demand(informed.accepts(&trial) == accepted, trial)?;
            Rule::ResetForgets.demand(ask(&mut used, trial) == accepted, trial)?;
            if accepted {
                center = trial.merit.after;
            }
        }
        used.reset();
    }
    Ok(())
}

/// Checks a fresh [`Penalty`].
///
/// # Errors
/// [`Rule::PenaltyValid`] or [`Rule::Terminates`].
pub fn penalty(fresh: &(impl Penalty + Clone)) -> Result<(), Breach> {
    let (mut rule, mut spread) = (fresh.clone(), Spread::default());
    let mut penalty = rule.initial();
    Rule::PenaltyValid.demand(is_positive(penalty), penalty)?;
    for _ in 0..ROUNDS {
        let violation = if spread.chance(0.2) { 0.0 } else { spread.magnitude(-10.0, 3.0) };
        let attainable_decrease = violation * spread.between(0.0, 1.0);
        let tradeoff = Tradeoff {
            penalty,
            multipliers: spread.magnitude(-3.0, 3.0),
            violation,
            objective_decrease: spread.between(-1.0, 1.0),
            violation_decrease: attainable_decrease * spread.between(-1.0, 1.0),
            attainable_decrease,
        };
        penalty = rule.update(&tradeoff);
        Rule::PenaltyValid.demand(is_positive(penalty), (tradeoff, penalty))?;
    }
    let (mut rule, mut penalty) = (fresh.clone(), fresh.initial());
    for _ in 0..MOST_ESCALATIONS {
        let Some(next) = rule.escalate(penalty) else { return Ok(()) };
        Rule::PenaltyValid.demand(is_positive(next) && next > penalty, (penalty, next))?;
        penalty = next;
    }
    Rule::Terminates.demand(false, penalty)
}
