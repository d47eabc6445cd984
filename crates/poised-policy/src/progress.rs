/// A step with a ratio up to this is poor: the model or the radius is wrong. It is one of the tuned
/// constants of [`TwoLevel`](crate::radius::TwoLevel).
const POOR_RATIO: f64 = 0.2;

/// The size of the trust region.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The limit on a step's length.
    pub radius: f64,
    /// The lower bound on the radius: the finest scale examined so far, which Powell calls `ρ`. The
    /// run ends when it is small enough.
    pub resolution: f64,
}

impl Region {
    /// A region whose resolution is its radius.
    pub fn new(radius: f64) -> Self {
        Self { radius, resolution: radius }
    }

    /// A region of this resolution, and of this radius unless that is smaller.
    pub fn with_resolution(radius: f64, resolution: f64) -> Self {
        Self { radius: radius.max(resolution), resolution }
    }
}

/// What became of a trial point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// It is not in the point set, or there is no set.
    #[default]
    Discarded,
    /// It joined a set that had room.
    Added,
    /// It took another point's place.
    Replaced,
}

/// How an iteration went. Start from `Progress::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The region in which the step was taken.
    pub region: Region,
    /// The length of the step, before any recovery shortened it.
    pub step_length: f64,
    /// Actual over predicted decrease; minus infinity if the step was not worth evaluating, or
    /// failed. It is at most 0 if the point was rejected.
    pub ratio: f64,
    /// Whether the trial point is only part of the step, because the whole step was rejected or
    /// failed.
    pub shortened: bool,
    /// Whether the center moved.
    pub accepted: bool,
    /// What became of the trial point.
    pub placement: Placement,
    /// The criticality measure before the step; NaN if no policy asked for it.
    pub measure: f64,
    /// The largest `|error| / |predicted change|` of the model at the last three points, scaled up
    /// for a step longer than the resolution. Infinite if unknown.
    pub model_error: f64,
    /// False if the point set was inspected and did not meet the
    /// [`Standard`](crate::geometry::Standard). It is about to be repaired, unless the trial point
    /// has mended it.
    pub trusted: bool,
}

impl Progress {
    /// Whether the ratio is at most 0.2, or NaN.
    pub fn is_poor(&self) -> bool {
        self.ratio <= POOR_RATIO || self.ratio.is_nan()
    }
}
