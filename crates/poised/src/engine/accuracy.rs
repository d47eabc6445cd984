//! How far the model can be believed, by its errors at the latest points.

use poised_linalg::vector;

use super::Engine;

/// About the best step for a finite difference, in units of the variables' scales.
const CHECKPOINT: f64 = 2e-6;

#[derive(Clone, Debug)]
pub(super) struct Accuracy {
    /// Newest first, each as a distance: the error's share of the predicted change, times the
    /// step's length.
    errors: [f64; 3],
    /// The repairs made since the resolution reached the checkpoint.
    checks: usize,
}

impl Accuracy {
    pub(super) const UNKNOWN: Self = Self { errors: [f64::INFINITY; 3], checks: 0 };
}

impl Engine {
    /// See [`Progress::model_error`](poised_policy::Progress::model_error). A few points vouch for
    /// a few directions only. So once, near the end, the model counts as unknown until it has had a
    /// repair for each variable: that confirms the result, and makes its Jacobian and multipliers
    /// accurate.
    pub(super) fn model_error(&mut self) -> f64 {
        if self.region.radius > 100.0 * self.checkpoint() {
            self.accuracy.checks = 0;
        }
        if self.region.resolution <= self.checkpoint()
            && self.accuracy.checks < self.center.point.len()
        {
            return f64::INFINITY;
        }
        self.accuracy.errors.into_iter().fold(0.0, f64::max) / self.region.resolution
    }

    fn checkpoint(&self) -> f64 {
        (CHECKPOINT * self.center_size()).max(5.0 * self.final_radius)
    }

    pub(super) fn note_error(&mut self, error: f64, predicted: f64, length: f64) {
        let beyond_rounding =
            error.abs() - 8.0 * f64::EPSILON * self.merit.value(&self.center.outputs).abs();
        let share = if beyond_rounding <= 0.0 { 0.0 } else { beyond_rounding / predicted.abs() };
        self.accuracy.errors.rotate_right(1);
        self.accuracy.errors[0] = share * length.max(self.region.resolution);
    }

    /// Notes a round of repairs, and the model's error at its first point before the model learns
    /// from it.
    pub(super) fn note_repairs(&mut self, count: usize) {
        if self.region.resolution <= self.checkpoint() {
            self.accuracy.checks += count;
        }
        let (sample, model, [work, step]) =
            (&self.samples[0], self.source.model(), &mut self.scratch);
        if !sample.is_ok() {
            return;
        }
        vector::collect(
            work,
            sample.point.iter().zip(&self.center.point).map(|(new, center)| new - center),
        );
        vector::reset(step, work.len());
        self.source.metric().to_step(work, step);
        model.predict(step, work);
        let (predicted, length) = (self.merit.value(work), vector::norm(step));
        self.note_error(
            self.merit.value(&sample.outputs) - predicted,
            predicted - self.merit.value(&self.center.outputs),
            length,
        );
    }
}
