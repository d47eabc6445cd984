//! The other points of a round: steps at other radii, and points that improve the model.

use poised_linalg::vector;

use super::plan::Plan;
use super::{Engine, Sample};

/// How many random points compete to be one explorer.
const CANDIDATES: usize = 8;

/// The radii of a round's further steps, in lengths of its first.
const RADII: [f64; 6] = [3.0, 0.4, 9.0, 0.15, 1.7, 0.7];

impl Engine {
    /// Fills the round after its first step. Returns the number of steps, and of all points.
    pub(super) fn fill_batch(&mut self) -> (usize, usize) {
        let size = self.round_size();
        self.reserve_samples(size);
        let most_steps =
            if self.source.sampled().is_some() { size / 2 + usize::from(size == 1) } else { size };
        self.plans.resize(most_steps.max(self.plans.len()), Plan::default());
        let (radius, length) = (self.plans[0].radius, self.plans[0].length);
        let mut steps = 1;
        for factor in RADII {
            if steps == most_steps {
                break;
            }
            if factor > 1.0 && length < 0.9 * radius {
                continue;
            }
            self.plan(steps, factor * length);
            let (new, earlier) = (&self.plans[steps], &self.plans[..steps]);
            let is_distinct =
                |old: &Plan| vector::squared_distance(&old.step, &new.step).sqrt() > 0.1 * length;
            if self.is_worthwhile(new) && earlier.iter().all(is_distinct) {
                self.place(steps, steps, 1.0);
                steps += 1;
            }
        }
        (steps, self.add_explorers(steps, length.max(self.region.resolution)))
    }

    /// More points than the set holds would only push one another out. With gradients, a round
    /// has steps alone.
    fn round_size(&self) -> usize {
        self.settings
            .batch
            .min(self.source.sampled().map_or(1 + RADII.len(), |sampled| sampled.capacity()))
    }

    /// Makes the best of the evaluated steps the first.
    pub(super) fn choose_among_steps(&mut self, steps: usize) {
        if steps > 1 {
            let gain = |sample: &Sample| {
                if sample.is_ok() { -self.merit.value(&sample.outputs) } else { f64::NAN }
            };
            let best = vector::argmax(self.samples[..steps].iter().map(gain)).unwrap_or(0);
            self.samples.swap(0, best);
            self.plans.swap(0, best);
        }
    }

    /// Fills the round, after its first `placed` points, with points where the model knows least.
    /// Returns the number of all points.
    pub(super) fn add_explorers(&mut self, placed: usize, radius: f64) -> usize {
        let size = self.round_size();
        self.reserve_samples(size);
        let Some(sampled) = self.source.sampled_mut() else { return placed };
        let [direction, candidate] = &mut self.scratch;
        for slot in placed..size {
            let (chosen, rest) = self.samples.split_at_mut(slot);
            let mut best = f64::NEG_INFINITY;
            vector::assign(&mut rest[0].point, &self.center.point);
            for _ in 0..CANDIDATES {
                vector::reset(direction, self.center.point.len());
                self.prober.perturb(direction);
                self.prober.toward(
                    &self.oracle.space,
                    sampled.metric(),
                    &self.center.point,
                    direction,
                    radius,
                    candidate,
                );
                let spacing = chosen
                    .iter()
                    .map(|other| vector::squared_distance(&other.point, candidate))
                    .fold(radius * radius, f64::min);
                let score = sampled.variance(candidate) * spacing;
                if score > best {
                    best = score;
                    vector::assign(&mut rest[0].point, candidate);
                }
            }
        }
        size
    }
}
