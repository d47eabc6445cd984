use poised_linalg::{SymmetricOperator, View, vector};
use poised_subproblem::Quadratics;

/// The quadratic model of each output, as a function of a step from the center. As a
/// [`SymmetricOperator`] it multiplies by the first output's Hessian.
#[derive(Clone, Copy)]
pub struct Expansion<'a> {
    quadratics: &'a Quadratics,
    /// The first output's Hessian, if it is known only by its products.
    implicit: Option<&'a dyn SymmetricOperator>,
}

impl<'a> Expansion<'a> {
    /// From one quadratic for each output.
    pub fn new(quadratics: &'a Quadratics) -> Self {
        Self { quadratics, implicit: None }
    }

    /// From the `linear` model of the only output, and a Hessian that is known by its products.
    pub fn with_hessian(linear: &'a Quadratics, hessian: &'a dyn SymmetricOperator) -> Self {
        Self { quadratics: linear, implicit: Some(hessian) }
    }

    /// The quadratics. They do not include a Hessian that is known only by its products.
    pub fn quadratics(self) -> &'a Quadratics {
        self.quadratics
    }

    /// The first output's gradient.
    pub fn gradient(self) -> &'a [f64] {
        self.quadratics.gradients().row(0)
    }

    /// Writes each output's value after a step.
    pub fn predict(self, step: &[f64], outputs: &mut Vec<f64>) {
        let mut bend = 0.0;
        if let Some(hessian) = self.implicit {
            vector::reset(outputs, step.len());
            hessian.apply(step, outputs);
            bend = 0.5 * vector::dot(outputs, step);
        }
        let value = |(i, value): (usize, &f64)| value + self.quadratics.change(i, step) + bend;
        vector::collect(outputs, self.quadratics.values().iter().enumerate().map(value));
    }

    /// Whether no output has a Hessian.
    pub fn is_linear(self) -> bool {
        self.implicit.is_none() && self.quadratics.is_linear()
    }
}

impl SymmetricOperator for Expansion<'_> {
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
