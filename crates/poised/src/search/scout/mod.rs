//! The *scout*: a trust-region search on a lattice, for the coarse part of a descent over discrete
//! variables.
//!
//! A [`LocalSearch`](super::LocalSearch) needs a poised set that shrinks with its region, and a
//! lattice has neither. The scout instead fits a model to whatever evaluations are nearest, and
//! searches it on the lattice.

mod frame;
mod kernel;
mod score;

use poised_linalg::{Matrix, vector};

use self::frame::Frame;
use self::kernel::KernelModel;
use self::score::Score;
use super::{Phase, Settled};
use crate::archive::Id;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Ticket};

/// A model has up to `MODELLED · n + 1` points, but at most `max(MOST_MODELLED, 2n)`, since its
/// cost is cubic in their number.
const MODELLED: usize = 6;
const MOST_MODELLED: usize = 200;
/// Only this many nearest points are kept, so that an iteration's cost does not grow with the run.
const KEPT: usize = 400;
/// With noise, a model regresses with this ridge.
const NOISY_RIDGE: f64 = 1e-3;

/// The radius is multiplied by `SHRINKAGE` after `PATIENCE_PER_AXIS · n` unsuccessful steps. There
/// are no geometry steps, so those points must improve the model before the radius is cut.
const PATIENCE_PER_AXIS: f64 = 0.7;
const SHRINKAGE: f64 = 0.5;
/// A long successful step multiplies the radius by `WIDENING`, up to `WIDEST` widths of the box.
const WIDENING: f64 = 1.5;
const WIDEST: f64 = 0.5;

/// A step stays `SPACING` reaches away from every known point. Once in `EXPLORES_EVERY`
/// unsuccessful steps it stays `WIDE_SPACING` away, which stands in for a geometry step.
const SPACING: f64 = 0.15;
const WIDE_SPACING: f64 = 0.5;
const EXPLORES_EVERY: usize = 3;
/// The spacing from the points under way. It is wider, since the model lacks their values.
const SPACING_UNDER_WAY: f64 = 0.3;

/// A center beyond this is on its way to overflow.
const FARTHEST_CENTER: f64 = 1e100;
/// The draws of a random point after which the region is taken to hold no new one.
const MOST_DRAWS: usize = 20;

pub(crate) struct Scout {
    center: Id,
    point: Vec<f64>,
    radius: f64,
    /// The unsuccessful steps at this radius, minus the successful ones.
    misses: usize,
    /// The nearest evaluations with their points, and how many of the archive's have been read.
    known: Vec<(Id, Vec<f64>)>,
    looked: usize,
    score: Option<Score>,
    /// The steps under way, each with the radius that it was made at.
    steps: Vec<(Ticket, f64)>,
    prober: Prober,
    is_noisy: bool,
}

impl Scout {
    pub(crate) fn new(
        from: Id,
        radius: f64,
        seed: u64,
        is_noisy: bool,
        evaluator: &Evaluator,
    ) -> Self {
        let (known, looked, score, steps, misses) = Default::default();
        let (point, prober) = (evaluator.recall(from).point, Prober::new(seed));
        Self { center: from, point, radius, misses, known, looked, score, steps, prober, is_noisy }
    }

    pub(crate) fn center(&self) -> Id {
        self.center
    }

    pub(crate) fn radius(&self) -> f64 {
        self.radius
    }

    /// Gives each free worker a step, and judges the steps that come back first.
    pub(crate) async fn iterate(&mut self, evaluator: &mut Evaluator) -> Phase {
        evaluator.count_iteration();
        let mut arrival =
            evaluator.next_arrival(|evaluator| self.employ_workers(evaluator)).await?;
        if arrival.is_none() {
            self.shrink();
        }
        while let Some((ticket, sample)) = arrival {
            let step = self.steps.iter().position(|step| step.0 == ticket);
            let radius = step.map(|slot| self.steps.swap_remove(slot).1);
            self.judge(&sample, radius == Some(self.radius), evaluator);
            arrival = evaluator.arrival();
        }
        if vector::max_abs(&self.point) > FARTHEST_CENTER {
            return Err(Settled::Unbounded.into());
        }
        Ok(())
    }

    fn employ_workers(&mut self, evaluator: &mut Evaluator) {
        while evaluator.has_room() {
            let Some(ticket) = self.start_step(evaluator) else { break };
            self.steps.push((ticket, self.radius));
        }
    }

    fn shrink(&mut self) {
        (self.radius, self.misses) = (self.radius * SHRINKAGE, 0);
    }

    /// Moves to the sample if it is better. Only a step that `is_current`, made at the present
    /// radius, counts toward a change of the radius.
    fn judge(&mut self, sample: &Sample, is_current: bool, evaluator: &mut Evaluator) {
        let Some(id) = sample.id.filter(|id| sample.is_ok() && self.is_better(*id, evaluator))
        else {
            self.misses += usize::from(is_current);
            if self.misses as f64 >= PATIENCE_PER_AXIS * self.point.len() as f64 {
                self.shrink();
            }
            return;
        };
        let frame = Frame::new(evaluator.domain(), &self.point, self.radius);
        if is_current && frame.is_long(&sample.point) {
            let most = WIDEST * vector::max_abs(&sample.point).max(1.0);
            self.radius = (WIDENING * self.radius).min(most);
        }
        (self.center, self.misses) = (id, self.misses.saturating_sub(1));
        self.point.clone_from(&sample.point);
        evaluator.stand_at(sample);
    }

    /// Compares by score if both points are infeasible, or if their violations differ and a real
    /// variable could remove a violation later. Otherwise it compares by rank.
    fn is_better(&self, id: Id, evaluator: &Evaluator) -> bool {
        let (archive, domain) = (evaluator.archive(), evaluator.domain());
        let is_mendable = (0..domain.dimension()).any(|axis| !domain.grid(axis).is_discrete());
        let (new, old) = (archive.get(id), archive.get(self.center));
        match &self.score {
            Some(score)
                if (new.maxcv > 0.0 && old.maxcv > 0.0)
                    || (is_mendable && new.maxcv != old.maxcv) =>
            {
                score.of_outputs(new.outputs) < score.of_outputs(old.outputs)
            }
            _ => archive.rank_of(id) < archive.rank_of(self.center),
        }
    }

    /// Starts the model's best new step, or a random one while there is no model.
    fn start_step(&mut self, evaluator: &mut Evaluator) -> Option<Ticket> {
        let mut point = Vec::new();
        if let Some(step) = self.best_step(evaluator) {
            evaluator.domain().displace(&self.point, &step, &mut point);
            if let Some(ticket) = evaluator.start(&point) {
                return Some(ticket);
            }
        }
        let reach = Frame::new(evaluator.domain(), &self.point, self.radius).reach;
        (0..MOST_DRAWS).find_map(|_| {
            let step = Vec::from_iter(
                reach.iter().map(|reach| reach * (2.0 * self.prober.uniform() - 1.0)),
            );
            evaluator.domain().displace(&self.point, &step, &mut point);
            evaluator.start(&point)
        })
    }

    fn best_step(&mut self, evaluator: &Evaluator) -> Option<Vec<f64>> {
        let (archive, domain, n) = (evaluator.archive(), evaluator.domain(), self.point.len());
        let frame = Frame::new(domain, &self.point, self.radius);
        for id in std::mem::replace(&mut self.looked, archive.len())..archive.len() {
            let mut point = Vec::new();
            domain.to_y(archive.get(id).x, &mut point);
            self.known.push((id, point));
        }
        let distance = |point: &[f64]| frame.squared_distance(point, frame.center);
        self.known
            .sort_by_cached_key(|(id, point)| (*id != self.center, distance(point).to_bits()));
        self.known.truncate(KEPT);

        let successes = self.known.iter().filter(|(id, _)| archive.get(*id).failure.is_none());
        let near = Vec::from_iter(successes.take((MODELLED * n + 1).min(MOST_MODELLED.max(2 * n))));
        // With about n / 2 points, a model's step is already as good as a random one.
        if 2 * near.len() <= n {
            return None;
        }
        let outputs = Vec::from_iter(near.iter().map(|(id, _)| archive.get(*id).outputs));
        let score = self.score.insert(Score::new(archive.layout()?, &outputs));
        let (mut features, mut point, mut modelled) = (Vec::new(), Vec::new(), Vec::new());
        frame.features(frame.center, &mut features);
        let mut points = Matrix::zeros(0, features.len());
        for (_, point) in &near {
            frame.features(point, &mut features);
            points.push_row(&features);
        }
        let ridge = if self.is_noisy { NOISY_RIDGE } else { 0.0 };
        let mut model = KernelModel::fit(&points, score.table(&outputs), ridge)?;

        let explores = (self.misses + 1).is_multiple_of(EXPLORES_EVERY);
        let spacing = if explores { WIDE_SPACING } else { SPACING };
        let under_way = evaluator.under_way();
        // The model knows only the successes, and would lead into a failing region again and again.
        let has_failed = |(id, _): &(Id, Vec<f64>)| archive.get(*id).failure.is_some();
        let has_failures = self.known.iter().any(has_failed);
        let is_beside_a_failure = |point: &[f64]| {
            let nearness = self.known.iter().map(|(_, y)| -frame.squared_distance(point, y));
            has_failures && vector::argmax(nearness).is_some_and(|j| has_failed(&self.known[j]))
        };
        let mut candidate = Vec::new();
        let is_allowed = |step: &[f64]| {
            vector::collect(&mut candidate, frame.center.iter().zip(step).map(|(y, by)| y + by));
            let is_apart =
                |other: &[f64], least: f64| frame.gaps(&candidate, other).any(|gap| gap > least);
            self.known.iter().all(|(_, other)| is_apart(other, spacing))
                && under_way.iter().all(|other| is_apart(other, SPACING_UNDER_WAY))
                && !is_beside_a_failure(&candidate)
        };
        let predict = |step: &[f64]| {
            domain.displace(frame.center, step, &mut point);
            frame.features(&point, &mut features);
            model.predict(&features, &mut modelled);
            score.of_modelled(&modelled)
        };
        let mut step = vec![0.0; n];
        frame.lattice().ok()?.minimize(predict, is_allowed, &mut step).ok()??;
        Some(step)
    }
}
