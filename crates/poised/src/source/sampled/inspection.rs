//! What the set lacks, and where a point would mend that.

use poised_interp::Neighborhood;
use poised_linalg::vector;
use poised_policy::geometry::Standard;

use super::Sampled;
use crate::engine::Hazards;
use crate::space::Space;

/// What keeps a set from its standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// This point is too far away, or its Lagrange function too large.
    Point(usize),
    /// There are too few points.
    Missing,
}

impl Sampled {
    /// The set's worst departure from the standard.
    pub(crate) fn flaw(&mut self, standard: Standard, radius: f64, space: &Space) -> Option<Flaw> {
        let ((_, interpolation), distances) = (self.state.as_ref()?, &mut self.work[0]);
        interpolation.distances_from_center(distances).ok()?;
        let farthest = vector::argmax(distances.iter().copied())?;
        if distances[farthest] > standard.reach * radius * (1.0 + 1e-8) {
            return Some(Flaw::Point(farthest));
        }
        if standard.lambda.is_infinite() {
            return None;
        }
        space.walls(
            interpolation.set().points().row(interpolation.center()),
            interpolation.metric(),
            radius,
            &mut self.walls,
        );
        let neighborhood = Neighborhood::ball(radius).cut_by(&self.walls.polytope);
        let (worst, _) =
            self.poisedness.worst_above(interpolation, neighborhood, standard.lambda).ok()??;
        Some(Flaw::Point(worst))
    }

    /// Writes the displacement from the center at which the Lagrange function of point `index` is
    /// large. It stays zero if there is none.
    pub(crate) fn best_replacement(
        &mut self,
        index: usize,
        radius: f64,
        space: &Space,
        hazards: &Hazards,
        displacement: &mut [f64],
    ) {
        let Some((design, interpolation)) = &self.state else { return };
        let ([step, lower, upper], metric) = (&mut self.work, interpolation.metric());
        let center = interpolation.set().points().row(interpolation.center());
        vector::reset(step, center.len());
        let found = if design.implicit && space.is_box() && hazards.fence().is_none() {
            space.room(center, lower, upper);
            self.lagrange.enlarge(interpolation, index, radius, (lower, upper), step)
        } else {
            space.walls(center, metric, radius, &mut self.walls);
            hazards
                .fence()
                .into_iter()
                .for_each(|(normal, slack)| self.walls.add(normal, slack, metric, radius));
            self.lagrange.maximize(interpolation, index, radius, &self.walls.polytope, step)
        };
        if found.is_ok() && vector::all_finite(step) {
            metric.to_displacement(step, displacement);
        }
    }

    /// How many points lie within this distance of the center, itself included.
    pub(crate) fn points_within(&self, reach: f64) -> usize {
        let mut distances = Vec::new();
        let measured = self
            .interpolation()
            .is_some_and(|set| set.distances_from_center(&mut distances).is_ok());
        distances.iter().filter(|distance| measured && **distance <= reach).count()
    }

    /// How little the set knows of a point.
    pub(crate) fn variance(&mut self, point: &[f64]) -> f64 {
        self.state
            .as_mut()
            .and_then(|(_, interpolation)| interpolation.variance(point).ok())
            .unwrap_or(1.0)
    }
}
