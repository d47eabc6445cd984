//! The n points round the center that a first model needs.

use poised_interp::Metric;
use poised_linalg::vector;
use poised_policy::Region;

use super::accuracy::Accuracy;
use super::rescale::Probe;
use super::spanning_set::{SpanningSet, offset};
use super::{Engine, Phase, Sample};
use crate::Status;

/// The failed probes along one direction after which its scale is doubted, and after which the run
/// stalls.
const DOUBT: usize = 5;
const MAX_FAILURES: usize = 16;

impl Engine {
    /// Gives the source a new point set round the center: earlier evaluations where they serve, and
    /// new ones in the directions that those leave out.
    pub(super) async fn sample_afresh(&mut self) -> Phase {
        let mut set = SpanningSet::new(self.center.clone());
        let is_first = self.merit.units.is_empty();
        if self.source.sampled().is_some() {
            let spare = if is_first && self.oracle.ledger.known > 0 {
                self.reuse_history(&mut set)
            } else {
                Vec::new()
            };
            if is_first {
                self.complete_and_rescale(&mut set).await?
            } else {
                self.complete(&mut set, true).await?
            }
            if spare.is_empty()
                && self.source.sampled().is_some_and(|sampled| sampled.wants_both_sides())
            {
                self.mirror(&mut set).await?;
            }
            set.samples.extend(spare);
        }
        if is_first {
            let spanning = set.samples.len().min(self.center.point.len() + 1);
            let tolerances =
                self.merit.calibrate(&set.samples[..spanning], self.region.radius, &self.settings);
            self.oracle.ledger.set_tolerances(tolerances);
            set.samples.iter_mut().for_each(|sample| sample.normalize(&self.merit.units));
            set.samples.retain(Sample::is_ok);
        }
        self.center.assign(set.samples.first().ok_or(Status::Stalled)?);
        self.moved = true;
        self.accuracy = Accuracy::UNKNOWN;
        self.source.restart(&set.samples, &self.merit.layout).map_err(|_| Status::Stalled)
    }

    /// Takes the near evaluations that span new directions into the set, and returns the others,
    /// nearest first.
    fn reuse_history(&mut self, set: &mut SpanningSet) -> Vec<Sample> {
        let mut known: Vec<(f64, Sample)> = (0..self.oracle.ledger.history.len())
            .map(|entry| self.oracle.recall(entry, &self.merit.units))
            .filter(|sample| sample.is_ok() && vector::max_abs(&sample.point) < 1e100)
            .map(|sample| {
                (vector::squared_distance(&sample.point, &self.center.point).sqrt(), sample)
            })
            .filter(|(distance, sample)| *distance > 0.0 && !self.is_wild(sample, &set.samples))
            .collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Where they crowd round the best, an earlier search has already narrowed down.
        if let Some((distance, _)) = known
            .get(2 * self.center.point.len())
            .filter(|_| self.settings.initial_radius.is_none())
        {
            self.region = Region::new(
                distance.max(10.0 * self.final_radius).max(1e-12).min(self.region.radius),
            );
        }
        let (mut spare, radius) = (Vec::new(), self.region.radius);
        for (distance, sample) in known
            .into_iter()
            .filter(|(distance, _)| (1e-3 * radius..1e3 * radius).contains(distance))
        {
            if distance <= 10.0 * radius && set.explore(&sample.point, 0.05) {
                set.samples.push(sample)
            } else {
                spare.push(sample)
            }
        }
        spare
    }

    /// Adds a point in each unexplored direction, each from the best point so far if the center
    /// `may_move`.
    pub(super) async fn complete(&mut self, set: &mut SpanningSet, may_move: bool) -> Phase {
        let mut failures = vec![0; set.probes.len()];
        while set.missing() > 0 {
            let axes = self.place_probes(set, &mut failures, self.settings.batch)?;
            self.evaluate(axes.len()).await?;
            for (sample, &axis) in self.samples.iter().zip(&axes) {
                // A probe that only shows its scale to be wrong holds its place until that is
                // mended.
                let serves = if set.rescalable.contains(&axis) {
                    sample.is_ok() || failures[axis] >= DOUBT
                } else {
                    sample.is_ok() && !self.is_wild(sample, &set.samples)
                };
                if serves && set.explore(&sample.point, 1e-12) {
                    let center = &set.samples[0].outputs;
                    let is_uphill =
                        sample.is_ok() && !self.merit.dominates(&sample.outputs, center);
                    set.probes[axis] =
                        Probe { changes: offset(&sample.outputs, center), is_uphill };
                    set.samples.push(sample.clone());
                } else {
                    failures[axis] += 1;
                }
            }
            for j in (1..set.samples.len())
                .rev()
                .take(axes.len())
                .filter(|_| may_move && self.policies.acceptance.follows_best_point())
            {
                if set.samples[j].is_ok()
                    && self.merit.dominates(&set.samples[j].outputs, &set.samples[0].outputs)
                {
                    set.samples.swap(0, j);
                }
            }
        }
        Ok(())
    }

    /// Adds a point in each explored direction, on the side that has none; against a wall, half way
    /// to the one it has.
    async fn mirror(&mut self, set: &mut SpanningSet) -> Phase {
        let center = set.samples[0].point.clone();
        let mut bulk = vec![0.0; center.len()];
        set.samples
            .iter()
            .for_each(|sample| vector::add_scaled(&mut bulk, 1.0, &offset(&sample.point, &center)));
        let (directions, radius) = (set.directions_away_from(&bulk), self.region.radius);
        for round in directions.chunks(self.settings.batch) {
            self.reserve_samples(round.len());
            for (direction, sample) in round.iter().zip(&mut self.samples) {
                let (space, identity) = (&self.oracle.space, &Metric::identity());
                self.prober.toward(space, identity, &center, direction, radius, &mut sample.point);
                if vector::dot(&offset(&sample.point, &center), direction) < 0.1 * radius {
                    let back: Vec<f64> = direction.iter().map(|entry| -entry).collect();
                    self.prober.toward(
                        space,
                        identity,
                        &center,
                        &back,
                        0.45 * radius,
                        &mut sample.point,
                    );
                }
            }
            self.evaluate(round.len()).await?;
            for sample in &self.samples[..round.len()] {
                let is_new = set.samples.iter().all(|old| old.point != sample.point);
                if sample.is_ok() && is_new && !self.is_wild(sample, &set.samples) {
                    set.samples.push(sample.clone());
                }
            }
        }
        Ok(())
    }

    /// Places a round of samples in independent unexplored directions, and returns the axis that
    /// leads each. Those that have been evaluated before do not count toward the `size`.
    pub(super) fn place_probes(
        &mut self,
        set: &mut SpanningSet,
        failures: &mut [usize],
        mut size: usize,
    ) -> Phase<Vec<usize>> {
        let mut axes = Vec::new();
        while size > 0 && set.missing() > 0 {
            self.reserve_samples(axes.len() + 1);
            let (axis, direction) = set.next_direction();
            if failures[axis] >= MAX_FAILURES {
                return Err(Status::Stalled);
            }
            self.probe(&set.samples[0].point, direction, failures[axis] as i32, axes.len());
            let point = &self.samples[axes.len()].point;
            if set.explore(point, 1e-11) {
                size -= usize::from(self.oracle.entry(point).is_none());
                axes.push(axis);
            } else {
                failures[axis] += 1;
            }
        }
        axes.iter().for_each(|_| set.retract());
        Ok(axes)
    }

    /// Places a sample along the direction, on the side with more room. After failures it takes the
    /// other side, shorter steps, and at last directions that lean at random.
    fn probe(&mut self, center: &[f64], mut direction: Vec<f64>, failures: i32, slot: usize) {
        let radius =
            self.region.radius * 0.3_f64.powi(failures / 2 * (failures / 2 + 1) / 2).max(1e-9);
        if failures >= 6 && failures % 4 >= 2 {
            self.prober.perturb(&mut direction);
        }
        let mut sides = [Vec::new(), Vec::new()];
        let mut reaches = [0.0; 2];
        for (side, reach) in sides.iter_mut().zip(&mut reaches) {
            self.prober.toward(
                &self.oracle.space,
                &Metric::identity(),
                center,
                &direction,
                radius,
                side,
            );
            *reach = vector::dot(&offset(side, center), &direction).abs();
            vector::scale(&mut direction, -1.0);
        }
        let roomier = usize::from(reaches[1] > reaches[0] * (1.0 + 1e-6));
        let turns = failures % 2 == 1 && reaches[1 - roomier] > 0.1 * reaches[roomier];
        self.samples[slot].point = std::mem::take(&mut sides[roomier ^ usize::from(turns)]);
        if failures % 2 == 1 && !turns {
            self.samples[slot]
                .point
                .iter_mut()
                .zip(center)
                .for_each(|(y, center)| *y = center + 0.6 * (*y - center));
        }
    }

    /// Whether a sample dwarfs the others. A few points may all lie within rounding of an output's
    /// zero, so the factor is large.
    pub(super) fn is_wild(&self, sample: &Sample, others: &[Sample]) -> bool {
        let outputs = others.iter().filter(|other| other.is_ok()).map(|other| &other.outputs[..]);
        self.merit.is_wild(&sample.outputs, &others[0].outputs, outputs, 1e30)
    }
}
