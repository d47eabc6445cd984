//! Finding the first center.

use super::scales::tiny_start;
use crate::evaluator::Sample;
use crate::model::FirstSample;
use crate::search::{Phase, Sampler, Settled, SpanningSet};

/// Round a start that fails, both sides of up to `AXES` axes are tried, and then `RANDOM_POINTS`
/// random points. They are few, so that a black box that never works is reported soon.
const AXES: usize = 5;
const RANDOM_POINTS: usize = 16;

/// Each random point is this much farther out than the last, so the farthest is at 150 radii.
const GROWTH: f64 = 1.4;

/// Evaluates the start, and if that fails, points from the distance `reach` outward.
pub(super) async fn find(
    sampler: &mut Sampler<'_>,
    kind: FirstSample,
    reach: f64,
) -> Phase<Sample> {
    let n = sampler.evaluator.domain().dimension();
    let (mut round, mut tried) = (first_round(sampler, kind), 0);
    let tries = if n == 0 { 0 } else { 2 * n.min(AXES) + RANDOM_POINTS };
    loop {
        sampler.evaluator.evaluate(&mut round).await?;
        let archive = sampler.evaluator.archive();
        if let Some(best) = sampler.evaluator.best() {
            let found = round.into_iter().find(|sample| sample.is_ok() && archive.known() == 0);
            return Ok(found.unwrap_or_else(|| sampler.evaluator.recall(best)));
        }
        if tried == tries {
            return Err(Settled::Blocked.into());
        }
        let next = tried.saturating_add(sampler.batch).min(tries);
        round = (tried..next).map(|attempt| Sample::at(away(sampler, attempt, reach))).collect();
        tried = next;
    }
}

/// The start, and in a batch the first sample's probes unless those may yet change.
fn first_round(sampler: &mut Sampler<'_>, kind: FirstSample) -> Vec<Sample> {
    let domain = sampler.evaluator.domain();
    let n = domain.dimension();
    let mut round = vec![Sample::at(vec![0.0; n])];
    if sampler.batch > 1
        && kind != FirstSample::Center
        && sampler.evaluator.archive().known() == 0
        && (0..n).all(|axis| tiny_start(domain, axis).is_none())
    {
        let set = &mut SpanningSet::new(round[0].clone());
        let placed = sampler.place_probes(set, &mut vec![0; n], sampler.batch - 1);
        round.extend(placed.unwrap_or_default().1);
    }
    round
}

/// The point to try after the start and this many others have failed.
fn away(sampler: &mut Sampler<'_>, attempt: usize, reach: f64) -> Vec<f64> {
    let n = sampler.evaluator.domain().dimension();
    let (mut direction, mut radius) = (vec![0.0; n], reach);
    match attempt.checked_sub(2 * n.min(AXES)) {
        None => direction[attempt / 2] = if attempt.is_multiple_of(2) { 1.0 } else { -1.0 },
        Some(random) => {
            sampler.prober.perturb(&mut direction);
            radius *= GROWTH.powi(random as i32) * (n as f64).sqrt();
        }
    }
    sampler.toward(&vec![0.0; n], &direction, radius)
}
