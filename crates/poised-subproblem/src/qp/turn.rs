use poised_linalg::Matrix;

/// An entry this small, relative to 1, needs no rotation. Its square is still far from underflow.
const NEGLIGIBLE: f64 = 1e-100;

/// A plane rotation.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    cos: f64,
    sin: f64,
}

impl Turn {
    /// The rotation that makes `second` zero, or none if it is negligible. Neither is above 1 in
    /// size.
    pub(crate) fn onto_first(first: f64, second: f64) -> Option<Self> {
        let length = (first * first + second * second).sqrt();
        (second.abs() > NEGLIGIBLE).then(|| Self { cos: first / length, sin: second / length })
    }

    #[inline]
    pub(crate) fn apply(self, first: f64, second: f64) -> (f64, f64) {
        (self.cos * first + self.sin * second, self.cos * second - self.sin * first)
    }

    #[inline]
    pub(crate) fn entries(self, row: &mut [f64], j: usize) {
        (row[j], row[j + 1]) = self.apply(row[j], row[j + 1]);
    }

    /// Turns two neighbouring rows.
    pub(crate) fn rows(self, matrix: &mut Matrix, first: usize, second: usize) {
        let n = matrix.cols();
        let (low, high) = matrix.as_mut_slice()[first.min(second) * n..][..2 * n].split_at_mut(n);
        let (first, second) = if first < second { (low, high) } else { (high, low) };
        first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = self.apply(*a, *b));
    }
}
