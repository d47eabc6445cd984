use super::{Penalty, Tradeoff};
use crate::error::setters;

/// Keeps the penalty `σ` fixed during a search. Whenever one ends at an infeasible point, a new
/// search begins with `σ⁺ = σ + λ`.
///
/// Grapiglia, Yuan and Yuan (2014), Algorithm 4.
#[derive(Clone, Copy, Debug)]
pub struct AdditivePenalty {
    first: f64,
    increment: f64,
    searches: usize,
}

impl Default for AdditivePenalty {
    fn default() -> Self {
        Self { first: 1.0, increment: 10.0, searches: 1000 }
    }
}

impl AdditivePenalty {
    setters! {
        /// Sets `σ₀`, positive. The default is 1.
        first: f64 = positive;
        /// Sets `λ`, positive. The default is 10.
        increment: f64 = positive;
        /// Sets the most searches, at least 1. The default is 1000.
        searches: usize = count;
    }
}

impl Penalty for AdditivePenalty {
    fn initial(&self) -> f64 {
        self.first
    }

    fn update(&mut self, tradeoff: &Tradeoff) -> f64 {
        tradeoff.penalty
    }

    fn escalate(&mut self, penalty: f64) -> Option<f64> {
        let next = penalty + self.increment;
        let is_allowed = ((next - self.first) / self.increment).round() < self.searches as f64;
        (is_allowed && next > penalty).then_some(next)
    }
}
