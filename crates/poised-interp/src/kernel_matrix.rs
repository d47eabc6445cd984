use poised_linalg::Matrix;

use crate::Kernel;

/// The rows that are filled at a time, so that they stay in the cache.
const BAND: usize = 48;

/// The kernel of every pair of points, in reusable storage.
#[derive(Clone, Debug, Default)]
pub(crate) struct KernelMatrix {
    matrix: Matrix,
    /// The transposes of the coordinates and the features, which make their products faster.
    transposes: [Matrix; 2],
}

impl KernelMatrix {
    /// Fills the lower triangle from each point's coordinates and features, and mirrors it.
    pub(crate) fn fill(&mut self, kernel: Kernel, local: &Matrix, features: &Matrix) -> &Matrix {
        let (Self { matrix, transposes }, sources, p) = (self, [local, features], local.rows());
        (0..2).for_each(|k| transposes[k].assign(sources[k].view().t()));
        matrix.reshape(p, p);
        for first in (0..p).step_by(BAND) {
            let end = p.min(first + BAND);
            let add_dots = |matrix: &mut Matrix, k: usize| {
                let depth = 0..sources[k].cols();
                let band = sources[k].view().block(first..end, depth.clone());
                let others = transposes[k].view().block(depth, 0..end);
                matrix.view_mut().block(first..end, 0..end).add_product(1.0, band, others);
            };
            (first..end).for_each(|i| matrix.row_mut(i)[..end].fill(0.0));
            add_dots(matrix, 0);
            for i in first..end {
                matrix.row_mut(i)[..end]
                    .iter_mut()
                    .for_each(|entry| *entry = kernel.of_dot(*entry));
                matrix[(i, i)] += kernel.ridge;
            }
            add_dots(matrix, 1);
        }
        if p > BAND {
            matrix.view_mut().mirror_lower();
        }
        matrix
    }
}
