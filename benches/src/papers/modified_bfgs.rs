//! The update of `adaptive-filter`, with its two main improvements made optional.

use poised::BoxError;
use poised::model::{Expansion, FirstSample, Focus, Model, Offer, Quadratics, Start};
use poised_linalg::{Bfgs, SecantOperator, vector};
use poised_policy::Placement;

/// The preset adds at most this share of the curvature that a step saw.
const CAP: f64 = 1e-4;

/// With both improvements it is `SecantKind::Modified` for a dense Hessian.
pub(super) struct ModifiedBfgs {
    is_capped: bool,
    is_rescaled: bool,
    slope: Quadratics,
    hessian: Bfgs,
}

impl ModifiedBfgs {
    pub(super) fn new(is_capped: bool, is_rescaled: bool) -> Self {
        Self { is_capped, is_rescaled, slope: Quadratics::default(), hessian: Bfgs::new(0) }
    }
}

impl Model for ModifiedBfgs {
    fn restart(&mut self, start: &Start<'_>) -> Result<(), BoxError> {
        let n = start.samples[0].point().len();
        self.slope.reset_linear(1, n);
        self.hessian = Bfgs::new(n);
        if !self.is_rescaled {
            self.hessian.restart(1.0)?;
        }
        Ok(())
    }

    fn admit(&mut self, Offer { sample, center, .. }: Offer<'_>) -> Placement {
        let minus = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
        let step = minus(sample.point(), center.point());
        let change = minus(sample.gradient(), center.gradient());
        let curvature = vector::dot(&step, &change).abs() / vector::dot(&step, &step);
        let most = if self.is_capped { CAP * curvature } else { f64::INFINITY };
        // An update that is refused changes nothing.
        let _ =
            self.hessian.update(&step, &change, Some(vector::norm(center.gradient()).min(most)));
        Placement::Discarded
    }

    fn fit(&mut self, Focus { center, .. }: &Focus<'_>) -> Result<(), BoxError> {
        self.slope.values_mut().copy_from_slice(center.outputs());
        self.slope.gradient_mut(0).copy_from_slice(center.gradient());
        Ok(())
    }

    fn expansion(&self) -> Expansion<'_> {
        Expansion::with_hessian(&self.slope, &self.hessian)
    }

    fn needs_gradient(&self) -> bool {
        true
    }

    fn first_sample(&self) -> FirstSample {
        FirstSample::Center
    }
}
