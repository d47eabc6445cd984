//! The checks of the policies that spend evaluations other than the step's.

use super::{Breach, ROUNDS, Rule, Spread, is_positive};
use crate::geometry::Candidates;
use crate::recovery::{Rejection, Retry};
use crate::{Geometry, Recovery};

/// Each retry costs an evaluation, so a series this long counts as endless.
const MOST_RETRIES: usize = 100;

/// Checks a fresh [`Recovery`].
///
/// # Errors
/// [`Rule::RetryValid`], or [`Rule::Terminates`] after 100 retries of one step.
pub fn recovery(fresh: &(impl Recovery + Clone)) -> Result<(), Breach> {
    let (mut rule, mut spread) = (fresh.clone(), Spread::default());
    for round in 0..ROUNDS {
        let mut rejection = Rejection {
            fraction: 1.0,
            reference: spread.between(0.0, 1.0),
            slope: spread.between(-1.0, 0.1),
            curvature: if spread.chance(0.1) { 0.0 } else { spread.between(-1.0, 1.0) },
            ..Rejection::default()
        };
        loop {
            let fails = round % 10 == 0 || spread.chance(0.1);
            rejection.value = if fails { f64::INFINITY } else { spread.between(-0.1, 2.0) };
            let retry = rule.recover(&rejection);
            let is_valid = match retry {
                Retry::GiveUp => true,
                Retry::Take => !fails,
                Retry::Shorten(share) => share > 0.0 && share < rejection.fraction,
                Retry::Move(multiple) => is_positive(multiple),
            };
            Rule::RetryValid.demand(is_valid, (rejection, retry))?;
            let Retry::Shorten(share) = retry else { break };
            Rule::Terminates.demand(rejection.attempts < MOST_RETRIES, rejection)?;
            rejection.attempts += 1;
            rejection.fraction = share;
        }
    }
    Ok(())
}

/// Checks a fresh [`Geometry`].
///
/// # Errors
/// [`Rule::StandardAttainable`], [`Rule::CenterInSet`] or [`Rule::StaysPoised`].
pub fn geometry(fresh: &(impl Geometry + Clone)) -> Result<(), Breach> {
    const POINTS: usize = 5;
    let (mut rule, mut spread) = (fresh.clone(), Spread::default());
    let standard = rule.standard();
    Rule::StandardAttainable.demand(standard.reach >= 1.0 && standard.lambda > 1.0, standard)?;
    for round in 0..ROUNDS {
        let center = round % POINTS;
        let mut lagrange =
            [(); POINTS].map(|()| if spread.chance(0.3) { 0.0 } else { spread.between(-3.0, 3.0) });
        // Lagrange functions sum to 1.
        lagrange[center] += 1.0 - lagrange.iter().sum::<f64>();
        let mut from_center = [(); POINTS].map(|()| spread.magnitude(-1.0, 1.5));
        from_center[center] = 0.0;
        let from_new = from_center.map(|distance| (distance + spread.between(-1.0, 1.0)).abs());
        let candidates = Candidates {
            lagrange: &lagrange,
            from_center: &from_center,
            from_new: &from_new,
            center,
            accepted: spread.chance(0.5),
        };
        let leaving = rule.leaving(&candidates);
        let has_center =
            if candidates.accepted { leaving.is_some() } else { leaving != Some(center) };
        Rule::CenterInSet.demand(has_center, (candidates, leaving))?;
        let is_poised = leaving.is_none_or(|j| lagrange.get(j).is_some_and(|value| *value != 0.0));
        Rule::StaysPoised.demand(is_poised, (candidates, leaving))?;
    }
    Ok(())
}
