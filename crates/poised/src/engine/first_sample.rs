//! The start, and the n more points that a first model needs.

use poised_interp::Metric;
use poised_linalg::{Matrix, vector};

use super::{Engine, Phase, Sample};
use crate::Status;
use crate::step::Context;

/// The points found so far, with the center first, and the directions that they span.
struct Design {
    samples: Vec<Sample>,
    /// Orthonormal rows.
    explored: Matrix,
    /// The squared length of each axis's part outside their span.
    unexplored: Vec<f64>,
}

impl Design {
    fn new(center: Sample) -> Self {
        let n = center.point.len();
        Self { samples: vec![center], explored: Matrix::zeros(0, n), unexplored: vec![1.0; n] }
    }

    fn missing(&self) -> usize {
        self.unexplored.len() - self.explored.rows()
    }

    /// Removes the explored part of a direction; twice, which makes it orthogonal to rounding.
    fn orthogonalize(&self, direction: &mut [f64]) {
        for row in self.explored.iter_rows().chain(self.explored.iter_rows()) {
            let along = vector::dot(row, direction);
            if along != 0.0 {
                vector::add_scaled(direction, -along, row);
            }
        }
    }

    /// Counts the direction to `point` as explored, if at least this share of it is new.
    fn explore(&mut self, point: &[f64], share: f64) -> bool {
        let mut direction = offset(point, &self.samples[0].point);
        let length = vector::norm(&direction);
        self.orthogonalize(&mut direction);
        let new = vector::norm(&direction);
        if self.missing() == 0 || new <= share * length {
            return false;
        }
        direction.iter_mut().for_each(|entry| *entry /= new);
        self.unexplored.iter_mut().zip(&direction).for_each(|(left, entry)| *left -= entry * entry);
        self.explored.push_row(&direction);
        true
    }

    /// Takes back the last [`explore`](Self::explore).
    fn retract(&mut self) {
        let last = self.explored.rows() - 1;
        self.unexplored
            .iter_mut()
            .zip(self.explored.row(last))
            .for_each(|(left, entry)| *left += entry * entry);
        self.explored.swap_remove_row(last);
    }

    /// The least explored axis, and the unexplored direction nearest to it.
    fn next_direction(&self) -> (usize, Vec<f64>) {
        let axis =
            vector::argmax(self.unexplored.iter().map(|left| (left * 1e8).round())).unwrap_or(0);
        let mut direction = vec![0.0; self.unexplored.len()];
        direction[axis] = 1.0;
        self.orthogonalize(&mut direction);
        let length = vector::norm(&direction);
        vector::scale(&mut direction, length.recip());
        (axis, direction)
    }
}

fn offset(point: &[f64], center: &[f64]) -> Vec<f64> {
    point.iter().zip(center).map(|(point, center)| point - center).collect()
}

impl Engine {
    /// Evaluates the start, and builds the first model's data round it.
    pub(super) async fn start(&mut self) -> Phase {
        self.find_center().await?;
        if self.center.point.is_empty() {
            return Err(Status::Converged);
        }
        self.enter().await?;
        self.sample_afresh().await
    }

    /// Moves the center to where the step wants to begin, or nearer if the black box fails there.
    async fn enter(&mut self) -> Phase {
        let (space, center, radius) = (&self.oracle.space, &self.center.point, self.region.radius);
        let context = Context::new(&self.source, space, &self.merit, &self.hazards, center, radius);
        let Some(mut displacement) = self.step.entry(&context) else { return Ok(()) };
        for _ in 0..8 {
            self.oracle.space.displace(
                &self.center.point,
                &displacement,
                &mut self.samples[0].point,
            );
            self.evaluate(1).await?;
            if self.samples[0].is_ok() {
                self.center.assign(&self.samples[0]);
                break;
            }
            vector::scale(&mut displacement, 0.3);
        }
        Ok(())
    }

    /// Evaluates the start, and if that fails, points ever farther round it.
    async fn find_center(&mut self) -> Phase {
        let n = self.oracle.space.dimension();
        let (start, mut direction) = (vec![0.0; n], vec![0.0; n]);
        let along_axes = 2 * n.min(5);
        let mut tried = 0;
        self.samples[0].point = start.clone();
        self.evaluate(1).await?;
        while self.oracle.ledger.best().is_none() {
            let count = self.settings.batch.min(if n == 0 { 0 } else { along_axes + 16 - tried });
            if count == 0 {
                return Err(Status::AllFailed);
            }
            self.reserve_samples(count);
            for sample in &mut self.samples[..count] {
                direction.fill(0.0);
                let mut radius = self.region.radius;
                if tried < along_axes {
                    direction[tried / 2] = if tried % 2 == 0 { 1.0 } else { -1.0 };
                } else {
                    self.prober.perturb(&mut direction, 1.0);
                    radius *= 1.4_f64.powi((tried - along_axes) as i32) * (n as f64).sqrt();
                }
                self.prober.toward(
                    &self.oracle.space,
                    &Metric::identity(),
                    &start,
                    &direction,
                    radius,
                    &mut sample.point,
                );
                tried += 1;
            }
            self.evaluate(count).await?;
        }
        self.merit.layout = self.oracle.ledger.layout.clone().unwrap_or_default();
        let found = self.samples.iter().find(|sample| sample.is_ok()).cloned();
        let known = self
            .oracle
            .ledger
            .best()
            .filter(|_| self.oracle.ledger.known > 0 && self.source.sampled().is_some());
        self.center = match (known, found) {
            (None, Some(found)) => found,
            _ => {
                let best = self.oracle.ledger.best().ok_or(Status::AllFailed)?;
                let mut center = Sample { outputs: best.outputs.to_vec(), ..Sample::default() };
                self.oracle.space.to_y(best.x, &mut center.point);
                center
            }
        };
        Ok(())
    }

    /// Gives the source a new point set round the center: earlier evaluations where they serve, and new
    /// ones in the directions that those leave out.
    pub(super) async fn sample_afresh(&mut self) -> Phase {
        let mut design = Design::new(self.center.clone());
        let is_first = self.merit.units.is_empty();
        if self.source.sampled().is_some() {
            let spare = if is_first && self.oracle.ledger.known > 0 {
                self.reuse_history(&mut design)
            } else {
                Vec::new()
            };
            self.complete(&mut design).await?;
            design.samples.extend(spare);
        }
        if is_first {
            let spanning = design.samples.len().min(self.center.point.len() + 1);
            let spreads = self.merit.calibrate(
                &design.samples[..spanning],
                self.region.radius,
                self.settings.feasibility_tol,
            );
            self.oracle.ledger.widen_tolerances(&spreads);
            design.samples.iter_mut().for_each(|sample| sample.normalize(&self.merit.units));
            design.samples.retain(Sample::is_ok);
        }
        self.center.assign(design.samples.first().ok_or(Status::Stalled)?);
        self.moved = true;
        self.errors.fill(f64::INFINITY);
        self.source.restart(&design.samples, &self.merit.layout).map_err(|_| Status::Stalled)
    }

    /// Takes the near evaluations that span new directions into the design, and returns the others, nearest first.
    fn reuse_history(&mut self, design: &mut Design) -> Vec<Sample> {
        let mut known: Vec<(f64, Sample)> = (self.oracle.recall(&self.merit.units).into_iter())
            .map(|sample| {
                (vector::squared_distance(&sample.point, &self.center.point).sqrt(), sample)
            })
            .filter(|(distance, sample)| *distance > 0.0 && !self.is_wild(sample, &design.samples))
            .collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Where they crowd round the best, an earlier search has already narrowed down.
        if let Some((distance, _)) = known
            .get(2 * self.center.point.len())
            .filter(|_| self.settings.initial_radius.is_none())
        {
            self.region = poised_policy::Region::new(
                distance.max(10.0 * self.final_radius).max(1e-12).min(self.region.radius),
            );
        }
        let (mut spare, radius) = (Vec::new(), self.region.radius);
        for (distance, sample) in known
            .into_iter()
            .filter(|(distance, _)| (1e-3 * radius..1e3 * radius).contains(distance))
        {
            if distance <= 10.0 * radius && design.explore(&sample.point, 0.05) {
                design.samples.push(sample)
            } else {
                spare.push(sample)
            }
        }
        spare
    }

    /// Adds a point in each unexplored direction, each from the best point so far.
    async fn complete(&mut self, design: &mut Design) -> Phase {
        let mut failures = vec![0; design.unexplored.len()];
        let mut axes = Vec::new();
        while design.missing() > 0 {
            let wanted = self.settings.batch.min(design.missing());
            self.reserve_samples(wanted);
            axes.clear();
            while axes.len() < wanted {
                let (axis, direction) = design.next_direction();
                if failures[axis] >= 16 {
                    return Err(Status::Stalled);
                }
                self.probe(&design.samples[0].point, direction, failures[axis], axes.len());
                if design.explore(&self.samples[axes.len()].point, 1e-11) {
                    axes.push(axis)
                } else {
                    failures[axis] += 1
                }
            }
            self.evaluate(wanted).await?;
            axes.iter().for_each(|_| design.retract());
            for (slot, axis) in axes.iter().enumerate() {
                let sample = &self.samples[slot];
                if sample.is_ok()
                    && !self.is_wild(sample, &design.samples)
                    && design.explore(&sample.point, 1e-12)
                {
                    design.samples.push(sample.clone());
                } else {
                    failures[*axis] += 1;
                }
            }
            for j in
                (1..design.samples.len()).filter(|_| self.policies.acceptance.follows_best_point())
            {
                if self.merit.dominates(&design.samples[j].outputs, &design.samples[0].outputs) {
                    design.samples.swap(0, j);
                }
            }
        }
        Ok(())
    }

    /// Places a sample along the direction, on the side with more room. After failures it takes the other
    /// side, shorter steps, and at last directions that lean at random.
    fn probe(&mut self, center: &[f64], mut direction: Vec<f64>, failures: i32, slot: usize) {
        let radius = self.region.radius * 0.3_f64.powi(failures / 2).max(1e-4);
        if failures >= 6 && failures % 4 >= 2 {
            self.prober.perturb(&mut direction, 1.0);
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

    /// Whether a sample is so much worse than the others that a model through it would say nothing of them.
    fn is_wild(&self, sample: &Sample, others: &[Sample]) -> bool {
        self.merit.is_wild(
            &sample.outputs,
            &others[0].outputs,
            others.iter().map(|other| &other.outputs[..]),
        )
    }
}
