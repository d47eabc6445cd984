//! What to do when the model says that the center is nearly stationary.
//!
//! To *certify* a model at a radius is to repair its point set until that meets the geometry
//! policy's [`Standard`](crate::geometry::Standard) there.

mod criticality_loop;
mod falling_threshold;
mod small_gradient;
mod until_slow;

pub use criticality_loop::CriticalityLoop;
pub use falling_threshold::FallingThreshold;
pub use small_gradient::SmallGradient;
pub use until_slow::UntilSlow;

/// The state of one iteration's criticality test. Start from `Stationarity::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stationarity {
    /// The model's criticality measure, which is zero where the model is stationary.
    pub measure: f64,
    /// The present radius.
    pub radius: f64,
    /// How many times this test has had the model certified. After the first, the model meets the
    /// geometry's standard at `radius`.
    pub certifications: usize,
    /// Whether the measure comes from the true gradient, so that there is nothing to certify.
    pub exact: bool,
    /// The merit at the center.
    pub value: f64,
    /// The last iteration's [ratio](crate::Progress::ratio); NaN in the first.
    pub last_ratio: f64,
}

impl Stationarity {
    /// The demand when the measure is the true one.
    fn without_certifying(&self, tolerance: f64) -> Demand {
        if self.measure <= tolerance { Demand::Stop } else { Demand::Proceed(self.radius) }
    }
}

/// The answer to a [`Stationarity`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Demand {
    /// Go on to the step, with this radius.
    Proceed(f64),
    /// Make the model meet the geometry's standard at this radius, and ask again.
    Certify(f64),
    /// The center is stationary.
    Stop,
}

/// The criticality step. It keeps the radius proportional to the model's criticality measure, so
/// that a small measure means that the function itself is nearly stationary.
pub trait Criticality: Send {
    /// What the model needs before the next step. Repeated certifications must drive the radius to
    /// zero.
    fn check(&mut self, state: &Stationarity) -> Demand;

    /// Forgets earlier tests, because the function has changed.
    fn reset(&mut self) {}
}
