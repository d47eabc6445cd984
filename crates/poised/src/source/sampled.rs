//! Models that interpolate a set of evaluated points.

use poised_interp::{
    InterpError, Interpolation, Lagrange, LeastChange, Metric, Models, Neighborhood, PointSet,
    Poisedness,
};
use poised_linalg::vector;
use poised_policy::geometry::{Candidates, Standard};
use poised_policy::{Geometry, Placement};
use poised_subproblem::Quadratics;

use super::Model;
use super::design::{Design, ModelKind};
use super::prior::Prior;
use super::shape::Shape;
use crate::engine::{Hazards, Merit, Sample};
use crate::problem::Layout;
use crate::space::{Space, Walls};

/// The center may move this many radii from the kernel's origin before rounding asks for a new one.
const MAX_OFFSET: f64 = 30.0;

/// What keeps a set from its standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// This point is too far away, or its Lagrange function too large.
    Point(usize),
    /// There are too few points.
    Missing,
}

#[derive(Default)]
pub(crate) struct Sampled {
    kind: ModelKind,
    noisy: bool,
    /// None until the first sample.
    state: Option<(Design, Interpolation)>,
    models: Models,
    /// The implicit model, and its linear part.
    least_change: LeastChange,
    linear: Quadratics,
    fitted: bool,
    shape: Shape,
    prior: Prior,
    /// How many points have entered since the last factorization, and the radius then.
    age: usize,
    factorized_radius: f64,

    lagrange: Lagrange,
    poisedness: Poisedness,
    walls: Walls,

    work: [Vec<f64>; 3],
}

impl Sampled {
    pub(super) fn new(kind: ModelKind, noisy: bool) -> Self {
        Self { kind, noisy, factorized_radius: 1.0, ..Self::default() }
    }

    /// Whether the first sample has a point on both sides of the center: a plain kernel learns the curvature slowly.
    pub(crate) fn wants_both_sides(&self) -> bool {
        self.kind == ModelKind::LeastChange
    }

    pub(crate) fn interpolation(&self) -> Option<&Interpolation> {
        self.state.as_ref().map(|(_, interpolation)| interpolation)
    }

    pub(crate) fn set(&self) -> Option<&PointSet> {
        self.interpolation().map(Interpolation::set)
    }

    pub(crate) fn capacity(&self) -> usize {
        self.state.as_ref().map_or(usize::MAX, |(design, _)| design.capacity)
    }

    pub(super) fn least_points(&self) -> usize {
        self.state.as_ref().map_or(0, |(design, _)| design.least_points)
    }

    /// Whether the model needs more points before it serves.
    pub(crate) fn is_short(&self) -> bool {
        self.set().is_some_and(|set| set.len() < self.least_points())
    }

    pub(crate) fn metric(&self) -> &Metric {
        self.interpolation().map_or(self.shape.metric(), Interpolation::metric)
    }

    pub(super) fn model(&self) -> Model<'_> {
        if self.state.as_ref().is_some_and(|(design, _)| design.implicit) {
            Model { quadratics: &self.linear, implicit: Some(&self.least_change) }
        } else {
            Model { quadratics: self.models.quadratics(), implicit: None }
        }
    }

    pub(super) fn restart(
        &mut self,
        samples: &[Sample],
        layout: &Layout,
    ) -> Result<(), InterpError> {
        let n = samples[0].point.len();
        let design = Design::new(self.kind, n, layout, self.noisy);
        let mut set = PointSet::new(n, layout.width());
        samples
            .iter()
            .take(design.capacity)
            .try_for_each(|sample| set.push(&sample.point, &sample.outputs))?;
        self.state = Some((design, Interpolation::new(set, design.capacity)?));
        self.shape =
            if design.adapts { Shape::adaptive(layout.outer.is_some())? } else { Shape::default() };
        let outgrows_quadratic = design.capacity >= (n + 1) * (n + 2) / 2;
        self.prior =
            Prior::new(design.adapts, outgrows_quadratic, self.noisy && !design.kernel.is_linear());
        (self.models, self.least_change) = (Models::new(design.memory), LeastChange::default());
        (self.fitted, self.age) = (false, 0);
        Ok(())
    }

    /// Factorizes afresh if that is due, and fits the models if anything has changed.
    pub(super) fn fit(&mut self, radius: f64, weights: &[f64]) -> Result<(), InterpError> {
        let (design, interpolation) = self.state.as_mut().ok_or(InterpError::NotFactorized)?;
        let change = radius / self.factorized_radius;
        if !interpolation.is_factorized()
            || change.max(change.recip()) > design.radius_change
            || interpolation.center_offset() > MAX_OFFSET * radius
        {
            self.shape.follow(self.models.quadratics(), weights, self.age)?;
            design.kernel =
                self.prior.kernel(design.kernel, radius, interpolation.set().dimension());
            interpolation.factorize(design.kernel, radius, self.shape.metric())?;
            self.prior.learn(interpolation, weights, self.age)?;
            (self.fitted, self.age, self.factorized_radius) = (false, 0, radius);
        }
        if self.fitted {
            return Ok(());
        }
        if design.implicit {
            self.least_change.fit(interpolation)?;
            self.linear.reset_linear(1, interpolation.set().dimension());
            self.linear.values_mut()[0] = interpolation.set().values()[(interpolation.center(), 0)];
            self.linear.gradient_mut(0).copy_from_slice(self.least_change.gradient());
        } else {
            self.models.fit(interpolation)?;
        }
        self.fitted = vector::all_finite(self.model().quadratics.gradients().as_slice());
        if self.fitted { Ok(()) } else { Err(InterpError::NotFactorized) }
    }

    pub(crate) fn noise(&self) -> Option<f64> {
        self.prior.noise()
    }

    pub(crate) fn noise_floor(&self) -> Option<f64> {
        self.prior.noise_floor()
    }

    /// Like [`move_to_best`](Self::move_to_best), on the values that the last fit has smoothed. The center takes those values.
    pub(crate) fn move_to_best_smoothed(&mut self, merit: &Merit, center: &mut Sample) -> bool {
        let (Some((_, interpolation)), outputs) = (&mut self.state, &mut self.work[0]) else {
            return false;
        };
        let gain = |j: usize| {
            self.models
                .smoothed(interpolation, j, outputs)
                .map_or(f64::NAN, |()| -merit.value(outputs))
        };
        let Some(best) = vector::argmax((0..interpolation.set().len()).map(gain)) else {
            return false;
        };
        let moves = best != interpolation.center();
        vector::assign(&mut center.point, interpolation.set().points().row(best));
        self.fitted &= !moves;
        self.models
            .smoothed(interpolation, best, &mut center.outputs)
            .and(interpolation.set_center(best))
            .is_ok()
            && moves
    }

    /// Moves the center to the point of least merit, and says whether that is another.
    pub(crate) fn move_to_best(&mut self, merit: &Merit, center: &mut Sample) -> bool {
        let Some((_, interpolation)) = &mut self.state else { return false };
        let set = interpolation.set();
        let best = vector::argmax(set.values().iter_rows().map(|outputs| -merit.value(outputs)));
        let Some(best) =
            best.filter(|best| merit.value(set.values().row(*best)) < merit.value(&center.outputs))
        else {
            return false;
        };
        vector::assign(&mut center.point, set.points().row(best));
        vector::assign(&mut center.outputs, set.values().row(best));
        self.fitted = false;
        interpolation.set_center(best).is_ok()
    }

    /// Adds a sample, or puts it in the place that the geometry policy picks.
    pub(crate) fn admit(
        &mut self,
        sample: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Placement {
        let Some(len) = self.set().map(PointSet::len) else { return Placement::Discarded };
        let slot = self.choose_slot(sample, accepted, radius, geometry);
        if !slot.is_some_and(|slot| self.store(slot, sample, accepted)) {
            // The center must be in the set, even at the price of a new one.
            if accepted && let Some((_, interpolation)) = &mut self.state {
                interpolation.invalidate();
                let center = interpolation.center();
                self.store(center, sample, true);
                return Placement::Replaced;
            }
            return Placement::Discarded;
        }
        if slot == Some(len) { Placement::Added } else { Placement::Replaced }
    }

    /// The index of the point that leaves, or the set's length if none has to.
    fn choose_slot(
        &mut self,
        sample: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Option<usize> {
        let (design, interpolation) = self.state.as_mut()?;
        if !interpolation.is_factorized() {
            interpolation
                .factorize(design.kernel, self.factorized_radius, self.shape.metric())
                .ok()?;
        }
        let ([from_center, from_new, _], center) = (&mut self.work, interpolation.center());
        interpolation.distances_from(&sample.point, from_new).ok()?;
        if let Some(twin) = from_new.iter().position(|distance| *distance <= 1e-9 * radius) {
            return (accepted || twin != center).then_some(twin);
        }
        if !interpolation.is_full() {
            return Some(from_new.len());
        }
        interpolation.distances_from_center(from_center).ok()?;
        vector::scale(from_center, radius.recip());
        vector::scale(from_new, radius.recip());
        let mut candidates = Candidates::default();
        (candidates.from_center, candidates.from_new, candidates.center, candidates.accepted) =
            (&from_center[..], &from_new[..], center, accepted);
        candidates.lagrange = interpolation.propose(&sample.point).ok()?;
        geometry
            .leaving(&candidates)
            .filter(|slot| *slot < from_new.len() && (accepted || *slot != center))
    }

    /// Puts a sample in the place of point `index`, unless the set would become singular.
    pub(crate) fn replace(&mut self, index: usize, sample: &Sample) -> bool {
        let Some((_, interpolation)) = &mut self.state else { return false };
        let is_new = interpolation.set().points().iter_rows().all(|point| point != sample.point);
        is_new && index != interpolation.center() && self.store(index, sample, false)
    }

    fn store(&mut self, slot: usize, sample: &Sample, is_center: bool) -> bool {
        let Some((design, interpolation)) = &mut self.state else { return false };
        let has_drifted = |interpolation: &mut Interpolation| {
            interpolation.drift(&sample.point).is_ok_and(|drift| drift > 1e-7)
        };
        if self.age + 1 >= design.period || (self.age % 16 == 15 && has_drifted(interpolation)) {
            interpolation.invalidate();
        }
        let stored = if slot == interpolation.set().len() {
            interpolation.add(&sample.point, &sample.outputs)
        } else {
            interpolation.replace(slot, &sample.point, &sample.outputs)
        };
        if stored.is_err() {
            return false;
        }
        (self.fitted, self.age) = (false, self.age + 1);
        !is_center || interpolation.set_center(slot).is_ok()
    }

    /// Drops a flawed point without a replacement, if the set can spare it.
    pub(crate) fn discard(&mut self, flaw: Flaw) -> bool {
        let (Flaw::Point(index), Some((design, interpolation))) = (flaw, &mut self.state) else {
            return false;
        };
        self.fitted = false;
        interpolation.set().len() > design.least_points && interpolation.remove(index).is_ok()
    }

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

    /// Writes the displacement from the center at which the Lagrange function of point `index` is large.
    /// It stays zero if there is none.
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
