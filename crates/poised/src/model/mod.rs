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

/// The points that a model wants before its first fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FirstSample {
    /// The center alone.
    Center,
    /// The center, and a point in each of n independent directions.
    OneSided,
    /// Those, and a point on the other side in each direction.
    TwoSided,
}

/// What a model starts from.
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
    /// The center before it.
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
    /// Each output's weight in the Lagrangian, by the last step. Missing entries are zero.
    pub multipliers: &'a [f64],
}

/// What keeps a model from being trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The point with this index is too far away, or its Lagrange function is too large.
    Point(usize),
    /// There are too few points nearby. The search offers one where
    /// [`variance`](Model::variance) is large.
    Missing,
}

/// Approximates each output near the center, from the samples that a search gives it.
///
/// The first four methods are all that a model must have. The others are capabilities that the
/// search and some steps use where they find them.
pub trait Model: Send {
    /// Forgets everything, and takes these samples.
    ///
    /// # Errors
    /// If no model can be made of them. The run then stalls.
    fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError>;

    /// Learns from a successful evaluation, and says whether its point was kept.
    fn admit(&mut self, offer: Offer<'_>) -> Placement;

    /// Brings the [`expansion`](Self::expansion) up to date. It is called often, also when nothing
    /// has changed.
    ///
    /// # Errors
    /// If the samples determine no model. The search then restarts it on new ones.
    fn fit(&mut self, focus: &Focus<'_>) -> Result<(), BoxError>;

    /// The outputs' models as of the last fit, for steps in the [`metric`](Self::metric).
    fn expansion(&self) -> Expansion<'_>;

    /// The coordinates in which the trust region is a ball. By default it is the Euclidean metric.
    fn metric(&self) -> &Metric {
        static IDENTITY: LazyLock<Metric> = LazyLock::new(Metric::identity);
        &IDENTITY
    }

    /// The points that it wants for a [`restart`](Self::restart).
    fn first_sample(&self) -> FirstSample {
        FirstSample::OneSided
    }

    /// Whether it takes its gradient from the samples. That gradient is then trusted, and a sample
    /// without one counts as failed.
    fn needs_gradient(&self) -> bool {
        false
    }

    /// The most samples that it can use at once. A round of evaluations is no larger.
    fn capacity(&self) -> usize {
        usize::MAX
    }

    /// The fewest [`points`](Self::points) on which a step may be taken.
    fn least_points(&self) -> usize {
        1
    }

    /// The points that it keeps, with their outputs. The search then moves its center to the best of
    /// them, and uses them to steer round failures.
    fn points(&self) -> Option<&PointSet> {
        None
    }

    /// Hears that the center has moved to one of its [`points`](Self::points).
    fn move_center(&mut self, _index: usize) {}

    /// Replaces the outputs seen at one of its [`points`](Self::points) by what the last fit makes
    /// of them without the noise.
    fn smooth(&self, _index: usize, _outputs: &mut Vec<f64>) {}

    /// The standard deviation of the noise in the Lagrangian, if it has an estimate.
    fn noise(&self) -> Option<f64> {
        None
    }

    /// The radius below which that noise hides the curvature.
    fn noise_floor(&self) -> Option<f64> {
        None
    }

    /// The factorized set behind its [`points`](Self::points), from which a step can take Lagrange
    /// polynomials.
    fn interpolation(&self) -> Option<&Interpolation> {
        None
    }

    /// Its worst departure from the geometry policy's standard, in a region of this radius. A model
    /// that never has one is always trusted, so every poor step shrinks the region.
    fn flaw(&mut self, _standard: Standard, _radius: f64, _within: Enclosure<'_>) -> Option<Flaw> {
        None
    }

    /// Writes a displacement from the center, of at most `radius` in the metric, to a good
    /// replacement for the point of a [`Flaw::Point`]. It starts as zero, which means none.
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

    /// How little it knows of a point, in any unit. Points that only serve to improve the model go
    /// where this is large.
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
