use poised_linalg::{Matrix, View, vector};

/// Models `qᵢ(s) = valueᵢ + gᵢ · s + ½ sᵀ Hᵢ s` of several outputs. Linear models store no
/// Hessians.
///
/// Like a slice, it panics on an output out of range or a step of the wrong length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Quadratics {
    values: Vec<f64>,
    gradients: Matrix,
    /// One Hessian in each row, or no rows.
    hessians: Matrix,
}

impl Quadratics {
    /// Quadratic models that are zero everywhere.
    pub fn zeros(outputs: usize, dimension: usize) -> Self {
        let mut models = Self::default();
        models.reset(outputs, dimension);
        models
    }

    /// Becomes quadratic models that are zero everywhere, keeping the storage.
    pub fn reset(&mut self, outputs: usize, dimension: usize) {
        self.reset_linear(outputs, dimension);
        self.hessians.reset(outputs, dimension * dimension);
    }

    /// Becomes linear models that are zero everywhere, keeping the storage.
    pub fn reset_linear(&mut self, outputs: usize, dimension: usize) {
        vector::reset(&mut self.values, outputs);
        self.gradients.reset(outputs, dimension);
        self.hessians.reset(0, dimension * dimension);
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.values.len()
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.gradients.cols()
    }

    /// Whether the models have no Hessians.
    pub fn is_linear(&self) -> bool {
        self.hessians.rows() == 0
    }

    /// The values at `s = 0`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values at `s = 0`, to be changed.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The gradients at `s = 0`, one in each row.
    pub fn gradients(&self) -> &Matrix {
        &self.gradients
    }

    /// One gradient at `s = 0`, to be changed.
    pub fn gradient_mut(&mut self, output: usize) -> &mut [f64] {
        self.gradients.row_mut(output)
    }

    /// One Hessian, or none if the models are linear.
    pub fn hessian(&self, output: usize) -> Option<View<'_>> {
        let n = self.dimension();
        (!self.is_linear()).then(|| View::new(self.hessians.row(output), n, n))
    }

    /// The entries of one Hessian, to be changed and kept symmetric. Linear models become
    /// quadratic.
    pub fn hessian_mut(&mut self, output: usize) -> &mut [f64] {
        if self.is_linear() {
            self.hessians.reset(self.outputs(), self.hessians.cols());
        }
        self.hessians.row_mut(output)
    }

    /// `qᵢ(step) − qᵢ(0)` of one output.
    pub fn change(&self, output: usize, step: &[f64]) -> f64 {
        let slope = vector::dot(self.gradients.row(output), step);
        if self.is_linear() || step.is_empty() {
            return slope;
        }
        let rows = self.hessians.row(output).chunks_exact(step.len());
        slope + 0.5 * rows.zip(step).map(|(row, s)| s * vector::dot(row, step)).sum::<f64>()
    }

    /// `changes[i] = qᵢ(step) − qᵢ(0)`, and row `i` of `slopes` becomes `∇qᵢ(step)`.
    pub fn linearize(&self, step: &[f64], changes: &mut Vec<f64>, slopes: &mut Matrix) {
        let (m, n) = (self.outputs(), self.dimension());
        slopes.reset(m, n);
        if !self.is_linear() {
            View::new(self.hessians.as_slice(), m * n, n).mul_vec(step, slopes.as_mut_slice());
        }
        let change = |(g, bend)| vector::dot(g, step) + 0.5 * vector::dot(bend, step);
        vector::collect(changes, self.gradients.iter_rows().zip(slopes.iter_rows()).map(change));
        vector::add_scaled(slopes.as_mut_slice(), 1.0, self.gradients.as_slice());
    }

    /// A bound on one output's change within the radius; not finite unless its model is.
    pub(crate) fn reach(&self, output: usize, radius: f64) -> f64 {
        let bend = if self.is_linear() { 0.0 } else { vector::norm(self.hessians.row(output)) };
        radius * (vector::norm(self.gradients.row(output)) + 0.5 * radius * bend)
    }

    /// `sum = Σ weights[i] · Hᵢ`.
    pub fn weighted_hessian(&self, weights: &[f64], sum: &mut Matrix) {
        sum.reset(self.dimension(), self.dimension());
        for (hessian, weight) in self.hessians.iter_rows().zip(weights).filter(|(_, w)| **w != 0.0)
        {
            vector::add_scaled(sum.as_mut_slice(), *weight, hessian);
        }
    }
}
