//! The scales and the initial radius of a new search that follows an examination.

use poised_linalg::vector;

use super::site::Site;
use super::stencil::Stencil;
use crate::evaluator::Sample;

/// A scale is revised only if it is off by this factor. The adaptive metric corrects smaller
/// errors.
const WORTH_REVISING: f64 = 10.0;

/// A parabola is extrapolated to at most this many times the distance of its probes.
const EXTRAPOLATION: f64 = 1e5;

/// The initial radius after leaving a plateau, where the search has about as far to go as from a
/// start.
const PLATEAU_RADIUS: f64 = 0.6;

/// Otherwise the initial radius is this many times the distance at which the gain was found.
const HEADROOM: f64 = 3.0;

/// With noise, the new search's distances are sized to change the outputs by this many standard
/// deviations.
const WELL_BEYOND: f64 = 100.0;

/// How a new search is to begin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Revision {
    /// The axes whose scales are to change, and by what factors.
    pub(crate) factors: Vec<(usize, f64)>,
    /// The initial radius, in the new scales.
    pub(crate) radius: f64,
}

impl Revision {
    pub(crate) fn unscaled(radius: f64) -> Self {
        Self { factors: Vec::new(), radius }
    }

    /// For a gain that was found at this distance, when there are no probes to revise the scales
    /// by.
    pub(super) fn after_gain_at(distance: f64) -> Self {
        Self::unscaled(HEADROOM * distance)
    }

    /// For scales that have just been set to the variables' sizes.
    pub(crate) fn in_new_scales() -> Self {
        Self::unscaled(PLATEAU_RADIUS)
    }

    /// Chooses scales in which all variables need the same distance to change the objective's
    /// outputs by as much as the `better` point did.
    pub(super) fn new(site: &Site<'_>, stencil: &Stencil, better: &Sample) -> Self {
        if let Some(revision) = Self::off_a_plateau(site, better) {
            return revision;
        }
        let change = vector::norm(&site.changes(better)[..site.layout().first_constraint()]);
        Self::for_change(site, stencil, change, &better.point)
    }

    /// The same for a new search from the center, with a change of `WELL_BEYOND` times the noise.
    pub(super) fn beyond_noise(site: &Site<'_>, stencil: &Stencil) -> Self {
        let noise = vector::norm(&site.noise[..site.layout().first_constraint()]);
        Self::for_change(site, stencil, WELL_BEYOND * noise, &site.center.point)
    }

    fn for_change(site: &Site<'_>, stencil: &Stencil, change: f64, point: &[f64]) -> Self {
        let (objective, inert) = (0..site.layout().first_constraint(), stencil.inert(site));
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

        let (mut offset, mut factors) = (site.offset(point), Vec::new());
        for (j, k) in heard.into_iter().filter_map(|j| Some((j, stencil.axis_of(j)?))) {
            let allowed = site.evaluator.domain().allowed_rescaling(point, k);
            let (axis, Some((least, most))) = (&stencil.axes[j], allowed) else { continue };
            // Constraints are scaled to a slope of about 1, so no scale grows to make one steeper.
            let slope = vector::max_abs(&found[j].slopes[objective.end..]);
            let own = if axis.has_shrunk() {
                axis.distance() / axis.nominal
            } else {
                slope.recip().max(1.0)
            };
            let factor = (distance(j) / typical).min(own).clamp(least, most);
            if !(WORTH_REVISING.recip()..WORTH_REVISING).contains(&factor) && factor.is_normal() {
                factors.push((k, factor));
                offset[k] /= factor;
            }
        }
        Self { factors, radius: HEADROOM * vector::norm(&offset).max(typical) }
    }

    /// If the better point differs in one variable alone, whose magnitude has more than halved, the
    /// new magnitude becomes its scale (if that is finer). The probes were then on a plateau, and
    /// say nothing about the other scales.
    fn off_a_plateau(site: &Site<'_>, better: &Sample) -> Option<Self> {
        let (domain, offset) = (site.evaluator.domain(), site.offset(&better.point));
        let [k] = Vec::from_iter((0..offset.len()).filter(|&k| offset[k] != 0.0))[..] else {
            return None;
        };
        let (zero, (least, _)) =
            domain.zero_of(k).zip(domain.allowed_rescaling(&better.point, k))?;
        let (new, old) = ((better.point[k] - zero).abs(), (site.center.point[k] - zero).abs());
        let revision =
            || Self { factors: vec![(k, new.clamp(least, 1.0))], radius: PLATEAU_RADIUS };
        (new < 0.5 * old && new.is_normal()).then(revision)
    }
}
