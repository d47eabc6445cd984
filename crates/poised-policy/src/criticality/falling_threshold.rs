use super::{Criticality, Demand, Stationarity};
use crate::error::setters;

/// A certification's radius is at least this fraction of the present one, so that a measure which
/// is zero by chance does not end the run.
const LEAST_SHARE: f64 = 0.01;

/// Certifies the model only when the measure `χ` has fallen to a threshold `εᵢ`, which then falls
/// too: `εᵢ₊₁ = μ χ`. The model is certified at the radius `εᵢ₊₁` and tested again, and the step
/// after a certification has the radius `θ χ`.
///
/// Zheng and Zhou (2016), Algorithm 2.1, Step 1. A gradient is not a length, so a certification is
/// kept within [Δ / 100, Δ], and the step's radius at most the `Δ` with which the test began.
#[derive(Clone, Copy, Debug)]
pub struct FallingThreshold {
    first_threshold: f64,
    shrink: f64,
    proportion: f64,
    threshold: Option<f64>,
    entry_radius: f64,
    is_guarded: bool,
}

impl Default for FallingThreshold {
    fn default() -> Self {
        Self {
            first_threshold: 1e-4,
            shrink: 0.1,
            proportion: 1.0,
            threshold: None,
            entry_radius: f64::INFINITY,
            is_guarded: true,
        }
    }
}

impl FallingThreshold {
    setters! {
        /// Sets `ε₀`, positive. The default is 1e-4.
        first_threshold: f64 = positive;
        /// Sets `μ`, in (0, 1). The default is 0.1.
        shrink: f64 = fraction;
        /// Sets `θ`, positive. The default is 1.
        proportion: f64 = positive;
    }

    /// Takes `εᵢ₊₁` and `θ χ` as radii whatever their size, as the paper does.
    #[must_use]
    pub fn unguarded(self) -> Self {
        Self { is_guarded: false, ..self }
    }
}

impl Criticality for FallingThreshold {
    fn check(&mut self, state: &Stationarity) -> Demand {
        if state.exact {
            return state.without_certifying(0.0);
        }
        let Stationarity { measure, radius, certifications, .. } = *state;
        if certifications == 0 {
            self.entry_radius = radius;
        }
        let (least, most, widest_step) = if self.is_guarded {
            (LEAST_SHARE * radius, radius, self.entry_radius)
        } else {
            (f64::MIN_POSITIVE, f64::MAX, f64::MAX)
        };
        if measure <= self.threshold.unwrap_or(self.first_threshold) {
            let threshold = *self.threshold.insert(self.shrink * measure);
            Demand::Certify(threshold.min(most).max(least))
        } else if certifications > 0 {
            Demand::Proceed((self.proportion * measure).min(widest_step))
        } else {
            Demand::Proceed(radius)
        }
    }

    fn reset(&mut self) {
        self.threshold = None;
    }
}
