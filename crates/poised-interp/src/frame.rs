use poised_linalg::{Matrix, vector};

use crate::error::{InterpError, require};
use crate::{Kernel, Metric};

/// The coordinates `z = M (y − origin) / unit` and the kernel, both frozen between factorizations.
///
/// The kernel's trace and diagonal terms are the dot product of two points' *features*: the squares
/// `(axisᵢ · z)²` if the diagonal has weight, then `‖z‖²`, each times the root of half its weight.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) kernel: Kernel,
    pub(crate) metric: Metric,
    pub(crate) unit: f64,
    origin: Vec<f64>,
    /// The variables' own directions, as unit rows; empty if they are the coordinate axes.
    pub(crate) axes: Matrix,
    offset: Vec<f64>,
    /// The same for many points, and the transpose of the map that they are put through.
    offsets: Matrix,
    map: Matrix,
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
            offsets: Matrix::default(),
            map: Matrix::default(),
        }
    }

    pub(crate) fn freeze(&mut self, origin: &[f64], unit: f64, metric: &Metric, kernel: Kernel) {
        vector::assign(&mut self.origin, origin);
        (self.unit, self.kernel) = (unit, kernel);
        self.metric.assign(metric);
        self.axes.reset(0, origin.len());
        for row in metric
            .inverse()
            .filter(|_| kernel.diagonal > 0.0)
            .into_iter()
            .flat_map(Matrix::iter_rows)
        {
            vector::add_scaled(self.axes.push_zero_row(), vector::norm(row).recip(), row);
        }
    }

    /// Checks that an interpolant's Hessian is a sum of the points' outer products and a diagonal.
    #[inline]
    pub(crate) fn check_plain(&self) -> Result<(), InterpError> {
        let Kernel { quadratic, cubic, quartic, ridge, .. } = self.kernel;
        let is_plain =
            quadratic == 1.0 && cubic + quartic + ridge == 0.0 && self.metric.is_identity();
        require(
            is_plain,
            "the factorization",
            "of a quadratic kernel with no ridge, in the identity metric",
        )
    }

    pub(crate) fn feature_count(&self) -> usize {
        if self.kernel.diagonal > 0.0 {
            self.origin.len() + 1
        } else {
            usize::from(self.kernel.has_features())
        }
    }

    /// The factors of the diagonal's features and of the trace's.
    pub(crate) fn feature_scales(&self) -> (f64, f64) {
        ((0.5 * self.kernel.diagonal).sqrt(), (0.5 * self.kernel.trace).sqrt())
    }

    /// Writes a point's coordinates and features.
    pub(crate) fn locate(&mut self, point: &[f64], z: &mut [f64], features: &mut [f64]) {
        if self.metric.is_identity() {
            write_offset(point, &self.origin, self.unit, z);
        } else {
            self.offset.resize(point.len(), 0.0);
            write_offset(point, &self.origin, self.unit, &mut self.offset);
            self.metric.to_step(&self.offset, z);
        }
        if self.axes.rows() > 0 {
            self.axes.mul_vec(z, &mut features[..z.len()]);
        }
        self.finish_features(z, features);
    }

    /// The same for each row of `points`, by products of matrices.
    pub(crate) fn locate_all(
        &mut self,
        points: &Matrix,
        local: &mut Matrix,
        features: &mut Matrix,
    ) {
        let (p, n) = (points.rows(), points.cols());
        let offsets = if self.metric.is_identity() { &mut *local } else { &mut self.offsets };
        offsets.reshape(p, n);
        (0..p)
            .for_each(|j| write_offset(points.row(j), &self.origin, self.unit, offsets.row_mut(j)));
        if let Some(forward) = self.metric.forward() {
            self.map.assign(forward.view().t());
            local.assign_product(self.offsets.view(), self.map.view());
        }
        features.reset(p, self.feature_count());
        if self.axes.rows() > 0 {
            self.map.assign(self.axes.view().t());
            features.view_mut().block(0..p, 0..n).add_product(1.0, local.view(), self.map.view());
        }
        (0..p).for_each(|j| self.finish_features(local.row(j), features.row_mut(j)));
    }

    /// Writes the gradient of each feature at `z`, one in each row.
    pub(crate) fn feature_gradients(&self, z: &[f64], gradients: &mut Matrix) {
        let (diagonal_scale, trace_scale) = self.feature_scales();
        gradients.reset(self.feature_count(), z.len());
        let Some(last) = self.feature_count().checked_sub(1) else { return };
        vector::add_scaled(gradients.row_mut(last), 2.0 * trace_scale, z);
        for i in 0..last {
            if self.axes.rows() == 0 {
                gradients[(i, i)] = 2.0 * diagonal_scale * z[i];
            } else {
                let factor = 2.0 * diagonal_scale * vector::dot(self.axes.row(i), z);
                vector::add_scaled(gradients.row_mut(i), factor, self.axes.row(i));
            }
        }
    }

    /// If there are `axes`, the features must hold the point's components along them.
    #[inline]
    fn finish_features(&self, z: &[f64], features: &mut [f64]) {
        let Some((trace, squares)) = features.split_last_mut() else { return };
        let (diagonal_scale, trace_scale) = self.feature_scales();
        *trace = trace_scale * vector::dot(z, z);
        if self.axes.rows() == 0 {
            squares.iter_mut().zip(z).for_each(|(entry, z)| *entry = diagonal_scale * (z * z));
        } else {
            squares.iter_mut().for_each(|entry| *entry = diagonal_scale * entry.powi(2));
        }
    }
}

#[inline]
fn write_offset(point: &[f64], origin: &[f64], unit: f64, offset: &mut [f64]) {
    let scale = unit.recip();
    for ((offset, y), origin) in offset.iter_mut().zip(point).zip(origin) {
        *offset = (y - origin) * scale;
    }
}
