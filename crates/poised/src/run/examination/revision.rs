//! The scales and the radius for a search that goes on from a better point.

use poised_linalg::vector;

use super::site::Site;
use super::stencil::Stencil;
use crate::evaluator::Sample;

/// A scale is revised if it is off by this factor. The trust region's metric mends less by itself.
const WORTH_REVISING: f64 = 10.0;

/// A parabola is believed up to this many times the distance of its probes.
const EXTRAPOLATION: f64 = 1e5;

/// A scale stays at least this share of its variable, so that the final radius can still move it.
const FINEST: f64 = 1e-9;

/// Off a plateau, the search has about as far to go as from a start.
const PLATEAU_RADIUS: f64 = 0.2;

/// How to go on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Revision {
    /// The axes whose scales are to change, and by what factors.
    pub(crate) factors: Vec<(usize, f64)>,
    /// In the new scales, about the distance over which there is as much to gain again.
    pub(crate) radius: f64,
}

impl Revision {
    /// Scales in which each variable changes the objective's outputs as much as the others, over the
    /// distance that the better point calls for.
    pub(super) fn new(site: &Site<'_>, stencil: &Stencil, better: &Sample) -> Self {
        if let Some(revision) = Self::off_a_plateau(site, better) {
            return revision;
        }
        let (objective, inert) = (0..site.layout().first_constraint(), stencil.inert(site));
        let change = vector::norm(&site.changes(better)[objective.clone()]);
        let found = Vec::from_iter(stencil.axes.iter().map(|axis| axis.parabolas()));
        let distance = |j: usize| {
            let farthest = EXTRAPOLATION * stencil.axes[j].distance();
            found[j].distance_for(change, objective.clone()).min(farthest)
        };
        let heard = Vec::from_iter((0..found.len()).filter(|j| !inert.contains(j)));
        let mut distances = Vec::from_iter(heard.iter().map(|&j| distance(j)));
        distances.sort_by(f64::total_cmp);
        // The upper median errs toward finer scales, and so toward a finer result.
        let typical = distances.get(distances.len() / 2).copied().unwrap_or(0.0);

        let (mut offset, mut factors) = (site.offset(&better.point), Vec::new());
        let (domain, mut room) = (site.evaluator.domain(), [Vec::new(), Vec::new()]);
        let [below, above] = &mut room;
        domain.room(&site.center.point, below, above);
        for (j, k) in heard.into_iter().filter_map(|j| Some((j, stencil.axis_of(j)?))) {
            let axis = &stencil.axes[j];
            // No scale grows beyond its box, or beyond where a constraint has its usual slope of 1.
            let slope = vector::max_abs(&found[j].slopes[objective.end..]);
            let mut most = (above[k] - below[k]).min(slope.recip()).max(1.0);
            if axis.has_shrunk() {
                most = axis.distance() / axis.nominal;
            }
            let least = FINEST * domain.magnitude(&better.point, k);
            let factor = (distance(j) / typical).min(most).max(least.min(1.0));
            let is_off = !(WORTH_REVISING.recip()..WORTH_REVISING).contains(&factor);
            if is_off && factor.is_normal() && domain.guessed_size(k).is_some() {
                factors.push((k, factor));
                offset[k] /= factor;
            }
        }
        Self { factors, radius: vector::norm(&offset).max(typical) }
    }

    /// If one variable alone is better at a small share of its value, that becomes its scale. The
    /// probes were on a plateau then, and say nothing of the other scales.
    fn off_a_plateau(site: &Site<'_>, better: &Sample) -> Option<Self> {
        let (domain, offset) = (site.evaluator.domain(), site.offset(&better.point));
        let [k] = Vec::from_iter((0..offset.len()).filter(|&k| offset[k] != 0.0))[..] else {
            return None;
        };
        let zero = domain.zero_of(k).filter(|_| domain.guessed_size(k).is_some())?;
        let (new, old) = ((better.point[k] - zero).abs(), (site.center.point[k] - zero).abs());
        let revision = || Self { factors: vec![(k, new.min(1.0))], radius: PLATEAU_RADIUS };
        (new < 0.5 * old && new.is_normal()).then(revision)
    }
}
