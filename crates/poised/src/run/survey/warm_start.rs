//! Using earlier evaluations in a first model: those of a warm start, or of other searches.

use std::ops::Range;
use std::slice;

use poised_linalg::vector;

use crate::evaluator::Sample;
use crate::search::{Sampler, SpanningSet, TrustRegion};

/// A point farther out than this would overflow a model.
const FARTHEST: f64 = 1e100;

/// The radius is narrowed to no less than `max(FINAL_RADII · final radius, NARROWEST)`, so that the
/// search has some way to go.
const FINAL_RADII: f64 = 10.0;
const NARROWEST: f64 = 1e-12;

/// The distances, in radii, at which a point helps a model and keeps its system well conditioned.
const USEFUL: Range<f64> = 1e-3..1e3;

/// A point stands in for a probe if it is within `PROBE_REACH` radii, and the share `NEW_SHARE` of
/// its direction is orthogonal to the span so far.
const PROBE_REACH: f64 = 10.0;
const NEW_SHARE: f64 = 0.05;

/// The same two limits for a point of another search. They are stricter, since it was not chosen
/// for this one.
const BORROWED: Range<f64> = 0.1..2.0;
const BORROWED_NEW_SHARE: f64 = 0.3;

/// Takes other searches' evaluations into the set, in the place of probes.
pub(super) fn borrow(set: &mut SpanningSet, sampler: &Sampler<'_>) {
    let radius = sampler.radius;
    for (distance, sample) in sampler.evaluator.near(&set.samples[0].point, BORROWED.end * radius) {
        if distance > BORROWED.start * radius
            && sampler.is_usable(&sample, &set.samples[..1])
            && set.explore(&sample.point, BORROWED_NEW_SHARE)
        {
            set.samples.push(sample);
        }
    }
}

/// The other usable evaluations of a warm start, each with its distance, nearest first.
pub(super) fn neighbours(sampler: &Sampler<'_>, center: &Sample) -> Vec<(f64, Sample)> {
    if sampler.evaluator.archive().known() == 0 {
        return Vec::new();
    }
    let mut known = sampler.evaluator.near(&center.point, f64::INFINITY);
    known.retain(|(distance, sample)| {
        *distance > 0.0
            && vector::max_abs(&sample.point) < FARTHEST
            && sampler.is_usable(sample, slice::from_ref(center))
    });
    known
}

/// Narrows the region to the nearest 2n + 1 points: where they crowd round the best, an earlier
/// search has already narrowed down.
pub(super) fn narrow(region: &mut TrustRegion, known: &[(f64, Sample)], dimension: usize) {
    if let Some((distance, _)) = known.get(2 * dimension) {
        let least = (FINAL_RADII * region.final_radius()).max(NARROWEST);
        region.reset(distance.max(least).min(region.radius()));
    }
}

/// Takes the near points that span new directions into the set, and returns the other useful ones.
pub(super) fn reuse(set: &mut SpanningSet, known: Vec<(f64, Sample)>, radius: f64) -> Vec<Sample> {
    let (mut spare, useful) = (Vec::new(), USEFUL.start * radius..USEFUL.end * radius);
    for (distance, sample) in known.into_iter().filter(|(distance, _)| useful.contains(distance)) {
        if distance <= PROBE_REACH * radius && set.explore(&sample.point, NEW_SHARE) {
            set.samples.push(sample);
        } else {
            spare.push(sample);
        }
    }
    spare
}
