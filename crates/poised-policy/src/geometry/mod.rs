//! Which points the model keeps, and when its point set is repaired.

mod distance_weighted;
mod fully_linear;
mod self_correcting;

pub use distance_weighted::DistanceWeighted;
pub use fully_linear::FullyLinear;
pub use self_correcting::SelfCorrecting;

use crate::Progress;

/// A full point set, and a new point that may replace one of its points. Each slice has an entry
/// for every point of the set. Start from `Candidates::default()` to make one.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Candidates<'a> {
    /// Each point's Lagrange function at the new point. Replacing a point where it is zero makes
    /// the set singular.
    pub lagrange: &'a [f64],
    /// Each point's distance from the center, in radii.
    pub from_center: &'a [f64],
    /// Each point's distance from the new point, in radii.
    pub from_new: &'a [f64],
    /// The index of the center.
    pub center: usize,
    /// Whether the new point becomes the center.
    pub accepted: bool,
}

impl Candidates<'_> {
    /// The point with the highest `score` above `least`. The center competes only if it may leave.
    pub fn best(&self, least: f64, score: impl Fn(usize) -> f64) -> Option<usize> {
        (0..self.lagrange.len())
            .filter(|&index| self.accepted || index != self.center)
            .map(|index| (index, score(index)))
            .filter(|&(_, score)| score > least)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }
}

/// The requirements on a point set's geometry. A model whose set meets them is called *trusted*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standard {
    /// No point is more than this many radii from the center.
    pub reach: f64,
    /// No Lagrange function exceeds this in size within the region. Infinity skips the test.
    pub lambda: f64,
}

impl Standard {
    /// Points within `reach` radii of the center, and `lambda`-poised.
    pub fn new(reach: f64, lambda: f64) -> Self {
        Self { reach, lambda }
    }
}

/// Maintains the geometry of the interpolation set.
pub trait Geometry: Send {
    /// The point that the new one replaces, or none to discard the new one. An accepted point must
    /// get a place, and only an accepted point may take the center's.
    fn leaving(&mut self, candidates: &Candidates<'_>) -> Option<usize>;

    /// The standard of a trusted model.
    fn standard(&self) -> Standard;

    /// Whether to check the set against the standard after this iteration, and spend an evaluation
    /// on its worst defect. [`Progress::trusted`] is not yet known.
    fn inspects(&self, progress: &Progress) -> bool;

    /// Whether [`Progress::trusted`] describes the set before the trial point enters it, rather
    /// than after. If so, [`inspects`](Self::inspects) is also called before that entry, when
    /// [`Progress::placement`] and [`Progress::model_error`] are not yet known.
    fn judges_before_entry(&self) -> bool {
        false
    }

    /// How many *slope probes* follow this iteration's step, in a search of this dimension. Each
    /// is an evaluation near the center, along the direction in which the gradient is least known.
    fn slope_probes(&self, _progress: &Progress, _dimension: usize) -> usize {
        0
    }
}
