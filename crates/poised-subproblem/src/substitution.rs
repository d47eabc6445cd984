//! A model in the variables that make its region a ball.

use poised_linalg::{Matrix, View, vector};

use crate::arguments::check_shapes;
use crate::error::StepError;

/// The model as a function of `y`, where `s = W y`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution {
    pub(crate) gradient: Vec<f64>,
    pub(crate) hessian: Matrix,
    /// Room for `y`.
    pub(crate) step: Vec<f64>,
    product: Matrix,
}

impl Substitution {
    /// Forms `Wᵀg` and `WᵀHW`, where `map` is `W`.
    pub(crate) fn load(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        map: View<'_>,
        step: &[f64],
    ) -> Result<(), StepError> {
        let n = gradient.len();
        check_shapes(n, hessian, step)?;
        vector::reset(&mut self.step, n);
        vector::reset(&mut self.gradient, n);
        map.t().mul_vec(gradient, &mut self.gradient);
        self.product.assign_product(hessian, map);
        self.hessian.reset(n, n);
        self.hessian.view_mut().add_symmetric_product(1.0, map.t(), self.product.view());
        Ok(())
    }
}
