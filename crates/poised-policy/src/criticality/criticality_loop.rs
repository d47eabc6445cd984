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
    tolerance: f64,
    poor_ratio: f64,
    entry_radius: f64,
}

impl Default for CriticalityLoop {
    fn default() -> Self {
        Self {
            threshold: 1e-4,
            proportion: 1.0,
            rebound: 0.75,
            shrink: 0.5,
            tolerance: 0.0,
            poor_ratio: f64::NEG_INFINITY,
            entry_radius: f64::INFINITY,
        }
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
        /// Sets the measure at which to stop, at least 0. A model's measure counts once it is
        /// certified at `Δ̃ ≤ μ χ`. The default is 0.
        tolerance: f64 = nonnegative;
        /// Sets a ratio, in (0, 1), below which a step is followed by the loop whatever the measure.
        /// By default there is none.
        poor_ratio: f64 = fraction;
    }
}

impl Criticality for CriticalityLoop {
    fn check(&mut self, state: &Stationarity) -> Demand {
        if state.exact {
            return state.without_certifying(self.tolerance);
        }
        let Stationarity { measure, radius, certifications, last_ratio, .. } = *state;
        if certifications == 0 {
            self.entry_radius = radius;
            let is_due = measure <= self.threshold || last_ratio < self.poor_ratio;
            return if is_due { Demand::Certify(radius) } else { Demand::Proceed(radius) };
        }
        let is_in_proportion = radius <= self.proportion * measure;
        if is_in_proportion && measure <= self.tolerance {
            Demand::Stop
        } else if is_in_proportion {
            Demand::Proceed(radius.max(self.rebound * measure).min(self.entry_radius))
        } else {
            Demand::Certify(self.shrink * radius)
        }
    }
}
