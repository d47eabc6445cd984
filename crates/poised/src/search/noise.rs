//! What a search does differently when the values are noisy: it keeps the resolution at the *noise
//! floor*, below which noise hides the curvature, and samples there while the merit falls.

/// A search settles after more than `PATIENCE · (n + 1)` samples at the noise floor with no gain.
const PATIENCE: usize = 5;

#[derive(Clone, Debug, Default)]
pub(super) struct NoiseWatch {
    /// How often the noise has kept the resolution from falling, since the last clear gain.
    holds: usize,
    /// The merit at that gain.
    mark: Option<f64>,
}

impl NoiseWatch {
    /// Notes that noise of this size has kept the resolution from falling, at a center of this
    /// merit.
    pub(super) fn hold(&mut self, value: f64, noise: f64) {
        if self.mark.is_none_or(|mark| value < mark - noise) {
            (self.holds, self.mark) = (0, Some(value));
        }
        self.holds += 1;
    }

    /// Whether too many samples at the noise floor have brought no gain.
    pub(super) fn is_exhausted(&self, dimension: usize) -> bool {
        self.holds > PATIENCE * (dimension + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_gains_beyond_the_noise_keep_the_averaging_going() {
        let lasts = |gain: f64| {
            let mut watch = NoiseWatch::default();
            (0..100).all(|k| {
                watch.hold(-gain * f64::from(k), 1.0);
                !watch.is_exhausted(1)
            })
        };
        assert!(lasts(0.2) && !lasts(0.05));
    }
}
