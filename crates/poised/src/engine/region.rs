//! Changes of the trust region.

use poised_policy::{Progress, Region};

use super::Engine;
use super::trial::Verdict;
use crate::source::Flaw;

impl Engine {
    /// Asks the radius policy, unless the next step is to steer round a failure in the same region.
    pub(super) fn update_radius(
        &mut self,
        progress: &Progress,
        verdict: &Verdict,
        flaw: &mut Option<Flaw>,
    ) {
        if !verdict.steers {
            let region = self.policies.radius.update(progress);
            self.set_region(region);
            self.keep_above_noise(progress.region.resolution, flaw);
        }
    }

    /// Takes a policy's region, unless it makes no sense.
    pub(super) fn set_region(&mut self, Region { radius, resolution, .. }: Region) {
        let usable =
            |size: f64, old: f64| if size >= 0.0 { size.clamp(1e-150, 1e120) } else { 0.5 * old };
        self.region = Region::with_resolution(
            usable(radius, self.region.radius),
            usable(resolution, self.region.resolution),
        );
    }

    /// Sets the radius. A resolution that was finer than the old one stays, if it fits.
    pub(super) fn resize(&mut self, radius: f64) {
        let Region { radius: old, resolution, .. } = self.region;
        let resolution = if resolution < old { resolution.min(radius) } else { radius };
        self.set_region(Region::with_resolution(radius, resolution));
    }
}
