use super::{Criticality, Demand, Stationarity};
use crate::error::setters;

/// Conn, Scheinberg and Vicente's criticality step. When the measure `χ` is at most `ε`, the model
/// is certified at the radii `Δ̃ = Δ, ωΔ, ω²Δ, …` until `Δ̃ ≤ μ χ`. The step then has the radius
///
/// ```text
/// min(max(Δ̃, β χ), Δ)
/// ```
///
/// Grapiglia, Yuan and Yuan (2014), Algorithm 2 and formula (24), whose constants are the defaults.
/// Also Gao, Cao and Yang (2018), Steps 2 and 9, and Gao and Cao (2018), Algorithm 2.
#[derive(Clone, Copy, Debug)]
pub struct CriticalityLoop {
    threshold: f64,
    proportion: f64,
    rebound: f64,
    shrink: f64,
    entry_radius: f64,
}

impl Default for CriticalityLoop {
    fn default() -> Self {
        let entry_radius = f64::INFINITY;
        Self { threshold: 1e-4, proportion: 1.0, rebound: 0.75, shrink: 0.5, entry_radius }
    }
}

impl CriticalityLoop {
    setters! {
        /// Sets `ε`, at least 0. The default is 1e-4; infinity certifies every model.
        threshold: f64 = nonnegative;
        /// Sets `μ`, positive. The default is 1.
        proportion: f64 = positive;
        /// Sets `β`, positive. The default is 0.75.
        rebound: f64 = positive;
        /// Sets `ω`, in (0, 1). The default is 0.5.
        shrink: f64 = fraction;
    }
}

impl Criticality for CriticalityLoop {
    fn check(&mut self, state: &Stationarity) -> Demand {
        if state.exact {
            return state.without_certifying();
        }
        let Stationarity { measure, radius, certifications, .. } = *state;
        if certifications == 0 {
            self.entry_radius = radius;
            let is_small = measure <= self.threshold;
            return if is_small { Demand::Certify(radius) } else { Demand::Proceed(radius) };
        }
        if radius <= self.proportion * measure {
            Demand::Proceed(radius.max(self.rebound * measure).min(self.entry_radius))
        } else {
            Demand::Certify(self.shrink * radius)
        }
    }
}
