//! Where the model comes from: interpolation, or the user's gradients.

mod design;
mod prior;
mod sampled;
mod secant;
mod shape;

use poised_interp::{InterpError, Metric, PointSet};
use poised_linalg::{SymmetricOperator, View, vector};
use poised_policy::{Geometry, Placement};
use poised_subproblem::Quadratics;

pub use self::design::ModelKind;
pub(crate) use self::sampled::{Flaw, Sampled};
use self::secant::Secant;
pub use self::secant::SecantKind;
use crate::engine::Sample;
use crate::problem::{Layout, Problem};
use crate::{Recipe, Settings};

pub(crate) enum Source {
    Sampled(Box<Sampled>),
    Secant(Box<Secant>),
}

/// The models at the center, as functions of a step. As an operator, it is the first output's
/// Hessian.
#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub(crate) quadratics: &'a Quadratics,
    /// The first output's Hessian, where the quadratics do not hold it.
    implicit: Option<&'a dyn SymmetricOperator>,
}

impl<'a> Model<'a> {
    /// The first output's gradient.
    pub(crate) fn gradient(self) -> &'a [f64] {
        self.quadratics.gradients().row(0)
    }

    /// Writes each output's value after a step.
    pub(crate) fn predict(self, step: &[f64], outputs: &mut Vec<f64>) {
        let mut bend = 0.0;
        if let Some(hessian) = self.implicit {
            vector::reset(outputs, step.len());
            hessian.apply(step, outputs);
            bend = 0.5 * vector::dot(outputs, step);
        }
        let value = |(i, value): (usize, &f64)| value + self.quadratics.change(i, step) + bend;
        vector::collect(outputs, self.quadratics.values().iter().enumerate().map(value));
    }

    pub(crate) fn is_linear(self) -> bool {
        self.implicit.is_none() && self.quadratics.is_linear()
    }
}

impl SymmetricOperator for Model<'_> {
    fn dimension(&self) -> usize {
        self.quadratics.dimension()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        match (self.implicit, self.quadratics.hessian(0)) {
            (Some(hessian), _) => hessian.apply(x, out),
            (None, Some(hessian)) => hessian.mul_vec(x, out),
            (None, None) => out.fill(0.0),
        }
    }

    fn as_dense(&self) -> Option<View<'_>> {
        self.implicit.map_or(self.quadratics.hessian(0), SymmetricOperator::as_dense)
    }
}

impl Source {
    pub(crate) fn new(recipe: &Recipe, problem: &Problem, settings: &Settings, n: usize) -> Self {
        if problem.uses_gradient() {
            Self::Secant(Box::new(Secant::new(recipe.secant, n)))
        } else {
            Self::Sampled(Box::new(Sampled::new(recipe.model, settings.noisy)))
        }
    }

    pub(crate) fn sampled(&self) -> Option<&Sampled> {
        if let Self::Sampled(sampled) = self { Some(sampled) } else { None }
    }

    pub(crate) fn sampled_mut(&mut self) -> Option<&mut Sampled> {
        if let Self::Sampled(sampled) = self { Some(sampled) } else { None }
    }

    /// The points that the models interpolate, if they do.
    pub(crate) fn set(&self) -> Option<&PointSet> {
        self.sampled()?.set()
    }

    /// The fewest points on which a step is taken.
    pub(crate) fn least_points(&self) -> usize {
        self.sampled().map_or(1, Sampled::least_points)
    }

    /// Whether a successful evaluation has all that this source needs.
    pub(crate) fn can_use(&self, sample: &Sample) -> bool {
        self.sampled().is_some() || !sample.gradient.is_empty()
    }

    /// Starts again from these samples, the center first.
    pub(crate) fn restart(
        &mut self,
        samples: &[Sample],
        layout: &Layout,
    ) -> Result<(), InterpError> {
        match self {
            Self::Sampled(sampled) => sampled.restart(samples, layout),
            Self::Secant(secant) => {
                secant.center_on(&samples[0]);
                Ok(())
            }
        }
    }

    /// Brings the model up to date, and says whether there is one. `weights` make the Lagrangian of
    /// the outputs.
    pub(crate) fn fit(&mut self, radius: f64, weights: &[f64]) -> bool {
        self.sampled_mut().is_none_or(|sampled| sampled.fit(radius, weights).is_ok())
    }

    pub(crate) fn model(&self) -> Model<'_> {
        match self {
            Self::Sampled(sampled) => sampled.model(),
            Self::Secant(secant) => secant.model(),
        }
    }

    pub(crate) fn metric(&self) -> &Metric {
        match self {
            Self::Sampled(sampled) => sampled.metric(),
            Self::Secant(secant) => &secant.metric,
        }
    }

    /// Learns from a new sample, which becomes the center if it is `accepted`.
    pub(crate) fn admit(
        &mut self,
        center: &Sample,
        new: &Sample,
        accepted: bool,
        radius: f64,
        geometry: &mut dyn Geometry,
    ) -> Placement {
        match self {
            Self::Sampled(sampled) => sampled.admit(new, accepted, radius, geometry),
            Self::Secant(secant) => {
                secant.admit(center, new, accepted);
                Placement::Discarded
            }
        }
    }
}
