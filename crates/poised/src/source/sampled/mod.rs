//! Models that interpolate a set of evaluated points.

mod admission;
mod inspection;

use poised_interp::{
    InterpError, Interpolation, Lagrange, LeastChange, Metric, Models, PointSet, Poisedness,
};
use poised_linalg::vector;
use poised_subproblem::Quadratics;

pub(crate) use self::inspection::Flaw;
use super::Model;
use super::design::{Design, ModelKind};
use super::prior::Prior;
use super::shape::Shape;
use crate::engine::{Merit, Sample};
use crate::problem::Layout;
use crate::space::Walls;

/// The center may move this many radii from the kernel's origin before rounding asks for a new one.
const MAX_OFFSET: f64 = 30.0;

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

    /// Whether the first sample has a point on both sides of the center: a plain kernel learns the
    /// curvature slowly.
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

    /// Like [`move_to_best`](Self::move_to_best), on the values that the last fit has smoothed. The
    /// center takes those values.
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
}
