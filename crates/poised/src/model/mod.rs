//! The models on which steps are computed. Implement [`Model`] for one of your own, check it with
//! [`contract::model`](crate::contract::model), and give it to
//! [`Recipe::custom_model`](crate::Recipe::custom_model).

mod design;
mod expansion;
mod prior;
mod sampled;
mod secant;
mod shape;

use std::sync::LazyLock;

pub use poised_interp::{Interpolation, Metric, PointSet};
use poised_policy::geometry::Standard;
use poised_policy::{Geometry, Placement};
pub use poised_subproblem::Quadratics;

pub use self::design::ModelKind;
pub use self::expansion::Expansion;
pub use self::secant::SecantKind;
use crate::BoxError;
pub use crate::domain::{Enclosure, Walls};
pub use crate::evaluator::Sample;
pub use crate::layout::Layout;

/// The points that a model needs before its first fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FirstSample {
    /// The center alone.
    Center,
    /// The center, and a point in each of n independent directions.
    OneSided,
    /// The points of `OneSided`, and one on the opposite side in each direction.
    TwoSided,
}

/// The samples from which a model is built.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Start<'a> {
    /// The center, then the rest of the first sample, then any earlier evaluations nearby.
    pub samples: &'a [Sample],
    /// The meaning of their outputs.
    pub layout: &'a Layout,
    /// Whether the outputs carry noise, so that the model should regress if it can.
    pub noisy: bool,
}

/// A new sample for a model to learn from.
#[non_exhaustive]
pub struct Offer<'a> {
    /// The sample.
    pub sample: &'a Sample,
    /// The center from which the sample's step was taken.
    pub center: &'a Sample,
    /// Whether the sample becomes the center.
    pub accepted: bool,
    /// The trust region's radius.
    pub radius: f64,
    /// The policy that picks which point of a full set leaves.
    pub geometry: &'a mut dyn Geometry,
}

/// Where a model is to be fitted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Focus<'a> {
    /// The point about which to expand.
    pub center: &'a Sample,
    /// The trust region's radius.
    pub radius: f64,
    /// Each output's weight in the Lagrangian, as of the last step. Missing entries are zero.
    pub multipliers: &'a [f64],
}

/// A *flaw* is a defect in the geometry of a model's point set: a reason why the set does not meet
/// the geometry policy's [`Standard`]. The search repairs it with a geometry-improving evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The point with this index is too far away, or its Lagrange function is too large.
    Point(usize),
    /// There are too few points nearby. The search evaluates one where
    /// [`variance`](Model::variance) is large, and offers it to the model.
    Missing,
}

/// Approximates each output near the center, from the samples that a search gives it.
///
/// Only the first four methods are required. The others are optional capabilities, which the search
/// and some steps use if a model has them.
pub trait Model: Send {
    /// Rebuilds the model from these samples, dropping all earlier points.
    ///
    /// # Errors
    /// If the samples determine no model. The run then stalls.
    fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError>;

    /// Learns from a successful evaluation, and says whether its point was kept.
    fn admit(&mut self, offer: Offer<'_>) -> Placement;

    /// Brings the [`expansion`](Self::expansion) up to date. It is called often, also when nothing
    /// has changed.
    ///
    /// # Errors
    /// If the samples determine no model. The search then rebuilds it from new ones.
    fn fit(&mut self, focus: &Focus<'_>) -> Result<(), BoxError>;

    /// The outputs' models as of the last fit, for steps in the [`metric`](Self::metric).
    fn expansion(&self) -> Expansion<'_>;

    /// The coordinates in which the trust region is a ball. By default it is the Euclidean metric.
    fn metric(&self) -> &Metric {
        static IDENTITY: LazyLock<Metric> = LazyLock::new(Metric::identity);
        &IDENTITY
    }

    /// The points that [`restart`](Self::restart) needs to build the model.
    fn first_sample(&self) -> FirstSample {
        FirstSample::OneSided
    }

    /// Whether it takes its gradient from the samples. That gradient is then trusted, and a sample
    /// without one counts as failed.
    fn needs_gradient(&self) -> bool {
        false
    }

    /// The most samples that the model can hold. No batch of evaluations is larger.
    fn capacity(&self) -> usize {
        usize::MAX
    }

    /// The fewest [`points`](Self::points) on which a step may be taken.
    fn least_points(&self) -> usize {
        1
    }

    /// The model's point set, with the outputs. If there is one, the search can move its center to
    /// the best point, and uses the points to steer round failed evaluations.
    fn points(&self) -> Option<&PointSet> {
        None
    }

    /// Called when the center moves to the point with this index among the
    /// [`points`](Self::points).
    fn move_center(&mut self, _index: usize) {}

    /// Replaces the observed outputs at one of the [`points`](Self::points) by the last fit's
    /// estimate of their noise-free values.
    fn smooth(&self, _index: usize, _outputs: &mut Vec<f64>) {}

    /// The standard deviation of the noise in the Lagrangian, if it has an estimate.
    fn noise(&self) -> Option<f64> {
        None
    }

    /// The radius below which that noise hides the function's curvature.
    fn noise_floor(&self) -> Option<f64> {
        None
    }

    /// The factorized set behind its [`points`](Self::points), from which a step can take Lagrange
    /// polynomials.
    fn interpolation(&self) -> Option<&Interpolation> {
        None
    }

    /// The worst [`Flaw`] of the point set in a region of this radius, or none if the set meets the
    /// standard. A model that never reports one is always trusted, so every poor step shrinks the
    /// region.
    fn flaw(&mut self, _standard: Standard, _radius: f64, _within: Enclosure<'_>) -> Option<Flaw> {
        None
    }

    /// Writes a displacement from the center, of at most `radius` in the metric, to a good
    /// replacement for the point of a [`Flaw::Point`]. `displacement` is zero on entry; leave it so
    /// if there is no replacement.
    fn find_replacement(
        &mut self,
        _index: usize,
        _radius: f64,
        _within: Enclosure<'_>,
        _displacement: &mut [f64],
    ) {
    }

    /// Puts a sample in the place of the point of a [`Flaw::Point`], and says whether it could.
    fn replace(&mut self, _index: usize, _sample: &Sample) -> bool {
        false
    }

    /// Drops the point of a [`Flaw::Point`] with no replacement, and says whether it could.
    fn discard(&mut self, _index: usize) -> bool {
        false
    }

    /// The uncertainty of the model's prediction at a point, in any unit. Geometry-improving points
    /// are placed where it is large.
    fn variance(&mut self, _point: &[f64]) -> f64 {
        1.0
    }
}

impl ModelKind {
    /// A new model of this kind, for a [`Model`] of your own to build on.
    pub fn build(self) -> Box<dyn Model> {
        Box::new(sampled::Sampled::new(self))
    }
}

impl SecantKind {
    pub(crate) fn build(self, dimension: usize) -> Box<dyn Model> {
        Box::new(secant::Secant::new(self, dimension))
    }
}
