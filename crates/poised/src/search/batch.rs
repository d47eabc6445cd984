//! The other points of a round: steps at other radii, and explorers.
//!
//! An *explorer* is a geometry point: it is placed to improve the model, not to lower the merit.

use poised_linalg::vector;

use super::proposal::Proposal;
use super::surrogate::Surrogate;
use crate::domain::{Domain, Prober};
use crate::evaluator::Sample;

/// How many random points compete to be one explorer.
const CANDIDATES: usize = 8;

/// The radii of a round's further steps, in lengths of its first. They alternate between longer
/// and shorter, since either may be the better guess.
const RADII: [f64; 6] = [3.0, 0.4, 9.0, 0.15, 1.7, 0.7];

/// Two steps that differ by less than this share of the first step's length are duplicates.
pub(super) const DISTINCT: f64 = 0.1;

/// How many points a round has, and how many of them may be steps. The rest are explorers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RoundShape {
    pub(super) size: usize,
    pub(super) steps: usize,
}

impl RoundShape {
    /// More points than a model holds would only push one another out, and a model of one point has
    /// no use for explorers.
    pub(super) fn new(batch: usize, capacity: usize) -> Self {
        let size = batch.min(capacity).max(1);
        let steps = if capacity > 1 { (size / 2).max(1) } else { batch };
        Self { size, steps: steps.min(1 + RADII.len()) }
    }
}

/// The radii at which to try further steps after this one.
pub(super) fn further_radii(first: &Proposal) -> impl Iterator<Item = f64> + use<> {
    let (length, is_interior) = (first.length, first.is_interior());
    RADII.into_iter().filter(move |factor| *factor < 1.0 || !is_interior).map(move |f| f * length)
}

/// Whether a step differs clearly from each of the `earlier` ones, which start with the first.
pub(super) fn is_distinct(new: &Proposal, earlier: &[Proposal]) -> bool {
    let least = DISTINCT * earlier[0].length;
    earlier.iter().all(|old| vector::squared_distance(&old.step, &new.step).sqrt() > least)
}

/// Places points at a given distance from the center, where the model knows least.
#[derive(Debug, Default)]
pub(super) struct Explorer {
    from: Vec<f64>,
    direction: Vec<f64>,
    candidate: Vec<f64>,
}

impl Explorer {
    /// Moves the last of the `samples` by `radius` in the best of several random directions: the
    /// one with the largest product of the model's variance and the squared distance to the other
    /// samples.
    pub(super) fn place_last(
        &mut self,
        samples: &mut [Sample],
        surrogate: &mut Surrogate,
        prober: &mut Prober,
        domain: &Domain,
        radius: f64,
    ) {
        let Some((new, chosen)) = samples.split_last_mut() else { return };
        let Self { from, direction, candidate } = self;
        let mut best = f64::NEG_INFINITY;
        vector::assign(from, &new.point);
        for _ in 0..CANDIDATES {
            let (center, metric) = (&from[..], surrogate.model().metric());
            vector::reset(direction, center.len());
            prober.perturb(direction);
            prober.toward(domain, metric, center, direction, radius, candidate);
            let spacing = chosen
                .iter()
                .map(|other| vector::squared_distance(&other.point, candidate))
                .fold(radius * radius, f64::min);
            let score = surrogate.model_mut().variance(candidate) * spacing;
            if score > best {
                best = score;
                vector::assign(&mut new.point, candidate);
            }
        }
    }
}
