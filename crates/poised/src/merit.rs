//! The one number by which a search compares points.

use poised_subproblem::{Quadratics, StructuredModel};

use crate::layout::Layout;

/// `objective + penalty · violation`, of outputs that have been divided by their units.
#[derive(Clone, Debug)]
pub(crate) struct Merit {
    layout: Layout,
    penalty: f64,
    /// The size of the noise or coarse rounding that is known to be in it.
    noise: f64,
}

impl Merit {
    pub(crate) fn new(layout: Layout, penalty: f64) -> Self {
        Self { layout, penalty, noise: 0.0 }
    }

    pub(crate) fn noise(&self) -> f64 {
        self.noise
    }

    pub(crate) fn set_noise(&mut self, noise: f64) {
        self.noise = noise;
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Takes a policy's penalty if it is positive and finite, and says whether it was.
    pub(crate) fn set_penalty(&mut self, penalty: f64) -> bool {
        let is_usable = penalty > 0.0 && penalty.is_finite();
        if is_usable {
            self.penalty = penalty;
        }
        is_usable
    }

    #[inline]
    pub(crate) fn value(&self, outputs: &[f64]) -> f64 {
        let objective = self.layout.objective(outputs);
        if self.layout.ranges.is_empty() {
            objective
        } else {
            objective + self.penalty * self.layout.violation(outputs)
        }
    }

    /// The models, with the meaning of each output.
    pub(crate) fn structure<'a>(&'a self, models: &'a Quadratics) -> StructuredModel<'a> {
        StructuredModel::new(models)
            .smooth(self.layout.smooth)
            .outer(self.layout.outer.as_ref())
            .ranges(&self.layout.ranges)
    }
}
