//! The value that a trial point has to beat.

mod max_blend;
mod monotone;
mod weighted_mean;
mod zhang_hager;

pub use max_blend::MaxBlend;
pub use monotone::Monotone;
pub use weighted_mean::WeightedMean;
pub use zhang_hager::ZhangHager;

/// Chooses the `f_ref` of the ratio `ρ = (f_ref − f⁺) / p`, where `f⁺` is the trial value and `p`
/// the predicted decrease. A reference above the center's value lets the search go uphill.
pub trait Reference: Send {
    /// Is told the value at the center before each step, and whether the center has `moved` since
    /// the last call (true on the first). Returns a reference that is at least `value`.
    fn update(&mut self, value: f64, moved: bool) -> f64;

    /// Forgets earlier values, because the function that they measured has changed.
    fn reset(&mut self) {}
}
