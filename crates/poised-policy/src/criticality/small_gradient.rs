use super::{Criticality, Demand, Stationarity};
use crate::error::setters;

/// Stops when the true gradient is small: `χ ≤ max(absolute, relative · χ₀)`, where `χ₀` is the
/// first measure. A model's gradient stops nothing.
///
/// Wang, Ding and Qu (2020), Algorithm 1, Step 1. Their experiments have `relative = 1e-6`, which
/// can stop far from a minimizer when the start is steep.
#[derive(Clone, Copy, Debug, Default)]
pub struct SmallGradient {
    absolute: f64,
    relative: f64,
    first: Option<f64>,
}

impl SmallGradient {
    setters! {
        /// Sets the absolute tolerance, at least 0. The default is 0.
        absolute: f64 = nonnegative;
        /// Sets the relative tolerance, in [0, 1]. The default is 0.
        relative: f64 = weight;
    }
}

impl Criticality for SmallGradient {
    fn check(&mut self, state: &Stationarity) -> Demand {
        if state.exact && state.measure.is_finite() {
            let first = *self.first.get_or_insert(state.measure);
            if state.measure <= self.absolute.max(self.relative * first) {
                return Demand::Stop;
            }
        }
        Demand::Proceed(state.radius)
    }

    fn reset(&mut self) {
        self.first = None;
    }
}
