//! The point under examination, and every evaluation made round it.

use poised_interp::Metric;
use poised_linalg::vector;

use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};
use crate::layout::Layout;
use crate::merit::Merit;

/// A difference of this many standard deviations is no longer noise.
pub(super) const BEYOND_NOISE: f64 = 5.0;

/// A descent direction is followed by multiplying the distance by `STRIDE`, for at most
/// `MOST_STRIDES` evaluations.
const STRIDE: f64 = 4.0;
const MOST_STRIDES: usize = 20;

/// The search for the edge of a plateau tries random points at `PLATEAU_GROWTH^k` scales from the
/// start, for `k < PLATEAU_TRIES`: from 1 to about 40.
const PLATEAU_TRIES: i32 = 40;
const PLATEAU_GROWTH: f64 = 1.1;

pub(super) struct Site<'a> {
    pub(super) evaluator: &'a mut Evaluator,
    pub(super) prober: &'a mut Prober,
    pub(super) merit: Merit,
    pub(super) center: Sample,
    /// Each output's standard deviation.
    pub(super) noise: Vec<f64>,
    pub(super) batch: usize,
    /// The successful evaluations.
    pub(super) seen: Vec<Sample>,
}

impl Site<'_> {
    pub(super) fn layout(&self) -> &Layout {
        self.merit.layout()
    }

    pub(super) fn objective(&self) -> f64 {
        self.layout().objective(&self.center.outputs)
    }

    /// The decrease of the merit from the center to these outputs.
    pub(super) fn gain(&self, outputs: &[f64]) -> f64 {
        self.merit.value(&self.center.outputs) - self.merit.value(outputs)
    }

    /// The least gain that noise would not explain.
    pub(super) fn clear_gain(&self) -> f64 {
        let (layout, first) = (self.layout(), self.layout().first_constraint());
        // The noise of a constraint that is well within its limits does not reach the merit.
        let constraints = self.center.outputs.iter().zip(&self.noise).skip(first);
        let at_limits =
            constraints.zip(&layout.ranges).filter(|((value, noise), (lower, upper))| {
                (*value - lower).min(upper - *value) <= BEYOND_NOISE * *noise
            });
        let noise = at_limits.map(|((_, noise), _)| *noise).fold(0.0, f64::max);
        let of_violation = self.merit.penalty() * noise;
        BEYOND_NOISE
            * (layout.objective_deviation(&self.center.outputs, &self.noise) + of_violation)
    }

    /// The evaluation that has gained most, and its gain.
    pub(super) fn best(&self) -> Option<(&Sample, f64)> {
        let best = &self.seen[vector::argmax(self.seen.iter().map(|s| self.gain(&s.outputs)))?];
        Some((best, self.gain(&best.outputs)))
    }

    /// A sample's displacement from the center.
    pub(super) fn offset(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.center.point).map(|(y, center)| y - center).collect()
    }

    /// The change of each output from the center.
    pub(super) fn changes(&self, sample: &Sample) -> Vec<f64> {
        sample.outputs.iter().zip(&self.center.outputs).map(|(new, old)| new - old).collect()
    }

    /// The center plus a displacement that is feasible up to rounding.
    pub(super) fn displaced(&self, displacement: &[f64]) -> Vec<f64> {
        let mut point = Vec::new();
        self.evaluator.domain().displace(&self.center.point, displacement, &mut point);
        point
    }

    /// A feasible point within `distance` of the center that goes far along a direction.
    pub(super) fn toward(&mut self, direction: &[f64], distance: f64) -> Vec<f64> {
        self.toward_from(&self.center.point.clone(), direction, distance)
    }

    fn toward_from(&mut self, from: &[f64], direction: &[f64], distance: f64) -> Vec<f64> {
        let (domain, mut point) = (self.evaluator.domain(), Vec::new());
        self.prober.toward(domain, &Metric::identity(), from, direction, distance, &mut point);
        point
    }

    pub(super) async fn evaluate_all(
        &mut self,
        points: Vec<Vec<f64>>,
    ) -> Result<Vec<Sample>, Stop> {
        let mut samples: Vec<Sample> = points.into_iter().map(Sample::at).collect();
        for round in samples.chunks_mut(self.batch) {
            self.evaluator.evaluate(round).await?;
        }
        self.seen.extend(samples.iter().filter(|sample| sample.is_ok()).cloned());
        Ok(samples)
    }

    pub(super) async fn evaluate(&mut self, point: Vec<f64>) -> Result<Sample, Stop> {
        Ok(self.evaluate_all(vec![point]).await?.swap_remove(0))
    }

    /// Whether the center is on a bound that the run's first successful point was not on.
    pub(super) fn has_reached_a_bound(&self) -> bool {
        let Some(first) = self.evaluator.first() else { return false };
        let (start, (mut below, mut above)) =
            (self.evaluator.recall(first).point, Default::default());
        self.evaluator.domain().room(&self.center.point, &mut below, &mut above);
        let has_reached =
            |k: usize| below[k].abs().min(above[k]) == 0.0 && start[k] != self.center.point[k];
        (0..start.len()).any(has_reached)
    }

    /// Tries random points ever farther from the start, until the outputs at one of them pass a test.
    pub(super) async fn leave_plateau(
        &mut self,
        is_off: impl Fn(&[f64]) -> bool,
    ) -> Result<(), Stop> {
        let first = self.evaluator.first();
        let start = first.map_or(self.center.point.clone(), |id| self.evaluator.recall(id).point);
        for attempt in 0..PLATEAU_TRIES {
            // Constraints are often met by making all variables larger, or all smaller.
            let lean = [1.0, 0.0, -1.0, 0.0][attempt as usize % 4];
            let mut direction = vec![lean; start.len()];
            self.prober.perturb(&mut direction);
            let point = self.toward_from(&start, &direction, PLATEAU_GROWTH.powi(attempt));
            let sample = self.evaluate(point).await?;
            if sample.is_ok() && is_off(&sample.outputs) {
                break;
            }
        }
        Ok(())
    }

    /// If the best probe gains more than noise explains, goes farther in its direction while the
    /// gain grows, and then tries the top of a parabola through the last gains. A faint slope near
    /// the center may lead a long way down.
    pub(super) async fn follow_best(&mut self) -> Result<(), Stop> {
        let Some((best, gain)) = self.best().filter(|(_, gain)| *gain > self.clear_gain()) else {
            return Ok(());
        };
        let direction = self.offset(&best.point);
        // Each is a distance and the gain there.
        let (mut before, mut last) = ((0.0, 0.0), (vector::norm(&direction), gain));
        for _ in 0..MOST_STRIDES {
            let point = self.toward(&direction, STRIDE * last.0);
            let sample = self.evaluate(point).await?;
            if !sample.is_ok() {
                break;
            }
            let next = (STRIDE * last.0, self.gain(&sample.outputs));
            if next.1 < last.1 && before.0 > 0.0 {
                let point = self.toward(&direction, vertex(before, last, next));
                self.evaluate(point).await?;
            }
            if next.1 <= last.1 {
                break;
            }
            (before, last) = (last, next);
        }
        Ok(())
    }
}

/// Where the parabola through three points has its maximum. The middle one is the highest.
fn vertex((a, at_a): (f64, f64), (b, at_b): (f64, f64), (c, at_c): (f64, f64)) -> f64 {
    let (rise, fall) = ((at_b - at_a) / (b - a), (at_b - at_c) / (c - b));
    let share = Some(rise / (rise + fall)).filter(|share| share.is_finite()).unwrap_or(0.0);
    0.5 * (a + b + share * (c - a))
}
