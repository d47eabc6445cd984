//! A *widening* sets a settled search going again from a larger radius, with the model that it has.

use crate::search::{LocalSearch, Settled, TrustRegion};

/// A noisy search ends after `FRUITLESS_WIDENINGS` widenings in a row with no gain. If it settles
/// for another reason than the noise floor, it is widened only the first `CLEAN_WIDENINGS` times.
const FRUITLESS_WIDENINGS: usize = 3;
const CLEAN_WIDENINGS: usize = 2;

/// A widening's radius is `WIDENING` times the noise floor, but at most the larger of the initial
/// radius and `LEAST_WIDENING` times the floor.
const WIDENING: f64 = 30.0;
const LEAST_WIDENING: f64 = 3.0;

/// Noise can settle a search anywhere, so a noisy one is widened until that gains nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Widenings {
    /// The merit at the last one, and how many there have been since one gained anything.
    mark: Option<f64>,
    fruitless: usize,
    count: usize,
}

impl Widenings {
    pub(super) fn next_radius(&mut self, search: &LocalSearch, reason: Settled) -> Option<f64> {
        let (model, region) = (search.surrogate().model(), search.region());
        if !search.surrogate().is_noisy() || model.needs_gradient() {
            return None;
        }
        let (value, noise) = (search.value(), model.noise().unwrap_or(0.0));
        let has_gained = self.mark.replace(value).is_none_or(|mark| value < mark - noise);
        self.fruitless = if has_gained { 0 } else { self.fruitless + 1 };
        self.count += 1;
        let radius = if reason == Settled::NoiseFloor {
            Some(above_floor(region))
        } else {
            (self.count <= CLEAN_WIDENINGS).then_some(region.initial_radius())
        };
        radius.filter(|_| self.fruitless < FRUITLESS_WIDENINGS)
    }
}

/// A radius well above that of a region which noise has stopped.
pub(super) fn above_floor(region: &TrustRegion) -> f64 {
    let floor = region.resolution();
    (WIDENING * floor).min(region.initial_radius().max(LEAST_WIDENING * floor))
}
