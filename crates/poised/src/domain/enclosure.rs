use poised_interp::Metric;

use super::{Domain, Walls};

/// A *fence* is a hyperplane that the search fits between its successful evaluations and nearby
/// failed ones. Steps satisfy `normal · displacement ≤ slack`, as they would a linear constraint.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fence<'a> {
    pub(crate) normal: &'a [f64],
    pub(crate) slack: f64,
}

/// Where a new point may lie: within the bounds and linear constraints, and on the near side of any
/// plane that the search has fitted between its successes and its failures.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure<'a> {
    pub(crate) domain: &'a Domain,
    fence: Option<Fence<'a>>,
}

impl<'a> Enclosure<'a> {
    pub(crate) fn new(domain: &'a Domain, fence: Option<Fence<'a>>) -> Self {
        Self { domain, fence }
    }

    /// Whether bounds are the only limits.
    pub fn is_box(&self) -> bool {
        self.domain.is_box() && self.fence.is_none()
    }

    /// Writes the bounds on a displacement from `center`.
    pub fn room(&self, center: &[f64], lower: &mut Vec<f64>, upper: &mut Vec<f64>) {
        self.domain.room(center, lower, upper);
    }

    /// Writes the [`Walls`] that a step from `center` can meet, if its length in the metric is at
    /// most `reach`.
    pub fn walls(&self, center: &[f64], metric: &Metric, reach: f64, walls: &mut Walls) {
        self.domain.walls(center, metric, reach, walls);
        if let Some(Fence { normal, slack }) = self.fence {
            walls.add(normal, slack, metric, reach);
        }
    }
}
