//! A model through scattered points, which need not span the space.
//!
//! Points of a lattice often share an entry, so that no interpolation set is poised. This model
//! gives its linear terms a wide prior instead of leaving them free, and so always exists.

use poised_linalg::{Cholesky, Matrix, vector};

/// The weights of the kernel's terms, for points within the unit ball. `LINEAR` is so large that
/// the linear terms are hardly penalized. The others are those of the `default` method, for the
/// Hessian's entries, its diagonal, its trace, and a cubic spline.
const LINEAR: f64 = 1e3;
const ENTRIES: f64 = 0.5;
const DIAGONAL: f64 = 2.0;
const TRACE: f64 = 0.5;
const CUBIC: f64 = 0.3;
/// The ridges that are tried in turn, until the kernel's matrix is positive definite.
const RIDGES: [f64; 4] = [1e-8, 1e-5, 1e-2, 1e2];

/// `m(z) = Σ weightⱼ k(z, pⱼ)` for each output.
pub(super) struct KernelModel {
    /// The points' coordinates, with a column for each point, and their squares.
    entries: Matrix,
    squares: Matrix,
    norms: Vec<f64>,
    /// The largest norm of a point, by which all coordinates are divided.
    unit: f64,
    /// A row for each output.
    weights: Matrix,
    work: [Vec<f64>; 4],
}

impl KernelModel {
    /// Fits a row of `values` for each output, with an entry for each row of `points`. With a
    /// `ridge` it regresses.
    pub(super) fn fit(points: &Matrix, values: Matrix, ridge: f64) -> Option<Self> {
        let (count, n) = (points.rows(), points.cols());
        let unit = points.iter_rows().map(vector::norm).fold(f64::MIN_POSITIVE, f64::max);
        let entries = Matrix::from_fn(n, count, |i, j| points[(j, i)] / unit);
        let squares = Matrix::from_fn(n, count, |i, j| entries[(i, j)].powi(2));
        let norms = points.iter_rows().map(|p| (vector::norm(p) / unit).powi(2)).collect();
        let mut model =
            Self { entries, squares, norms, unit, weights: values, work: Default::default() };
        let (mut system, mut cholesky) = (Matrix::zeros(0, count), Cholesky::default());
        for point in points.iter_rows() {
            model.compare(point);
            system.push_row(&model.work[0]);
        }
        RIDGES
            .into_iter()
            .find(|least| cholesky.factorize(system.view(), least.max(ridge)).is_ok())?;
        (0..model.weights.rows()).for_each(|i| cholesky.solve(model.weights.row_mut(i)));
        vector::all_finite(model.weights.as_slice()).then_some(model)
    }

    pub(super) fn predict(&mut self, point: &[f64], outputs: &mut Vec<f64>) {
        self.compare(point);
        vector::reset(outputs, self.weights.rows());
        self.weights.mul_vec(&self.work[0], outputs);
    }

    /// Leaves the kernel between this point and each of the model's in `work[0]`.
    fn compare(&mut self, point: &[f64]) {
        let [kernel, diagonal, z, z_squared] = &mut self.work;
        vector::collect(z, point.iter().map(|entry| entry / self.unit));
        vector::collect(z_squared, z.iter().map(|entry| entry * entry));
        kernel.resize(self.norms.len(), 0.0);
        diagonal.resize(self.norms.len(), 0.0);
        self.entries.mul_transposed_vec(z, kernel);
        self.squares.mul_transposed_vec(z_squared, diagonal);
        let own: f64 = z_squared.iter().sum();
        for ((product, diagonal), norm) in kernel.iter_mut().zip(&*diagonal).zip(&self.norms) {
            let squared_distance = (own + norm - 2.0 * *product).max(0.0);
            *product = LINEAR * (1.0 + *product)
                + ENTRIES * *product * *product
                + DIAGONAL * diagonal
                + TRACE * own * norm
                + CUBIC * squared_distance * squared_distance.sqrt();
        }
    }
}
