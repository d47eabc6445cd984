//! How points enter and leave the set.

use poised_interp::{Interpolation, PointSet};
use poised_linalg::vector;
use poised_policy::geometry::Candidates;
use poised_policy::{Geometry, Placement};

use super::Sampled;
use crate::evaluator::Sample;
use crate::model::{Model, Offer};

/// A new point within this many radii of an old one replaces it, since keeping both would make the
/// interpolation system singular.
const TWIN_DISTANCE: f64 = 1e-9;

/// The factorization's relative error is measured once in this many updates, since measuring costs
/// as much as an update.
const DRIFT_PERIOD: usize = 16;
/// Above this relative error, which would reach a model's seventh digit, the factorization is
/// rebuilt.
const MOST_DRIFT: f64 = 1e-7;

impl Sampled {
    /// Adds a sample, or puts it in the place that the geometry policy picks.
    pub(super) fn place(&mut self, offer: Offer<'_>) -> Placement {
        let Offer { sample, accepted, radius, geometry, .. } = offer;
        let Some(len) = self.points().map(PointSet::len) else { return Placement::Discarded };
        let slot = self.choose_slot(sample, accepted, radius, geometry);
        if !slot.is_some_and(|slot| self.store(slot, sample, accepted)) {
            // The new center must be in the set, so it replaces the old one, at the cost of
            // rebuilding the factorization.
            if accepted && let Some((_, interpolation)) = &mut self.state {
                interpolation.invalidate();
                let center = interpolation.center();
                self.store(center, sample, true);
                return Placement::Replaced;
            }
            return Placement::Discarded;
        }
        if slot == Some(len) { Placement::Added } else { Placement::Replaced }
    }

    /// The index of the point that leaves, or the set's length if none has to.
    fn choose_slot(
        &mut self,
        sample: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Option<usize> {
        let (design, interpolation) = self.state.as_mut()?;
        if !interpolation.is_factorized() {
            interpolation
                .factorize(design.kernel, self.factorized_radius, self.shape.metric())
                .ok()?;
        }
        let ([from_center, from_new, _], center) = (&mut self.work, interpolation.center());
        interpolation.distances_from(&sample.point, from_new).ok()?;
        if let Some(twin) = from_new.iter().position(|distance| *distance <= TWIN_DISTANCE * radius)
        {
            return (accepted || twin != center).then_some(twin);
        }
        if !interpolation.is_full() {
            return Some(from_new.len());
        }
        interpolation.distances_from_center(from_center).ok()?;
        vector::scale(from_center, radius.recip());
        vector::scale(from_new, radius.recip());
        let mut candidates = Candidates::default();
        (candidates.from_center, candidates.from_new, candidates.center, candidates.accepted) =
            (&from_center[..], &from_new[..], center, accepted);
        candidates.lagrange = interpolation.propose(&sample.point).ok()?;
        geometry
            .leaving(&candidates)
            .filter(|slot| *slot < from_new.len() && (accepted || *slot != center))
    }

    pub(super) fn store(&mut self, slot: usize, sample: &Sample, is_center: bool) -> bool {
        let Some((design, interpolation)) = &mut self.state else { return false };
        let has_drifted = |interpolation: &mut Interpolation| {
            interpolation.drift(&sample.point).is_ok_and(|drift| drift > MOST_DRIFT)
        };
        let age = self.age + 1;
        if age >= design.period(interpolation.set().len())
            || (age.is_multiple_of(DRIFT_PERIOD) && has_drifted(interpolation))
        {
            interpolation.invalidate();
        }
        let stored = if slot == interpolation.set().len() {
            interpolation.add(&sample.point, &sample.outputs)
        } else {
            interpolation.replace(slot, &sample.point, &sample.outputs)
        };
        if stored.is_err() {
            return false;
        }
        (self.fitted, self.age) = (false, age);
        !is_center || interpolation.set_center(slot).is_ok()
    }
}
