use poised_linalg::{Matrix, vector};

use crate::{Kernel, Metric};

/// The coordinates `z = M (y − origin) / unit` and the kernel, both frozen between factorizations.
///
/// The kernel's trace and diagonal terms are the dot product of two points' *features*: the squares
/// `(axisᵢ · z)²`, then `‖z‖²`, each times the root of half its weight.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) kernel: Kernel,
    pub(crate) metric: Metric,
    pub(crate) unit: f64,
    origin: Vec<f64>,
    /// The variables' own directions, as unit rows; empty if they are the coordinate axes.
    pub(crate) axes: Matrix,
    offset: Vec<f64>,
}

impl Frame {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            metric: Metric::identity(),
            unit: 1.0,
            origin: Vec::new(),
            axes: Matrix::default(),
            offset: Vec::new(),
        }
    }

    pub(crate) fn freeze(&mut self, origin: &[f64], unit: f64, metric: &Metric, kernel: Kernel) {
        vector::assign(&mut self.origin, origin);
        (self.unit, self.kernel) = (unit, kernel);
        self.metric.assign(metric);
        self.axes.reset(0, origin.len());
        for row in metric
            .inverse()
            .filter(|_| kernel.has_features())
            .into_iter()
            .flat_map(Matrix::iter_rows)
        {
            vector::add_scaled(self.axes.push_zero_row(), vector::norm(row).recip(), row);
        }
    }

    pub(crate) fn feature_count(&self) -> usize {
        if self.kernel.has_features() { self.origin.len() + 1 } else { 0 }
    }

    /// The factors of the diagonal's features and of the trace's.
    pub(crate) fn feature_scales(&self) -> (f64, f64) {
        ((0.5 * self.kernel.diagonal).sqrt(), (0.5 * self.kernel.trace).sqrt())
    }

    /// Writes a point's coordinates and features.
    pub(crate) fn locate(&mut self, point: &[f64], z: &mut [f64], features: &mut [f64]) {
        vector::collect(
            &mut self.offset,
            point.iter().zip(&self.origin).map(|(y, origin)| (y - origin) / self.unit),
        );
        self.metric.to_step(&self.offset, z);
        let Some((trace, squares)) = features.split_last_mut() else { return };
        let (diagonal_scale, trace_scale) = self.feature_scales();
        *trace = trace_scale * vector::dot(z, z);
        if self.axes.rows() == 0 {
            squares.copy_from_slice(z);
        } else {
            self.axes.mul_vec(z, squares);
        }
        squares.iter_mut().for_each(|entry| *entry = diagonal_scale * entry.powi(2));
    }
}
