//! How far the model can be believed, by its errors at the latest points.

use super::region::TrustRegion;

/// About the best step for a finite difference, in units of the variables' scales.
const CHECKPOINT: f64 = 2e-6;

/// The checkpoint is at least this many final radii, so that one refinement cannot skip it.
const FINAL_RADII: f64 = 5.0;

/// A radius of this many checkpoints means that the search has moved on, and must check again.
const MOVED_ON: f64 = 100.0;

/// An error within this many ulps of the merit is rounding, and no fault of the model's.
const ROUNDING_ULPS: f64 = 8.0;

/// How a model did at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miss {
    /// The merit found less the merit predicted.
    pub(super) error: f64,
    /// The change of the merit that was predicted, and the merit that it is a change from.
    pub(super) predicted: f64,
    pub(super) value: f64,
    /// The point's distance from the center.
    pub(super) length: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Accuracy {
    /// Newest first, each as a distance: the error's share of the predicted change, times the
    /// step's length.
    errors: [f64; 3],
    /// The repairs made since the resolution reached the checkpoint.
    checks: usize,
}

impl Default for Accuracy {
    fn default() -> Self {
        Self { errors: [f64::INFINITY; 3], checks: 0 }
    }
}

impl Accuracy {
    /// See [`Progress::model_error`](poised_policy::Progress::model_error). A few points vouch for
    /// a few directions only. So once, near the end, the model counts as unknown until it has had a
    /// repair for each variable: that confirms the result, and makes its Jacobian and multipliers
    /// accurate.
    pub(super) fn model_error(&mut self, region: &TrustRegion, center: &[f64]) -> f64 {
        let checkpoint = checkpoint(region, center);
        if region.radius() > MOVED_ON * checkpoint {
            self.checks = 0;
        }
        if region.resolution() <= checkpoint && self.checks < center.len() {
            return f64::INFINITY;
        }
        self.errors.into_iter().fold(0.0, f64::max) / region.resolution()
    }

    pub(super) fn note(&mut self, miss: Miss, resolution: f64) {
        let beyond_rounding = miss.error.abs() - ROUNDING_ULPS * f64::EPSILON * miss.value.abs();
        let share =
            if beyond_rounding <= 0.0 { 0.0 } else { beyond_rounding / miss.predicted.abs() };
        self.errors.rotate_right(1);
        self.errors[0] = share * miss.length.max(resolution);
    }

    pub(super) fn note_repairs(&mut self, count: usize, region: &TrustRegion, center: &[f64]) {
        if region.resolution() <= checkpoint(region, center) {
            self.checks += count;
        }
    }
}

fn checkpoint(region: &TrustRegion, center: &[f64]) -> f64 {
    (CHECKPOINT * region.size_at(center)).max(FINAL_RADII * region.final_radius())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_the_worst_share_of_the_last_three_predictions() {
        let (region, mut accuracy) =
            (TrustRegion::new([None; 2], [1.0, 1e-7]), Accuracy::default());
        let found = [0.5, 0.25, 0.125, 1e-17, 0.0, 0.0].map(|error| {
            accuracy.note(Miss { error, predicted: 2.0, value: 1.0, length: 0.5 }, 1.0);
            accuracy.model_error(&region, &[0.0])
        });
        assert_eq!(found.map(|error| (error * 1e6).round() / 1e6)[2..], [0.25, 0.125, 0.0625, 0.0]);
        assert!(found[1].is_infinite() && found[5] == 0.0);
    }
}
