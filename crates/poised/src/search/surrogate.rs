//! The center, and the model that is expanded about it.

use poised_linalg::vector;
use poised_policy::{Geometry, Placement};

use super::Settled;
use super::failures::Ground;
use super::screen::Screen;
use crate::domain::Enclosure;
use crate::evaluator::Sample;
use crate::layout::Layout;
use crate::merit::Merit;
use crate::model::{Focus, Model, Offer, Start};
use crate::step::Context;

/// Keeps the search's center and the model's center the same.
pub(crate) struct Surrogate {
    model: Box<dyn Model>,
    center: Sample,
    /// Whether the center, or its merit, has changed since [`take_moved`](Self::take_moved).
    moved: bool,
    /// Whether the center moves to any better point that the model keeps.
    follows_best: bool,
    /// Whether the model regresses, and points are compared by their smoothed outputs.
    noisy: bool,
    work: [Vec<f64>; 2],
}

impl Surrogate {
    pub(super) fn new(model: Box<dyn Model>, follows_best: bool, noisy: bool) -> Self {
        let (center, work) = Default::default();
        Self { model, center, moved: true, follows_best, noisy, work }
    }

    pub(crate) fn center(&self) -> &Sample {
        &self.center
    }

    pub(crate) fn model(&self) -> &dyn Model {
        &*self.model
    }

    /// For the upkeep of the model's points, which leaves the center where it is.
    pub(super) fn model_mut(&mut self) -> &mut dyn Model {
        &mut *self.model
    }

    pub(crate) fn follows_best(&self) -> bool {
        self.follows_best
    }

    pub(crate) fn is_noisy(&self) -> bool {
        self.noisy
    }

    /// Whether the model needs more points before a step may be taken on it.
    pub(super) fn is_short(&self) -> bool {
        self.model.points().is_some_and(|set| set.len() < self.model.least_points())
    }

    pub(super) fn mark_moved(&mut self) {
        self.moved = true;
    }

    pub(super) fn take_moved(&mut self) -> bool {
        std::mem::take(&mut self.moved)
    }

    pub(super) fn restart(&mut self, samples: &[Sample], layout: &Layout) -> Result<(), Settled> {
        self.center.assign(samples.first().ok_or(Settled::NoStep)?);
        self.moved = true;
        let start = Start { samples, layout, noisy: self.noisy };
        self.model.restart(&start).map_err(|_| Settled::NoStep)
    }

    /// Gives the model a new sample, which becomes the center if it is `accepted`.
    pub(super) fn admit(
        &mut self,
        sample: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Placement {
        debug_assert!(sample.is_ok(), "a model sees successful evaluations only");
        let placement =
            self.model.admit(Offer { sample, center: &self.center, accepted, radius, geometry });
        if accepted {
            self.center.assign(sample);
            self.moved = true;
        }
        placement
    }

    /// Follows the best point if that is the policy, and brings the model up to date. False if the
    /// points determine no model.
    pub(super) fn refresh(&mut self, merit: &Merit, radius: f64, multipliers: &[f64]) -> bool {
        if self.follows_best && self.noisy {
            if !self.fit(radius, multipliers) {
                return false;
            }
            self.move_to_best_smoothed(merit);
        } else if self.follows_best {
            self.move_to_best(merit);
        }
        self.fit(radius, multipliers)
    }

    /// Brings the model up to date, and says whether there is one.
    pub(super) fn fit(&mut self, radius: f64, multipliers: &[f64]) -> bool {
        self.model.fit(&Focus { center: &self.center, radius, multipliers }).is_ok()
    }

    fn move_to_best(&mut self, merit: &Merit) {
        let Some(values) = self.model.points().map(|set| set.values()) else { return };
        let best = vector::argmax(values.iter_rows().map(|outputs| -merit.value(outputs)));
        let is_better =
            |best: &usize| merit.value(values.row(*best)) < merit.value(&self.center.outputs);
        if let Some(best) = best.filter(is_better) {
            vector::assign(&mut self.center.outputs, values.row(best));
            self.move_to(best);
        }
    }

    /// The center takes the smoothed outputs of the point that they rate best.
    fn move_to_best_smoothed(&mut self, merit: &Merit) {
        let (model, outputs) = (&*self.model, &mut self.work[0]);
        let Some(set) = model.points() else { return };
        let smooth = |index: usize, outputs: &mut Vec<f64>| {
            vector::assign(outputs, set.values().row(index));
            model.smooth(index, outputs);
        };
        let gain = |index: usize| {
            smooth(index, outputs);
            -merit.value(outputs)
        };
        let Some(best) = vector::argmax((0..set.len()).map(gain)) else { return };
        smooth(best, &mut self.center.outputs);
        if set.points().row(best) != self.center.point {
            self.move_to(best);
        }
    }

    fn move_to(&mut self, index: usize) {
        if let Some(set) = self.model.points() {
            vector::assign(&mut self.center.point, set.points().row(index));
        }
        self.center.id = None;
        self.center.gradient.clear();
        self.model.move_center(index);
        self.moved = true;
    }

    /// The subproblem at the center.
    pub(super) fn context<'a>(
        &'a self,
        merit: &'a Merit,
        within: Enclosure<'a>,
        radius: f64,
    ) -> Context<'a> {
        Context::new(&*self.model, merit, within, &self.center.point, radius)
    }

    /// The successes that a fence must leave on the center's side.
    pub(super) fn ground(&self, radius: f64) -> Ground<'_> {
        let (successes, metric) = (self.model.points(), self.model.metric());
        Ground { center: &self.center.point, successes, metric, radius }
    }

    /// The test that new samples must pass before this model sees them.
    pub(super) fn screen<'a>(&'a self, merit: &'a Merit) -> Screen<'a> {
        Screen::new(merit.layout(), self.model.needs_gradient())
            .beside(&self.center.outputs, self.model.points())
    }

    /// Writes the point that this share of a step leads to.
    pub(super) fn place(
        &mut self,
        within: Enclosure<'_>,
        step: &[f64],
        fraction: f64,
        point: &mut Vec<f64>,
    ) {
        let displacement = &mut self.work[0];
        vector::reset(displacement, step.len());
        self.model.metric().to_displacement(step, displacement);
        vector::scale(displacement, fraction);
        within.domain.displace(&self.center.point, displacement, point);
    }

    /// Writes a good point to replace the model's point `index`, or the center if there is none.
    pub(super) fn place_replacement(
        &mut self,
        within: Enclosure<'_>,
        index: usize,
        radius: f64,
        point: &mut Vec<f64>,
    ) {
        let displacement = &mut self.work[0];
        vector::reset(displacement, self.center.point.len());
        self.model.find_replacement(index, radius, within, displacement);
        within.domain.displace(&self.center.point, displacement, point);
    }

    /// The distance between two points, in the model's metric.
    pub(super) fn distance(&mut self, a: &[f64], b: &[f64]) -> f64 {
        let [work, step] = &mut self.work;
        vector::collect(work, a.iter().zip(b).map(|(a, b)| a - b));
        vector::reset(step, work.len());
        self.model.metric().to_step(work, step);
        vector::norm(step)
    }

    /// The merit that the model predicts at a point, and the length of the step to it.
    pub(super) fn predict(&mut self, merit: &Merit, point: &[f64]) -> (f64, f64) {
        let [work, step] = &mut self.work;
        vector::collect(work, point.iter().zip(&self.center.point).map(|(new, old)| new - old));
        vector::reset(step, work.len());
        self.model.metric().to_step(work, step);
        self.model.expansion().predict(step, work);
        (merit.value(work), vector::norm(step))
    }
}
