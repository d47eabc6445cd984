//! How points enter and leave the set.

use poised_interp::{Interpolation, PointSet};
use poised_linalg::vector;
use poised_policy::geometry::Candidates;
use poised_policy::{Geometry, Placement};

use super::{Flaw, Sampled};
use crate::engine::Sample;

impl Sampled {
    /// Adds a sample, or puts it in the place that the geometry policy picks.
    pub(crate) fn admit(
        &mut self,
        sample: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Placement {
        let Some(len) = self.set().map(PointSet::len) else { return Placement::Discarded };
        let slot = self.choose_slot(sample, accepted, radius, geometry);
        if !slot.is_some_and(|slot| self.store(slot, sample, accepted)) {
            // The center must be in the set, even at the price of a new one.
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
        if let Some(twin) = from_new.iter().position(|distance| *distance <= 1e-9 * radius) {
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

    /// Puts a sample in the place of point `index`, unless the set would become singular.
    pub(crate) fn replace(&mut self, index: usize, sample: &Sample) -> bool {
        let Some((_, interpolation)) = &mut self.state else { return false };
        let is_new = interpolation.set().points().iter_rows().all(|point| point != sample.point);
        is_new && index != interpolation.center() && self.store(index, sample, false)
    }

    fn store(&mut self, slot: usize, sample: &Sample, is_center: bool) -> bool {
        let Some((design, interpolation)) = &mut self.state else { return false };
        let has_drifted = |interpolation: &mut Interpolation| {
            interpolation.drift(&sample.point).is_ok_and(|drift| drift > 1e-7)
        };
        if self.age + 1 >= design.period || (self.age % 16 == 15 && has_drifted(interpolation)) {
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
        (self.fitted, self.age) = (false, self.age + 1);
        !is_center || interpolation.set_center(slot).is_ok()
    }

    /// Drops a flawed point without a replacement, if the set can spare it.
    pub(crate) fn discard(&mut self, flaw: Flaw) -> bool {
        let (Flaw::Point(index), Some((design, interpolation))) = (flaw, &mut self.state) else {
            return false;
        };
        self.fitted = false;
        interpolation.set().len() > design.least_points && interpolation.remove(index).is_ok()
    }
}
