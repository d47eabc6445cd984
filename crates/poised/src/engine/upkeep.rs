//! The phases that keep the model sound: fit, criticality, geometry.

use poised_linalg::vector;
use poised_policy::criticality::{Demand, Stationarity};
use poised_policy::{Placement, Progress, Region};

use super::{Engine, Phase};
use crate::Status;
use crate::source::Flaw;
use crate::step::Context;

impl Engine {
    /// Fits the model at the center, after whatever samples it lacks.
    pub(super) async fn fit_model(&mut self) -> Phase {
        for _ in 0..4 * self.source.least_points() + 8 {
            if !self.refresh() {
                self.sample_afresh().await?;
                // Should rounding spoil that sample too, the next is wider.
                self.region.radius *= if self.refresh() { 1.0 } else { 4.0 };
            } else if self.source.sampled().is_some_and(|sampled| sampled.is_short()) {
                self.repair_geometry(Some(Flaw::Missing)).await?;
            } else {
                return Ok(());
            }
        }
        if self.refresh() { Ok(()) } else { Err(Status::Stalled) }
    }

    /// Follows the best point if the policy says so, and brings the model up to date. False if the
    /// points determine no model.
    pub(super) fn refresh(&mut self) -> bool {
        let follows = self.policies.acceptance.follows_best_point();
        if follows && self.settings.noisy {
            let fitted = self.source.fit(self.region.radius, self.step.multipliers());
            if let Some(sampled) = self.source.sampled_mut().filter(|_| fitted) {
                self.moved |= sampled.move_to_best_smoothed(&self.merit, &mut self.center);
            }
            return fitted && self.source.fit(self.region.radius, self.step.multipliers());
        }
        if let Some(sampled) = self.source.sampled_mut().filter(|_| follows) {
            self.moved |= sampled.move_to_best(&self.merit, &mut self.center);
        }
        self.source.fit(self.region.radius, self.step.multipliers())
    }

    /// Runs the criticality policy's loop, and returns the measure; NaN if no policy needs it.
    pub(super) async fn test_criticality(&mut self) -> Phase<f64> {
        if self.policies.criticality.is_none() && !self.policies.radius.needs_measure() {
            return Ok(f64::NAN);
        }
        let mut state = Stationarity::default();
        state.exact = self.source.sampled().is_none();
        let measure = loop {
            let measure = self.measure();
            state.measure = if state.exact { measure } else { self.relative_measure(measure) };
            state.radius = self.region.radius;
            match self
                .policies
                .criticality
                .as_mut()
                .map_or(Demand::Proceed(state.radius), |policy| policy.check(&state))
            {
                Demand::Proceed(radius) => {
                    self.resize(radius);
                    break measure;
                }
                Demand::Certify(radius)
                    if radius >= self.finest_resolution() && state.certifications < 2000 =>
                {
                    self.resize(radius);
                    self.certify().await?;
                    state.certifications += 1;
                }
                _ => {
                    self.conclude().await?;
                    self.fit_model().await?;
                    state.certifications = 0;
                }
            }
        };
        let old = self.region.radius;
        let region = self.policies.radius.before_step(self.region, measure);
        self.set_region(region);
        // A wrong model's measure must neither end the run nor widen the region, which makes it
        // more wrong.
        let bounded = self.region.radius.clamp(0.25 * old, old);
        if !state.exact && bounded != self.region.radius {
            self.region = Region::new(bounded);
        }
        Ok(measure)
    }

    fn measure(&mut self) -> f64 {
        let (space, center, radius) = (&self.oracle.space, &self.center.point, self.region.radius);
        let context = Context::new(&self.source, space, &self.merit, &self.hazards, center, radius);
        self.step.measure(&context)
    }

    /// The measure over the largest so far, if that is below 1. Criticality tests take the measure
    /// for a radius, so an objective in small units would otherwise seem stationary everywhere.
    fn relative_measure(&mut self, measure: f64) -> f64 {
        if !measure.is_normal() {
            return measure;
        }
        self.steepest = self.steepest.max(measure).min(1.0);
        measure / self.steepest
    }

    /// Repairs the set until it meets the geometry's standard, or that has cost several times its
    /// size.
    async fn certify(&mut self) -> Phase {
        for _ in 0..5 * self.source.sampled().map_or(0, |sampled| sampled.capacity()) {
            self.fit_model().await?;
            let Some(flaw) = self.find_flaw() else { break };
            self.repair_geometry(Some(flaw)).await?;
        }
        self.fit_model().await
    }

    /// The set's worst departure from the geometry's standard.
    pub(super) fn find_flaw(&mut self) -> Option<Flaw> {
        let (mut standard, radius) = (self.policies.geometry.standard(), self.region.radius);
        standard.reach *= self.step.stretch(self.center.point.len());
        self.source.sampled_mut()?.flaw(standard, radius, &self.oracle.space)
    }

    /// Holds the set to the standard, if the geometry policy asks for that.
    pub(super) fn inspect_geometry(&mut self, progress: &mut Progress) -> Option<Flaw> {
        let inspects = self.source.sampled().is_some() && self.policies.geometry.inspects(progress);
        let flaw = if inspects && self.refresh() { self.find_flaw() } else { None };
        progress.trusted = flaw.is_none();
        flaw
    }

    /// Spends a round of evaluations on a flaw. Where they fail it tries nearer, and then gives
    /// ground.
    pub(super) async fn repair_geometry(&mut self, flaw: Option<Flaw>) -> Phase {
        let Some(flaw) = flaw else { return Ok(()) };
        for share in [1.0, 0.7, 0.3] {
            let count = self.place_repairs(flaw, share * self.region.radius);
            self.evaluate(count).await?;
            if !self.samples[0].is_ok() && share < 1.0 {
                self.hazards.record(&self.samples[0].point);
                self.hazards.raise_fence(&self.center.point, &self.source, self.region.radius);
            }
            self.note_repairs(count);
            if self.admit_repairs(flaw, count) {
                return Ok(());
            }
        }
        if !self.source.sampled_mut().is_some_and(|sampled| sampled.discard(flaw)) {
            self.set_region(Region::new(0.5 * self.region.resolution));
        }
        Ok(())
    }

    /// Places a sample that mends the flaw, and for a batch more that improve the set. Returns
    /// their number.
    fn place_repairs(&mut self, flaw: Flaw, radius: f64) -> usize {
        let placed = match (flaw, self.source.sampled_mut()) {
            (Flaw::Point(index), Some(sampled)) => {
                let displacement = &mut self.scratch[0];
                vector::reset(displacement, self.center.point.len());
                sampled.best_replacement(
                    index,
                    radius,
                    &self.oracle.space,
                    &self.hazards,
                    displacement,
                );
                self.oracle.space.displace(
                    &self.center.point,
                    displacement,
                    &mut self.samples[0].point,
                );
                1
            }
            _ => 0,
        };
        self.add_explorers(placed, radius)
    }

    /// Says whether any of the samples entered the set.
    fn admit_repairs(&mut self, flaw: Flaw, count: usize) -> bool {
        let Some(sampled) = self.source.sampled_mut() else { return true };
        let mut entered = false;
        for (slot, sample) in
            self.samples[..count].iter().enumerate().filter(|(_, sample)| sample.is_ok())
        {
            entered |= match flaw {
                Flaw::Point(index) if slot == 0 => sampled.replace(index, sample),
                _ => {
                    sampled.admit(sample, false, self.region.radius, &mut *self.policies.geometry)
                        != Placement::Discarded
                }
            };
        }
        entered
    }
}
