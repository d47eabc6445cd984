//! From an interpolant's coefficients to its derivatives at the center.

use poised_linalg::{Matrix, ViewMut, vector};

use crate::Interpolation;

/// Expands `Σⱼ λⱼ k(z, zⱼ) + tail · (1, z)` to second order at the center `c`. With `dⱼ = c · zⱼ`,
/// the kernel's powers give the gradient `Σ λⱼ (dⱼ + 3 cubic dⱼ² + 4 quartic dⱼ³) zⱼ` and the
/// Hessian `Σ λⱼ (1 + 6 cubic dⱼ + 12 quartic dⱼ²) zⱼ zⱼᵀ`; its features add a constant Hessian.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expansion {
    weights: Vec<f64>,
    feature_weights: Vec<f64>,
    along_axes: Vec<f64>,
    along_trace: f64,
    scaled_rows: Matrix,
}

impl Expansion {
    /// Writes the gradient with respect to a step.
    pub(crate) fn gradient(
        &mut self,
        interpolation: &Interpolation,
        weights: &[f64],
        tail: &[f64],
        gradient: &mut [f64],
    ) {
        let (frame, center) =
            (&interpolation.frame, interpolation.local.row(interpolation.center()));
        let slope = |(weight, dot): (&f64, &f64)| weight * frame.kernel.slope(*dot);
        vector::collect(
            &mut self.weights,
            weights.iter().zip(&interpolation.bearings.dots).map(slope),
        );
        interpolation.local.mul_transposed_vec(&self.weights, gradient);
        vector::add_scaled(gradient, 1.0, &tail[1..]);
        if let Some(trace) = self.weigh_features(interpolation, weights) {
            vector::add_scaled(gradient, trace, center);
            for (i, weight) in self.along_axes.iter().enumerate() {
                if frame.axes.rows() == 0 {
                    gradient[i] += weight * center[i];
                } else {
                    vector::add_scaled(
                        gradient,
                        weight * vector::dot(frame.axes.row(i), center),
                        frame.axes.row(i),
                    );
                }
            }
        }
        vector::scale(gradient, frame.unit.recip());
    }

    /// Adds the Hessian with respect to a step.
    pub(crate) fn add_hessian(
        &mut self,
        interpolation: &Interpolation,
        weights: &[f64],
        hessian: &mut [f64],
    ) {
        let (frame, n) = (&interpolation.frame, interpolation.local.cols());
        let factor = frame.unit.powi(-2);
        let bend = |(weight, dot): (&f64, &f64)| weight * frame.kernel.curvature(*dot);
        vector::collect(
            &mut self.weights,
            weights.iter().zip(&interpolation.bearings.dots).map(bend),
        );
        add_weighted_squares(
            hessian,
            factor,
            &interpolation.local,
            &self.weights,
            &mut self.scaled_rows,
        );
        let Some(trace) = self.weigh_features(interpolation, weights) else { return };
        (0..n).for_each(|i| hessian[i * n + i] += factor * trace);
        if frame.axes.rows() == 0 {
            self.along_axes
                .iter()
                .enumerate()
                .for_each(|(i, bend)| hessian[i * n + i] += factor * bend);
        } else {
            add_weighted_squares(
                hessian,
                factor,
                &frame.axes,
                &self.along_axes,
                &mut self.scaled_rows,
            );
        }
    }

    /// In the identity metric, the features' part of the Hessian of the interpolant last expanded.
    /// It is diagonal, and empty if there are none.
    pub(crate) fn diagonal(&self, interpolation: &Interpolation) -> impl Iterator<Item = f64> {
        let factor = interpolation.frame.unit.powi(-2);
        let len =
            if interpolation.frame.kernel.has_features() { interpolation.local.cols() } else { 0 };
        (0..len).map(move |i| factor * (self.along_trace + self.along_axes.get(i).unwrap_or(&0.0)))
    }

    /// Leaves the features' curvature along each axis in `along_axes`, and returns that of the
    /// trace.
    fn weigh_features(&mut self, interpolation: &Interpolation, weights: &[f64]) -> Option<f64> {
        if !interpolation.frame.kernel.has_features() {
            return None;
        }
        let (diagonal_scale, trace_scale) = interpolation.frame.feature_scales();
        self.feature_weights.resize(interpolation.features.cols(), 0.0);
        interpolation.features.mul_transposed_vec(weights, &mut self.feature_weights);
        let (trace, squares) = self.feature_weights.split_last()?;
        vector::collect(
            &mut self.along_axes,
            squares.iter().map(|weight| 2.0 * diagonal_scale * weight),
        );
        self.along_trace = 2.0 * trace_scale * trace;
        Some(self.along_trace)
    }
}

/// `sum += factor · Σⱼ weightsⱼ rowⱼ rowⱼᵀ`.
pub(crate) fn add_weighted_squares(
    sum: &mut [f64],
    factor: f64,
    rows: &Matrix,
    weights: &[f64],
    work: &mut Matrix,
) {
    work.assign_weighted(rows, weights);
    ViewMut::new(sum, rows.cols(), rows.cols()).add_symmetric_product(
        factor,
        rows.view().t(),
        work.view(),
    );
}
