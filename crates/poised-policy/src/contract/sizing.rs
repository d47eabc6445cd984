//! The checks of the policies that size the region.

use super::{Breach, ROUNDS, Rule, Spread, is_positive};
use crate::criticality::{Demand, Stationarity};
use crate::{Criticality, Placement, Progress, Radius, Region};

/// A radius that has fallen from about 1 to this counts as driven to zero.
const VANISHED: f64 = 1e-12;
/// The iterations of one run: several times the memory of any rule here.
const RUN_LENGTH: usize = 20;

/// A full step on a trusted model, whose point is discarded.
fn full_step(ratio: f64) -> Progress {
    Progress {
        step_length: 1.0,
        ratio,
        accepted: ratio > 0.0,
        measure: 1.0,
        model_error: f64::INFINITY,
        trusted: true,
        ..Progress::default()
    }
}

/// One iteration from `region`. The step's length in `progress` is a share of the radius.
fn iterate(rule: &mut impl Radius, region: Region, progress: Progress) -> Result<Region, Breach> {
    let measure = if rule.needs_measure() { progress.measure } else { f64::NAN };
    let region = if rule.needs_measure() { rule.before_step(region, measure) } else { region };
    let step_length = progress.step_length * region.radius;
    let progress = Progress { region, step_length, measure, ..progress };
    let next = rule.update(&progress);
    for region in [region, next] {
        let floor = region.resolution.max(rule.shortest_step(region));
        let is_valid = is_positive(region.radius) && region.resolution > 0.0;
        Rule::RegionValid.demand(is_valid && floor <= region.radius, (progress, next))?;
    }
    Ok(next)
}

/// Checks a fresh [`Radius`].
///
/// # Errors
/// [`Rule::RegionValid`], [`Rule::FailuresShrink`], [`Rule::SuccessesKeep`] or
/// [`Rule::ResetForgets`].
pub fn radius(fresh: &(impl Radius + Clone)) -> Result<(), Breach> {
    let (mut rule, mut region) = (fresh.clone(), Region::new(1.0));
    for _ in 0..RUN_LENGTH {
        region = iterate(&mut rule, region, full_step(1.0))?;
        Rule::SuccessesKeep.demand(region.radius >= 1.0, region)?;
    }
    for ratio in [0.0, -1.0, f64::NEG_INFINITY] {
        let (mut rule, mut region) = (rule.clone(), region);
        for _ in 0..ROUNDS {
            if region.resolution > VANISHED {
                region = iterate(&mut rule, region, full_step(ratio))?;
            }
        }
        Rule::FailuresShrink.demand(region.resolution <= VANISHED, (ratio, region))?;
    }
    let mut spread = Spread::default();
    for _ in 0..ROUNDS / RUN_LENGTH {
        rule.reset();
        let (mut twin, mut region) = (fresh.clone(), Region::new(spread.magnitude(-3.0, 1.0)));
        for round in 0..RUN_LENGTH {
            let progress = Progress {
                step_length: if spread.chance(0.1) { 0.0 } else { spread.between(0.0, 1.0) },
                placement: [Placement::Added, Placement::Replaced, Placement::Discarded][round % 3],
                measure: if spread.chance(0.1) { 0.0 } else { spread.magnitude(-6.0, 6.0) },
                trusted: spread.chance(0.7),
                ..full_step(spread.between(-1.0, 2.0))
            };
            let next = iterate(&mut twin, region, progress)?;
            Rule::ResetForgets.demand(iterate(&mut rule, region, progress)? == next, progress)?;
            region = next;
        }
    }
    Ok(())
}

/// One iteration's test, in which each certification multiplies the measure by `fall`.
fn settle(
    rule: &mut impl Criticality,
    mut state: Stationarity,
    fall: f64,
) -> Result<Demand, Breach> {
    loop {
        let demand = rule.check(&state);
        let (Demand::Proceed(radius) | Demand::Certify(radius)) = demand else {
            Rule::StopCertified.demand(state.exact || state.certifications > 0, state)?;
            return Ok(demand);
        };
        Rule::RegionValid.demand(is_positive(radius), (state, demand))?;
        if demand == Demand::Proceed(radius) || radius < VANISHED {
            return Ok(demand);
        }
        Rule::StopCertified.demand(!state.exact, (state, demand))?;
        Rule::Terminates.demand(state.certifications < ROUNDS, state)?;
        state.certifications += 1;
        state.radius = radius;
        state.measure *= fall;
    }
}

/// Checks a fresh [`Criticality`].
///
/// # Errors
/// [`Rule::RegionValid`], [`Rule::StopCertified`], [`Rule::Terminates`] or [`Rule::ResetForgets`].
pub fn criticality(fresh: &(impl Criticality + Clone)) -> Result<(), Breach> {
    let (mut used, mut spread) = (fresh.clone(), Spread::default());
    for series in 0..ROUNDS / 5 {
        let mut twin = fresh.clone();
        for _ in 0..5 {
            let state = Stationarity {
                measure: if spread.chance(0.1) { 0.0 } else { spread.magnitude(-10.0, 2.0) },
                radius: spread.magnitude(-6.0, 1.0),
                certifications: 0,
                exact: series % 4 == 0,
                ..Stationarity::default()
            };
            let fall = spread.between(0.0, 1.5);
            let demand = settle(&mut twin, state, fall)?;
            Rule::ResetForgets.demand(settle(&mut used, state, fall)? == demand, state)?;
        }
        used.reset();
    }
    Ok(())
}
