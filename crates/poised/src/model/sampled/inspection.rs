//! Finds the point that most harms the set's poisedness, and a better place for it.

use poised_interp::Neighborhood;
use poised_linalg::vector;
use poised_policy::geometry::Standard;

use super::Sampled;
use crate::domain::Enclosure;

/// Relative slack on the standard's reach, so that a point placed exactly at the limit does not
/// count as too far because of rounding.
const REACH_SLACK: f64 = 1e-8;

impl Sampled {
    /// The farthest point if it is beyond the standard's reach, or else the point whose Lagrange
    /// function most exceeds the standard's `Λ`.
    pub(super) fn worst_point(
        &mut self,
        standard: Standard,
        radius: f64,
        within: Enclosure<'_>,
    ) -> Option<usize> {
        let ((_, interpolation), distances) = (self.state.as_ref()?, &mut self.work[0]);
        interpolation.distances_from_center(distances).ok()?;
        let farthest = vector::argmax(distances.iter().copied())?;
        if distances[farthest] > standard.reach * radius * (1.0 + REACH_SLACK) {
            return Some(farthest);
        }
        if standard.lambda.is_infinite() {
            return None;
        }
        let center = interpolation.set().points().row(interpolation.center());
        within.walls(center, interpolation.metric(), radius, &mut self.walls);
        let neighborhood = Neighborhood::ball(radius).cut_by(self.walls.polytope());
        let (worst, _) =
            self.poisedness.worst_above(interpolation, neighborhood, standard.lambda).ok()??;
        Some(worst)
    }

    /// Writes the displacement from the center at which the Lagrange function of point `index` is
    /// large. It stays zero if there is none.
    pub(super) fn maximize_lagrange(
        &mut self,
        index: usize,
        radius: f64,
        within: Enclosure<'_>,
        displacement: &mut [f64],
    ) {
        let Some((design, interpolation)) = &self.state else { return };
        let ([step, lower, upper], metric) = (&mut self.work, interpolation.metric());
        let center = interpolation.set().points().row(interpolation.center());
        vector::reset(step, center.len());
        let found = if design.implicit && within.is_box() {
            within.room(center, lower, upper);
            self.lagrange.enlarge(interpolation, index, radius, (lower, upper), step)
        } else {
            within.walls(center, metric, radius, &mut self.walls);
            self.lagrange.maximize(interpolation, index, radius, self.walls.polytope(), step)
        };
        if found.is_ok() && vector::all_finite(step) {
            metric.to_displacement(step, displacement);
        }
    }
}
