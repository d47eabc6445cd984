//! The *survey* opens a search: it finds a center, takes the first sample, and sets the variables'
//! scales and the outputs' units.

mod knees;
mod scales;
mod start;
mod units;
mod warm_start;

use crate::Settings;
use crate::archive::Id;
use crate::domain::{Enclosure, Prober};
use crate::evaluator::{Evaluator, Knee, Sample, Units};
use crate::layout::Layout;
use crate::model::FirstSample;
use crate::search::{Parts, Phase, Sampler, Screen, Settled, SpanningSet, TrustRegion};

pub(super) struct Survey<'a> {
    settings: &'a Settings,
    /// Whether the outputs are divided by units. A paper's constants assume unscaled outputs.
    normalizes: bool,
    parts: &'a mut Parts,
    region: &'a mut TrustRegion,
    prober: &'a mut Prober,
    pub(super) batch: usize,
    /// Whether a new search takes earlier evaluations in the place of probes.
    pub(super) reuses: bool,
}

/// The start's evaluation, or if that fails one within about this radius of it.
pub(super) async fn first_success(
    settings: &Settings,
    radius: f64,
    evaluator: &mut Evaluator,
) -> Phase<Id> {
    let (prober, layout) = (&mut Prober::new(settings.seed), Layout::default());
    evaluator.place_spares_within(radius);
    let (screen, batch) = (Screen::new(&layout, false), settings.batch);
    let mut sampler = Sampler { evaluator, prober, screen, radius, batch, follows_best: false };
    Ok(start::find(&mut sampler, FirstSample::Center, radius).await?.id.ok_or(Settled::NoStep)?)
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        normalizes: bool,
        parts: &'a mut Parts,
        region: &'a mut TrustRegion,
        prober: &'a mut Prober,
    ) -> Self {
        Self { settings, normalizes, parts, region, prober, batch: settings.batch, reuses: false }
    }

    /// Returns the samples for a first model, the center first, in the units that it has set.
    pub(super) async fn run(mut self, evaluator: &mut Evaluator) -> Phase<Vec<Sample>> {
        let kind = self.parts.model.first_sample();
        let reach = self.region.initial_radius();
        let center =
            start::find(&mut self.sampler(evaluator, &Layout::default()), kind, reach).await?;
        if center.point.is_empty() {
            return Err(Settled::Resolved.into());
        }
        let layout = evaluator.layout();
        let mut set = self.enter(center, &layout, evaluator).await?;
        if kind != FirstSample::Center {
            self.surround(&mut set, kind, &layout, evaluator).await?;
        }
        self.calibrate(set.samples, &layout, evaluator).await
    }

    /// The same for a new search, from an earlier evaluation. The scales stay as they are.
    pub(super) async fn run_from(
        mut self,
        id: Id,
        evaluator: &mut Evaluator,
    ) -> Phase<Vec<Sample>> {
        evaluator.set_units(Units::default());
        let reuses = self.reuses;
        let (layout, kind) = (evaluator.layout(), self.parts.model.first_sample());
        let mut set = self.enter(evaluator.recall(id), &layout, evaluator).await?;
        let sampler = &mut self.sampler(evaluator, &layout);
        if reuses && kind != FirstSample::Center {
            warm_start::borrow(&mut set, sampler);
        }
        sampler.sample(&mut set, kind).await?;
        self.calibrate(set.samples, &layout, evaluator).await
    }

    /// A set round the center, or round the point nearby where the step solver wants to begin.
    async fn enter(
        &mut self,
        center: Sample,
        layout: &Layout,
        evaluator: &mut Evaluator,
    ) -> Phase<SpanningSet> {
        // A success is unusable if its gradient overflows in the present scales.
        if !center.is_ok() {
            return Err(Settled::NoStep.into());
        }
        let within = Enclosure::new(evaluator.domain(), None);
        let entry = self.parts.step.entry(&center.point, self.region.radius(), within);
        Ok(SpanningSet::new(self.sampler(evaluator, layout).enter(center, entry).await?))
    }

    /// Sets the outputs' units from the samples, and guesses the constraints' tolerances.
    async fn calibrate(
        &mut self,
        mut samples: Vec<Sample>,
        layout: &Layout,
        evaluator: &mut Evaluator,
    ) -> Phase<Vec<Sample>> {
        let mut spanning =
            samples[..samples.len().min(evaluator.domain().dimension() + 1)].to_vec();
        let spreads = units::spreads(&spanning, layout);
        let knees = if self.normalizes {
            knees::find(&spanning, layout, evaluator).await?
        } else {
            Vec::new()
        };
        spanning.iter_mut().for_each(|sample| Knee::compress_all(&knees, &mut sample.outputs));
        let mut slopes = units::slopes(&spanning, layout, self.region.radius());
        // The slope is capped so that a change beyond the knee does not inflate the constraint's
        // unit and tolerance.
        for (slope, knee) in slopes.iter_mut().zip(&knees) {
            *slope = slope.min(knee.violation / self.region.radius().min(1.0));
        }
        let units = units::measure(&spanning, layout, &slopes, self.normalizes);
        evaluator.set_units(Units::new(units, knees, layout));
        // What one of many searches guesses must not undo what the others have measured.
        if !evaluator.is_shared() || !evaluator.archive().has_tolerances() {
            evaluator.archive_mut().guess_tolerances(&spreads, &slopes);
        }
        samples.iter_mut().for_each(|sample| evaluator.units().normalize(sample));
        samples.retain(Sample::is_ok);
        Ok(samples)
    }

    /// Adds earlier evaluations where they serve, and new ones in the directions that those leave
    /// out.
    async fn surround(
        &mut self,
        set: &mut SpanningSet,
        kind: FirstSample,
        layout: &Layout,
        evaluator: &mut Evaluator,
    ) -> Phase {
        let known = warm_start::neighbours(&self.sampler(evaluator, layout), &set.samples[0]);
        if self.settings.initial_radius.is_none() {
            warm_start::narrow(self.region, &known, evaluator.domain().dimension());
        }
        let spare = warm_start::reuse(set, known, self.region.radius());
        let (noisy, share) =
            (self.settings.noisy, self.region.radius() / self.region.initial_radius());
        let sampler = &mut self.sampler(evaluator, layout);
        scales::complete_and_rescale(sampler, share, set, layout, noisy).await?;
        if spare.is_empty() && kind == FirstSample::TwoSided {
            sampler.mirror(set).await?;
        }
        set.samples.extend(spare);
        Ok(())
    }

    fn sampler<'s>(&'s mut self, evaluator: &'s mut Evaluator, layout: &'s Layout) -> Sampler<'s> {
        Sampler {
            evaluator,
            prober: self.prober,
            screen: Screen::new(layout, self.parts.model.needs_gradient()),
            radius: self.region.radius(),
            batch: self.batch,
            follows_best: self.parts.policies.acceptance.follows_best_point(),
        }
    }
}
