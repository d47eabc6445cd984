//! A quasi-Newton model, from the user's gradients.

use poised_linalg::{Bfgs, LimitedBfgs, SecantOperator, vector};
use poised_policy::Placement;
use poised_subproblem::Quadratics;

use super::{Expansion, FirstSample, Focus, Model, Offer, Start};
use crate::BoxError;
use crate::domain::MOST_DENSE;
use crate::evaluator::Sample;

/// Above this many variables, limited-memory BFGS replaces the dense matrix.
const DENSE_LIMIT: usize = 300;
/// The steps that limited-memory BFGS keeps.
const MEMORY: usize = 8;

/// The modified update shifts the curvature by `min(‖g‖, MOST_SHIFT · |s·y| / s·s)`. The cap is
/// needed because far from a minimizer `‖g‖` can be many times the observed curvature.
const MOST_SHIFT: f64 = 1e-4;

/// How a run with a gradient updates its model's Hessian. Above 300 variables, or 1000 for
/// `PrintedModified`, it keeps only the last few steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecantKind {
    /// BFGS, damped where the curvature is not positive.
    Bfgs,
    /// The modified BFGS of Wang, Ding and Qu (2020). For a step `s` and a change `y` of the
    /// gradient, it adds `‖g‖` to the observed curvature `s·y / s·s`, but at most 1e-4 of that
    /// curvature's size.
    Modified,
    /// That update as the paper prints it: it starts from the unscaled identity, adds all of `‖g‖`,
    /// and learns only from accepted steps with positive curvature.
    PrintedModified,
}

pub(super) struct Secant {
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
        let is_printed = kind == SecantKind::PrintedModified;
        let most = if is_printed { MOST_DENSE } else { DENSE_LIMIT };
        let mut hessian: Box<dyn SecantOperator + Send + Sync> =
            if n <= most { Box::new(Bfgs::new(n)) } else { Box::new(LimitedBfgs::new(n, MEMORY)) };
        if is_printed {
            // Setting the scale stops the first update from rescaling the identity.
            let restarted = hessian.restart(1.0);
            debug_assert!(restarted.is_ok(), "1 is a valid scale");
        }
        Self { kind, linear, hessian, step: Vec::new(), change: Vec::new() }
    }

    /// Updates the Hessian by the present step and change, from a center with this gradient.
    fn learn(&mut self, gradient: &[f64], accepted: bool) {
        let (step, change) = (&self.step, &self.change);
        let curvature = vector::dot(step, change) / vector::dot(step, step);
        let shift = match self.kind {
            SecantKind::Bfgs => None,
            SecantKind::Modified => Some(vector::norm(gradient).min(MOST_SHIFT * curvature.abs())),
            SecantKind::PrintedModified if accepted && curvature > 0.0 => {
                Some(vector::norm(gradient))
            }
            SecantKind::PrintedModified => return,
        };
        // An update that is refused leaves the Hessian as it was.
        let _ = self.hessian.update(step, change, shift);
    }

    fn center_on(&mut self, center: &Sample) {
        self.linear.values_mut()[0] = center.outputs[0];
        self.linear
            .gradient_mut(0)
            .iter_mut()
            .zip(&center.gradient)
            .for_each(|(entry, g)| *entry = *g);
    }
}

impl Model for Secant {
    /// The Hessian is kept, since it does not depend on a point set.
    fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError> {
        self.center_on(&start.samples[0]);
        Ok(())
    }

    fn fit(&mut self, _: &Focus<'_>) -> Result<(), BoxError> {
        Ok(())
    }

    fn expansion(&self) -> Expansion<'_> {
        Expansion::with_hessian(&self.linear, &*self.hessian)
    }

    fn first_sample(&self) -> FirstSample {
        FirstSample::Center
    }

    fn needs_gradient(&self) -> bool {
        true
    }

    fn capacity(&self) -> usize {
        1
    }

    /// Rejected steps update the Hessian too, since they show curvature just as well.
    fn admit(&mut self, Offer { sample: new, center, accepted, .. }: Offer<'_>) -> Placement {
        vector::collect(
            &mut self.step,
            new.point.iter().zip(&center.point).map(|(new, old)| new - old),
        );
        vector::collect(
            &mut self.change,
            new.gradient.iter().zip(&center.gradient).map(|(new, old)| new - old),
        );
        self.learn(&center.gradient, accepted);
        if accepted {
            self.center_on(new);
        }
        Placement::Discarded
    }
}
