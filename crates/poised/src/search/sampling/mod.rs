//! The points round a center that a new model needs. A *probe* is one of them: a point about one
//! radius from the center, in a direction that the others do not span.

mod spanning_set;

use std::slice;

use poised_interp::Metric;
use poised_linalg::vector;

use self::spanning_set::{INDEPENDENT, offset};
pub(crate) use self::spanning_set::{Probe, SpanningSet};
use super::screen::{Screen, Usual};
use super::{Phase, Settled};
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample};
use crate::model::FirstSample;

/// Counts of failed probes along one direction. After `DOUBT` the axis's scale is suspected, from
/// `LEANING` on the direction may be perturbed at random, and at `MOST_FAILURES` the search is
/// blocked.
const DOUBT: usize = 5;
const LEANING: usize = 6;
const MOST_FAILURES: usize = 16;

/// The k-th pair of failures shortens a probe by a further factor `SHORTENING^k`, down to
/// `SHORTEST` radii.
const SHORTENING: f64 = 0.3;
const SHORTEST: f64 = 1e-9;

/// A side has no room if it offers less than this share of what was wanted.
const CRAMPED: f64 = 0.1;

/// Where the opposite side has no room, a second point goes on the first one's side: at
/// `SECOND_TRY` of its distance after a failure, and at `HALF_WAY` radii for a two-sided sample.
/// The two differ so that neither repeats the other.
const SECOND_TRY: f64 = 0.6;
const HALF_WAY: f64 = 0.45;

/// The negative side is taken only if it is roomier by more than rounding.
const ROOMIER: f64 = 1.0 + 1e-6;

/// The test of linear independence for placing a probe. It is stricter than the test after
/// evaluation, so that rounding does not waste the evaluation.
const PLACEABLE: f64 = 10.0 * INDEPENDENT;

/// A sample whose outputs are this many times the others' is an outlier. A few points may all lie
/// within rounding of an output's zero, so the factor is large.
const OUTLIER_FACTOR: f64 = 1e30;

/// The tries at a step solver's entry point, each shorter than the last.
const ENTRY_TRIES: usize = 8;

/// Places and evaluates points that no model guides.
pub(crate) struct Sampler<'a> {
    pub(crate) evaluator: &'a mut Evaluator,
    pub(crate) prober: &'a mut Prober,
    pub(crate) screen: Screen<'a>,
    pub(crate) radius: f64,
    pub(crate) batch: usize,
    /// Whether each probe starts from the best point so far.
    pub(crate) follows_best: bool,
}

impl Sampler<'_> {
    /// Adds what the set lacks of this kind of sample.
    pub(crate) async fn sample(&mut self, set: &mut SpanningSet, kind: FirstSample) -> Phase {
        if kind != FirstSample::Center {
            self.complete(set, true).await?;
        }
        if kind == FirstSample::TwoSided {
            self.mirror(set).await?;
        }
        Ok(())
    }

    /// The center moved by a step solver's `entry`, or by less if the black box fails there.
    pub(crate) async fn enter(&mut self, center: Sample, entry: Option<Vec<f64>>) -> Phase<Sample> {
        let Some(mut displacement) = entry else { return Ok(center) };
        let mut sample = Sample::default();
        for _ in 0..ENTRY_TRIES {
            self.evaluator.domain().displace(&center.point, &displacement, &mut sample.point);
            self.screen.evaluate(self.evaluator, slice::from_mut(&mut sample)).await?;
            if sample.is_ok() {
                return Ok(sample);
            }
            vector::scale(&mut displacement, SHORTENING);
        }
        Ok(center)
    }

    /// Adds a point in each unexplored direction. The center stays unless it `may_move`.
    pub(crate) async fn complete(&mut self, set: &mut SpanningSet, may_move: bool) -> Phase {
        let (mut failures, layout) = (vec![0; set.probes.len()], self.screen.layout());
        while set.missing() > 0 {
            let (axes, mut samples) = self.place_probes(set, &mut failures, self.batch)?;
            self.screen.evaluate(self.evaluator, &mut samples).await?;
            for (sample, &axis) in samples.into_iter().zip(&axes) {
                // Where the scale may yet change, an outlier or a probe that keeps failing stays in
                // the set, as evidence for the rescaling.
                let serves = if set.rescalable.contains(&axis) {
                    sample.is_ok() || failures[axis] >= DOUBT
                } else {
                    self.is_usable(&sample, &set.samples)
                };
                if serves && set.explore(&sample.point, INDEPENDENT) {
                    let center = &set.samples[0].outputs;
                    let is_uphill = sample.is_ok() && !layout.dominates(&sample.outputs, center);
                    set.probes[axis] =
                        Probe { changes: offset(&sample.outputs, center), is_uphill };
                    set.samples.push(sample);
                } else {
                    failures[axis] += 1;
                }
            }
            let newest = if may_move && self.follows_best { axes.len() } else { 0 };
            for j in (1..set.samples.len()).rev().take(newest) {
                let (new, center) = (&set.samples[j], &set.samples[0]);
                if new.is_ok() && layout.dominates(&new.outputs, &center.outputs) {
                    set.samples.swap(0, j);
                }
            }
        }
        Ok(())
    }

    /// Adds a point in each explored direction, on the side that has none; against a wall, half way
    /// to the one it has.
    pub(crate) async fn mirror(&mut self, set: &mut SpanningSet) -> Phase {
        let center = set.samples[0].point.clone();
        let mut bulk = vec![0.0; center.len()];
        for sample in &set.samples {
            vector::add_scaled(&mut bulk, 1.0, &offset(&sample.point, &center));
        }
        for round in set.directions_away_from(&bulk).chunks(self.batch) {
            let mut samples = Vec::new();
            for direction in round {
                let mut point = self.toward(&center, direction, self.radius);
                if vector::dot(&offset(&point, &center), direction) < CRAMPED * self.radius {
                    point = self.toward(&center, &opposite(direction), HALF_WAY * self.radius);
                }
                samples.push(Sample::at(point));
            }
            self.screen.evaluate(self.evaluator, &mut samples).await?;
            for sample in samples {
                let is_new = set.samples.iter().all(|old| old.point != sample.point);
                if is_new && self.is_usable(&sample, &set.samples) {
                    set.samples.push(sample);
                }
            }
        }
        Ok(())
    }

    /// Places a round of samples in independent unexplored directions, and returns them with the
    /// axis that leads each. Those that have been evaluated before do not count toward the `size`.
    pub(crate) fn place_probes(
        &mut self,
        set: &mut SpanningSet,
        failures: &mut [usize],
        mut size: usize,
    ) -> Result<(Vec<usize>, Vec<Sample>), Settled> {
        let (mut axes, mut samples) = (Vec::new(), Vec::new());
        while size > 0 && set.missing() > 0 {
            let (axis, direction) = set.next_direction();
            if failures[axis] >= MOST_FAILURES {
                return Err(Settled::Blocked);
            }
            let point = self.probe(&set.samples[0].point, direction, failures[axis]);
            if set.explore(&point, PLACEABLE) {
                size -= usize::from(self.evaluator.find(&point).is_none());
                axes.push(axis);
                samples.push(Sample::at(point));
            } else {
                failures[axis] += 1;
            }
        }
        axes.iter().for_each(|_| set.retract());
        Ok((axes, samples))
    }

    /// A point along the direction, on the side with more room. After failures it takes the other
    /// side, shorter steps, and at last directions that lean at random.
    fn probe(&mut self, center: &[f64], mut direction: Vec<f64>, failures: usize) -> Vec<f64> {
        let (pairs, is_second) = ((failures / 2) as i32, failures % 2 == 1);
        let radius = self.radius * SHORTENING.powi(pairs * (pairs + 1) / 2).max(SHORTEST);
        if failures >= LEANING && pairs % 2 == 1 {
            self.prober.perturb(&mut direction);
        }
        let [ahead, behind] = [direction.clone(), opposite(&direction)].map(|direction| {
            let point = self.toward(center, &direction, radius);
            (vector::dot(&offset(&point, center), &direction).abs(), point)
        });
        let (mut roomier, other) =
            if behind.0 > ahead.0 * ROOMIER { (behind, ahead) } else { (ahead, behind) };
        if is_second && other.0 > CRAMPED * roomier.0 {
            return other.1;
        }
        if is_second {
            let pairs = roomier.1.iter_mut().zip(center);
            pairs.for_each(|(y, center)| *y = center + SECOND_TRY * (*y - center));
        }
        roomier.1
    }

    /// A feasible point within `radius` of the center that goes far along the direction.
    pub(crate) fn toward(&mut self, center: &[f64], direction: &[f64], radius: f64) -> Vec<f64> {
        let (domain, mut point) = (self.evaluator.domain(), Vec::new());
        self.prober.toward(domain, &Metric::identity(), center, direction, radius, &mut point);
        point
    }

    /// Whether a sample succeeded, and does not dwarf the others, of which the center is first.
    pub(crate) fn is_usable(&self, sample: &Sample, others: &[Sample]) -> bool {
        let usual = Usual {
            center: &others[0].outputs,
            others: others.iter().filter(|other| other.is_ok()).map(|other| &other.outputs[..]),
            least: f64::from(self.evaluator.units().are_set()),
        };
        sample.is_ok()
            && !usual.is_dwarfed_by(self.screen.layout(), &sample.outputs, OUTLIER_FACTOR)
    }
}

fn opposite(direction: &[f64]) -> Vec<f64> {
    direction.iter().map(|entry| -entry).collect()
}
