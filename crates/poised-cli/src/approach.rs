//! Whether a value has come to rest at one of its limits. The summary and the report both ask.

/// A point is on a bound or a linear constraint if its slack is within this share of the median
/// slack at the run's first points. Steps land on those limits exactly, but for rounding.
const EXACT: f64 = 1e-8;
/// The same for a nonlinear constraint, which is only approached, and which programs print with
/// about six digits.
const CLOSE: f64 = 1e-4;
/// However far off the first steps were, a value that is this share of its limit away is not on it.
const DISTINCT: f64 = 1e-3;

/// A value beside the nearer of its limits.
pub(crate) struct Approach {
    /// "lower", "upper", or "equal" if the two are the same.
    pub(crate) side: &'static str,
    pub(crate) limit: f64,
    /// The room that is left, which is negative beyond the limit.
    pub(crate) slack: f64,
    /// The median distance from the limit at the run's first points.
    pub(crate) reach: f64,
}

impl Approach {
    /// The number of first successes that set the scale of a slack: the size of a first sample.
    pub(crate) fn early_count(variables: usize) -> usize {
        2 * variables + 1
    }

    /// `early` are its values at those points. None if it has no finite limit.
    pub(crate) fn new(
        (lower, upper): (f64, f64),
        value: f64,
        early: impl Iterator<Item = f64>,
    ) -> Option<Self> {
        let (side, limit, slack) = match (value - lower, upper - value) {
            (above, below) if lower == upper => ("equal", lower, above.min(below)),
            (above, below) if above <= below => ("lower", lower, above),
            (_, below) => ("upper", upper, below),
        };
        let mut distances: Vec<_> = early.map(|early| (early - limit).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let reach = *distances.get(distances.len() / 2).filter(|_| limit.is_finite())?;
        Some(Self { side, limit, slack, reach })
    }

    /// Whether a variable, or a sum of them, is at or beyond the limit. It cannot come nearer in
    /// moves smaller than `step`.
    pub(crate) fn is_on_bound(&self, step: f64) -> bool {
        self.is_within(EXACT) || self.slack < step * (1.0 - CLOSE)
    }

    /// The same for a nonlinear constraint.
    pub(crate) fn is_on_limit(&self) -> bool {
        self.is_within(CLOSE)
    }

    fn is_within(&self, share: f64) -> bool {
        let most = if self.limit == 0.0 { f64::INFINITY } else { DISTINCT * self.limit.abs() };
        self.slack <= (share * self.reach).min(most) + 4.0 * f64::EPSILON * self.limit.abs()
    }
}
