//! How far the model can be believed, by its errors at the latest points.

/// A model's error is ignored up to this many times the merit's rounding or noise.
const FORGIVEN: f64 = 8.0;

/// The model's prediction error at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miss {
    /// The actual merit minus the predicted one.
    pub(super) error: f64,
    /// The predicted change of the merit, from `value` at the center.
    pub(super) predicted: f64,
    pub(super) value: f64,
    /// The point's distance from the center.
    pub(super) length: f64,
}

/// The model's errors at the last three points, newest first.
#[derive(Clone, Debug)]
pub(super) struct Accuracy {
    /// Each error as a distance: `|error / predicted| · max(length, resolution)`.
    distances: [f64; 3],
    errors: [f64; 3],
    lengths: [f64; 3],
}

impl Default for Accuracy {
    fn default() -> Self {
        let unknown = [f64::INFINITY; 3];
        Self { distances: unknown, errors: unknown, lengths: unknown }
    }
}

impl Accuracy {
    /// See [`Progress::model_error`](poised_policy::Progress::model_error).
    pub(super) fn model_error(&self, resolution: f64) -> f64 {
        self.distances.into_iter().fold(0.0, f64::max) / resolution
    }

    /// The median length of the last steps, and the median size of the errors there.
    pub(super) fn typical_miss(&self) -> (f64, f64) {
        let median = |[a, b, c]: [f64; 3]| a.min(b).max(a.max(b).min(c));
        (median(self.lengths), median(self.errors))
    }

    pub(super) fn note(&mut self, miss: Miss, resolution: f64, noise: f64) {
        let fault = miss.error.abs() - FORGIVEN * noise.max(f64::EPSILON * miss.value.abs());
        let share = if fault <= 0.0 { 0.0 } else { fault / miss.predicted.abs() };
        let push = |list: &mut [f64; 3], new: f64| *list = [new, list[0], list[1]];
        push(&mut self.distances, share * miss.length.max(resolution));
        push(&mut self.errors, miss.error.abs());
        push(&mut self.lengths, miss.length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_the_worst_share_of_the_last_three_predictions_beyond_the_noise() {
        let mut accuracy = Accuracy::default();
        let found = [9.0, 8.5, 8.25, 7.0, -7.0, 0.0].map(|error| {
            accuracy.note(Miss { error, predicted: 2.0, value: 1.0, length: 0.5 }, 1.0, 1.0);
            accuracy.model_error(1.0)
        });
        assert_eq!(found, [f64::INFINITY, f64::INFINITY, 0.5, 0.25, 0.125, 0.0]);
        assert_eq!(accuracy.typical_miss(), (0.5, 7.0));
    }
}
