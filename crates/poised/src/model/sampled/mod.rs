//! Models that interpolate a set of evaluated points.

mod admission;
mod inspection;

use poised_interp::{
    InterpError, Interpolation, Lagrange, LeastChange, Metric, Models, PointSet, Poisedness,
};
use poised_linalg::vector;
use poised_policy::Placement;
use poised_policy::geometry::Standard;
use poised_subproblem::Quadratics;

use super::design::{Design, ModelKind};
use super::prior::Prior;
use super::shape::Shape;
use super::{Expansion, FirstSample, Flaw, Focus, Model, Offer, Start};
use crate::BoxError;
use crate::domain::{Enclosure, Walls};
use crate::evaluator::Sample;

/// Rounding errors grow as the center leaves the kernel's origin. Beyond this many radii the
/// factorization is rebuilt with the origin at the center.
const MAX_OFFSET: f64 = 30.0;

#[derive(Default)]
pub(super) struct Sampled {
    kind: ModelKind,
    /// None until the first sample.
    state: Option<(Design, Interpolation)>,
    models: Models,
    /// The model with an implicit Hessian, and its value and gradient.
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
    pub(super) fn new(kind: ModelKind) -> Self {
        Self { kind, factorized_radius: 1.0, ..Self::default() }
    }
}

impl Model for Sampled {
    fn restart(&mut self, &Start { samples, layout, noisy }: &Start<'_>) -> Result<(), BoxError> {
        let n = samples[0].point.len();
        let design = Design::new(self.kind, n, layout, noisy);
        let mut set = PointSet::new(n, layout.width());
        samples
            .iter()
            .take(design.capacity)
            .try_for_each(|sample| set.push(&sample.point, &sample.outputs))?;
        self.state = Some((design, Interpolation::new(set, design.capacity)?));
        self.shape =
            if design.adapts { Shape::adaptive(layout.outer.as_ref())? } else { Shape::default() };
        let outgrows_quadratic = design.capacity >= (n + 1) * (n + 2) / 2;
        self.prior =
            Prior::new(design.adapts, outgrows_quadratic, noisy && !design.kernel.is_linear());
        // A merit function weighs the objective against the constraints, and needs its true values.
        let (models, compresses) = (Models::new(design.memory), design.adapts && layout.is_plain());
        self.models = if compresses { models.with_compression() } else { models };
        self.least_change = LeastChange::default();
        (self.fitted, self.age) = (false, 0);
        Ok(())
    }

    fn admit(&mut self, offer: Offer<'_>) -> Placement {
        self.place(offer)
    }

    /// Rebuilds the factorization if that is due, and fits the models if anything has changed.
    fn fit(&mut self, &Focus { radius, multipliers, .. }: &Focus<'_>) -> Result<(), BoxError> {
        let (design, interpolation) = self.state.as_mut().ok_or(InterpError::NotFactorized)?;
        let change = radius / self.factorized_radius;
        if !interpolation.is_factorized()
            || change.max(change.recip()) > design.radius_change
            || interpolation.center_offset() > MAX_OFFSET * radius
        {
            self.shape.follow(self.models.quadratics(), multipliers, self.age)?;
            design.kernel =
                self.prior.kernel(design.kernel, radius, interpolation.set().dimension());
            interpolation.factorize(design.kernel, radius, self.shape.metric())?;
            self.prior.learn(interpolation, multipliers, self.age)?;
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
        self.fitted = vector::all_finite(self.expansion().quadratics().gradients().as_slice());
        if self.fitted { Ok(()) } else { Err("the fitted slopes are not finite".into()) }
    }

    fn expansion(&self) -> Expansion<'_> {
        if self.state.as_ref().is_some_and(|(design, _)| design.implicit) {
            Expansion::with_hessian(&self.linear, &self.least_change)
        } else {
            Expansion::new(self.models.quadratics())
        }
    }

    fn metric(&self) -> &Metric {
        self.interpolation().map_or(self.shape.metric(), Interpolation::metric)
    }

    /// `LeastChange` learns curvature slowly, so it starts from two-sided points, which give the
    /// Hessian's diagonal.
    fn first_sample(&self) -> FirstSample {
        match self.kind {
            ModelKind::LeastChange => FirstSample::TwoSided,
            _ => FirstSample::OneSided,
        }
    }

    fn capacity(&self) -> usize {
        self.state.as_ref().map_or(usize::MAX, |(design, _)| design.capacity)
    }

    fn least_points(&self) -> usize {
        self.state.as_ref().map_or(0, |(design, _)| design.least_points)
    }

    fn points(&self) -> Option<&PointSet> {
        self.interpolation().map(Interpolation::set)
    }

    fn move_center(&mut self, index: usize) {
        if let Some((_, interpolation)) = &mut self.state {
            let moved = interpolation.set_center(index);
            debug_assert!(moved.is_ok(), "the center is a point of the set");
            self.fitted = false;
        }
    }

    fn smooth(&self, index: usize, outputs: &mut Vec<f64>) {
        // A model that has not been fitted to this set leaves the outputs as they were seen.
        let _ = self.interpolation().map(|set| self.models.smoothed(set, index, outputs));
    }

    fn noise(&self) -> Option<f64> {
        self.prior.noise()
    }

    fn noise_floor(&self) -> Option<f64> {
        self.prior.noise_floor()
    }

    fn interpolation(&self) -> Option<&Interpolation> {
        self.state.as_ref().map(|(_, interpolation)| interpolation)
    }

    fn flaw(&mut self, standard: Standard, radius: f64, within: Enclosure<'_>) -> Option<Flaw> {
        self.worst_point(standard, radius, within).map(Flaw::Point)
    }

    fn find_replacement(
        &mut self,
        index: usize,
        radius: f64,
        within: Enclosure<'_>,
        displacement: &mut [f64],
    ) {
        self.maximize_lagrange(index, radius, within, displacement);
    }

    fn replace(&mut self, index: usize, sample: &Sample) -> bool {
        let Some((_, interpolation)) = &mut self.state else { return false };
        let is_new = interpolation.set().points().iter_rows().all(|point| point != sample.point);
        is_new && index != interpolation.center() && self.store(index, sample, false)
    }

    fn discard(&mut self, index: usize) -> bool {
        let Some((design, interpolation)) = &mut self.state else { return false };
        self.fitted = false;
        interpolation.set().len() > design.least_points && interpolation.remove(index).is_ok()
    }

    fn variance(&mut self, point: &[f64]) -> f64 {
        self.state.as_mut().and_then(|(_, set)| set.variance(point).ok()).unwrap_or(1.0)
    }
}
