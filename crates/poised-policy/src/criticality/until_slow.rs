use super::{Criticality, Demand, Stationarity};
use crate::window::Window;

/// The test stops once the merit `Φ` exceeds `SHARE` times its value of `SPAN` iterations ago.
const SPAN: usize = 10;
const SHARE: f64 = 0.98;

/// Another test, which also stops once `Φ(xₖ) > 0.98 Φ(xₖ₋₁₀)` in an iteration `k > 10`.
///
/// Grapiglia, Yuan and Yuan (2014), formula (94). It is no proof of a stationary point: it never
/// fires while a falling `Φ` is negative, and fires early if the minimum is far above zero.
#[derive(Clone, Debug, Default)]
pub struct UntilSlow<C> {
    test: C,
    values: Window,
}

impl<C> UntilSlow<C> {
    /// Adds the stop to `test`.
    pub fn new(test: C) -> Self {
        Self { test, values: Window::default() }
    }

    /// Takes the value at the start of an iteration.
    fn is_slow(&mut self, value: f64) -> bool {
        // The window is full from k = 11 on.
        self.values.push(value, SPAN + 2);
        self.values.values().len() == SPAN + 2
            && self.values.values().nth(SPAN).is_some_and(|earlier| value > SHARE * earlier)
    }
}

impl<C: Criticality> Criticality for UntilSlow<C> {
    fn check(&mut self, state: &Stationarity) -> Demand {
        if state.certifications == 0 && self.is_slow(state.value) {
            return Demand::Stop;
        }
        self.test.check(state)
    }

    fn reset(&mut self) {
        self.values.clear();
        self.test.reset();
    }
}
