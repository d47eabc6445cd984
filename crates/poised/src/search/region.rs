//! The trust region's size, and the range that it moves in.

use poised_policy::Region;

/// Within these sizes, the square of a radius is a normal number.
const SMALLEST: f64 = 1e-150;
const LARGEST: f64 = 1e120;

/// A default final radius is at most this share of the first, so that a run from a small first
/// radius still refines its start.
const LEAST_REFINEMENT: f64 = 1e-3;

/// Points closer than this many ulps cannot be told apart after a step's rounding.
const ROUNDING_ULPS: f64 = 4.0;

/// A radius above `FAR_TRAVEL · max(resolution, rounding)` shows that the center has travelled far.
/// The resolution is then kept at `TRAVEL_ROUNDINGS · rounding` or more.
const FAR_TRAVEL: f64 = 1e6;
const TRAVEL_ROUNDINGS: f64 = 1e3;

/// The radius Δ and its lower bound, the resolution ρ (as in Powell's methods). Both are finite,
/// and `Δ ≥ ρ > 0`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrustRegion {
    current: Region,
    initial_radius: f64,
    final_radius: f64,
    /// Whether the final radius is the method's default, and so no demand of the user's.
    is_default: bool,
}

impl TrustRegion {
    /// From the first and final radii that the user has `given`, and the method's `defaults`.
    pub(crate) fn new(given: [Option<f64>; 2], defaults: [f64; 2]) -> Self {
        let initial_radius = given[0].unwrap_or(defaults[0].max(given[1].unwrap_or(defaults[1])));
        Self {
            current: Region::new(initial_radius),
            initial_radius,
            final_radius: given[1].unwrap_or(defaults[1].min(LEAST_REFINEMENT * initial_radius)),
            is_default: given[1].is_none(),
        }
    }

    pub(crate) fn get(&self) -> Region {
        self.current
    }

    pub(crate) fn radius(&self) -> f64 {
        self.current.radius
    }

    pub(crate) fn resolution(&self) -> f64 {
        self.current.resolution
    }

    pub(crate) fn initial_radius(&self) -> f64 {
        self.initial_radius
    }

    pub(crate) fn final_radius(&self) -> f64 {
        self.final_radius
    }

    pub(crate) fn has_default_end(&self) -> bool {
        self.is_default
    }

    /// Takes a new region. A size that is negative or NaN stands for half of the old one.
    pub(super) fn set(&mut self, Region { radius, resolution, .. }: Region) {
        let usable = |size: f64, old: f64| {
            (if size >= 0.0 { size } else { 0.5 * old }).clamp(SMALLEST, LARGEST)
        };
        self.current = Region::with_resolution(
            usable(radius, self.radius()),
            usable(resolution, self.resolution()),
        );
    }

    /// Sets the radius and the resolution alike.
    pub(crate) fn reset(&mut self, radius: f64) {
        self.set(Region::new(radius));
    }

    /// Sets the radius. A resolution that was finer than the old radius stays, if it fits.
    pub(super) fn resize(&mut self, radius: f64) {
        let is_finer = self.resolution() < self.radius();
        let resolution = if is_finer { self.resolution().min(radius) } else { radius };
        self.set(Region::with_resolution(radius, resolution));
    }

    /// Sets the radius and the resolution to half the resolution. It is the last resort when a
    /// repair fails.
    pub(super) fn give_ground(&mut self) {
        self.reset(0.5 * self.resolution());
    }

    /// Raises the resolution of a search that has travelled far, so that it stays well above the
    /// `rounding` error of the center's coordinates.
    pub(super) fn keep_up_with(&mut self, rounding: f64) {
        let Region { radius, resolution, .. } = self.current;
        if radius > FAR_TRAVEL * rounding.max(resolution) {
            self.set(Region::with_resolution(radius, resolution.max(TRAVEL_ROUNDINGS * rounding)));
        }
    }

    /// The magnitude that is assumed for coordinates near zero: `min(initial radius, 1)`.
    pub(crate) fn least_size(&self) -> f64 {
        self.initial_radius.min(1.0)
    }

    /// The shortest distance that survives rounding, in coordinates of this magnitude.
    pub(super) fn rounding(&self, magnitude: f64) -> f64 {
        ROUNDING_ULPS * f64::EPSILON * magnitude.max(self.least_size())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_policys_nonsense_leaves_a_usable_region() {
        for size in [f64::NAN, -1.0, 0.0, f64::INFINITY] {
            let mut region = TrustRegion::new([None; 2], [1.0, 1e-7]);
            region.set(Region::new(size));
            assert!(region.radius().powi(2).is_normal() && region.radius() >= region.resolution());
        }
    }

    #[test]
    fn default_radii_make_way_for_given_ones() {
        let ends = |given| {
            let region = TrustRegion::new(given, [1.0, 1e-7]);
            [region.initial_radius(), region.final_radius()]
        };
        assert_eq!(ends([None, Some(5.0)]), [5.0, 5.0]);
        assert_eq!(ends([Some(1e-6), None]), [1e-6, 1e-9]);
        assert_eq!(ends([Some(1e-6), Some(0.0)]), [1e-6, 0.0]);
    }
}
