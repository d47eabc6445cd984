//! What the search does differently when the values are noisy: it keeps the radius above the noise,
//! averages there, and starts again from a wide region when that leads nowhere.

use poised_policy::Region;

use super::Engine;
use crate::source::Flaw;

/// The samples at the noise floor, for each variable, that may pass without a gain.
const PATIENCE: f64 = 5.0;

/// The restarts in a row that may gain nothing, and the restarts of a search that noise did not
/// stop.
const FRUITLESS_RESTARTS: usize = 4;
const CLEAN_RESTARTS: usize = 2;

/// A restart's radius over the noise floor.
const WIDENING: f64 = 30.0;

#[derive(Clone, Debug, Default)]
pub(super) struct NoiseWatch {
    /// How often the noise has kept the resolution from falling, since the last clear gain.
    holds: usize,
    /// The merit at that gain.
    mark: Option<f64>,
    /// The merit at the last restart, and the restarts since one gained anything.
    restart_mark: Option<f64>,
    fruitless: usize,
    restarts: usize,
}

impl Engine {
    /// The noise's standard deviation in the merit, if it is known.
    pub(super) fn noise(&self) -> Option<f64> {
        self.source.sampled()?.noise()
    }

    fn has_gained_on(&self, mark: Option<f64>) -> bool {
        mark.is_none_or(|mark| {
            self.merit.value(&self.center.outputs) < mark - self.noise().unwrap_or(0.0)
        })
    }

    /// Undoes a refinement from `resolution` that would drown the curvature in noise, and asks for
    /// another sample to average instead.
    pub(super) fn keep_above_noise(&mut self, resolution: f64, flaw: &mut Option<Flaw>) {
        let Some(floor) = self.source.sampled().and_then(|sampled| sampled.noise_floor()) else {
            return;
        };
        if self.region.resolution >= resolution.min(floor) {
            return;
        }
        self.region = Region::with_resolution(self.region.radius, floor.min(resolution));
        if self.has_gained_on(self.watch.mark) {
            (self.watch.holds, self.watch.mark) = (0, Some(self.merit.value(&self.center.outputs)));
        }
        self.watch.holds += 1;
        flaw.get_or_insert(Flaw::Missing);
    }

    /// Whether averaging has stopped paying.
    pub(super) fn is_stalled_in_noise(&self) -> bool {
        self.watch.holds as f64 > PATIENCE * (self.center.point.len() + 1) as f64
    }

    /// The radius from which to search again, unless several restarts in a row have gained nothing.
    pub(super) fn restart_radius(&mut self) -> Option<f64> {
        if !self.settings.noisy || self.source.sampled().is_none() {
            return None;
        }
        self.watch.fruitless =
            if self.has_gained_on(self.watch.restart_mark) { 0 } else { self.watch.fruitless + 1 };
        let drowned = self.is_stalled_in_noise();
        (self.watch.holds, self.watch.mark) = (0, None);
        self.watch.restart_mark = Some(self.merit.value(&self.center.outputs));
        let radius = if drowned {
            (WIDENING * self.region.resolution)
                .min(self.initial_radius.max(3.0 * self.region.resolution))
        } else {
            self.initial_radius
        };
        self.watch.restarts += 1;
        (self.watch.fruitless < FRUITLESS_RESTARTS
            && (drowned || self.watch.restarts <= CLEAN_RESTARTS))
            .then_some(radius)
    }
}
