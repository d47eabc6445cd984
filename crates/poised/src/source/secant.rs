//! A quasi-Newton model, from the user's gradients.

use poised_interp::Metric;
use poised_linalg::{Bfgs, LimitedBfgs, SecantOperator, vector};
use poised_subproblem::Quadratics;

use super::Model;
use crate::engine::Sample;

/// Above this many variables the Hessian has a limited memory, of this many steps.
const DENSE_LIMIT: usize = 300;
const MEMORY: usize = 8;

/// The modified update adds at most this share of the curvature that it saw. Far from a minimizer
/// the gradient's norm can be many times that curvature.
const MOST_SHIFT: f64 = 1e-4;

/// How a run with a gradient updates its model's Hessian. With hundreds of variables, either
/// keeps only the last few steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecantKind {
    /// BFGS, damped where the curvature is not positive.
    Bfgs,
    /// The modified BFGS of Wang, Ding and Qu (2020), which adds curvature in proportion to the
    /// gradient's norm.
    Modified,
}

pub(crate) struct Secant {
    pub(super) metric: Metric,
    kind: SecantKind,
    linear: Quadratics,
    hessian: Box<dyn SecantOperator + Send + Sync>,
    step: Vec<f64>,
    change: Vec<f64>,
}

impl Secant {
    pub(super) fn new(kind: SecantKind, n: usize) -> Self {
        let mut linear = Quadratics::default();
        linear.reset_linear(1, n);
        let hessian: Box<dyn SecantOperator + Send + Sync> = if n <= DENSE_LIMIT {
            Box::new(Bfgs::new(n))
        } else {
            Box::new(LimitedBfgs::new(n, MEMORY))
        };
        Self {
            metric: Metric::identity(),
            kind,
            linear,
            hessian,
            step: Vec::new(),
            change: Vec::new(),
        }
    }

    pub(super) fn center_on(&mut self, center: &Sample) {
        self.linear.values_mut()[0] = center.outputs[0];
        self.linear
            .gradient_mut(0)
            .iter_mut()
            .zip(&center.gradient)
            .for_each(|(entry, g)| *entry = *g);
    }

    pub(super) fn model(&self) -> Model<'_> {
        Model { quadratics: &self.linear, implicit: Some(&*self.hessian) }
    }

    /// A rejected point shows the curvature as well as an accepted one.
    pub(super) fn admit(&mut self, center: &Sample, new: &Sample, accepted: bool) {
        vector::collect(
            &mut self.step,
            new.point.iter().zip(&center.point).map(|(new, old)| new - old),
        );
        vector::collect(
            &mut self.change,
            new.gradient.iter().zip(&center.gradient).map(|(new, old)| new - old),
        );
        let (step, change) = (&self.step, &self.change);
        let shift = (self.kind == SecantKind::Modified).then(|| {
            let curvature = vector::dot(step, change).abs() / vector::dot(step, step);
            vector::norm(&center.gradient).min(MOST_SHIFT * curvature)
        });
        // An update that is refused leaves the Hessian as it was.
        let _ = self.hessian.update(step, change, shift);
        if accepted {
            self.center_on(new);
        }
    }
}
