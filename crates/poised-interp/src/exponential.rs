use poised_linalg::{Matrix, vector};

/// For eigenvalues below this size, the terms from the twelfth on are lost in rounding.
const SERIES_REACH: f64 = 0.3;
/// Bounds the loop. The exponential overflows long before.
const MOST_HALVINGS: f64 = 64.0;

/// Finds `exp(X)` and `exp(−X)` of a symmetric matrix by scaling and squaring. For a small norm
/// that is a dozen products, and many times faster than an eigendecomposition.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exponential {
    scaled: Matrix,
    square: Matrix,
    power: Matrix,
    work: Matrix,
}

impl Exponential {
    /// Writes both exponentials of `X = factor · matrix`, whose eigenvalues are at most `bound` in
    /// size.
    pub(crate) fn both(
        &mut self,
        matrix: &Matrix,
        factor: f64,
        bound: f64,
        [plus, minus]: [&mut Matrix; 2],
    ) {
        let Self { scaled, square, power, work } = self;
        let halvings = (bound / SERIES_REACH).log2().ceil().clamp(0.0, MOST_HALVINGS) as i32;
        scaled.assign(matrix.view());
        vector::scale(scaled.as_mut_slice(), factor * 0.5_f64.powi(halvings));
        multiply(square, scaled, scaled);
        power.assign(square.view());

        // `plus` gathers cosh X, and `minus` X⁻¹ sinh X.
        plus.reset_identity(matrix.rows());
        minus.reset_identity(matrix.rows());
        let mut coefficient = 1.0;
        for degree in [2.0, 4.0, 6.0, 8.0, 10.0] {
            if degree > 2.0 {
                multiply(work, power, square);
                std::mem::swap(power, work);
            }
            coefficient /= degree;
            vector::add_scaled(plus.as_mut_slice(), coefficient, power.as_slice());
            coefficient /= degree + 1.0;
            vector::add_scaled(minus.as_mut_slice(), coefficient, power.as_slice());
        }
        multiply(power, scaled, minus);
        minus.assign(plus.view());
        for (sum, sign) in [(plus, 1.0), (minus, -1.0)] {
            vector::add_scaled(sum.as_mut_slice(), sign, power.as_slice());
            for _ in 0..halvings {
                multiply(work, sum, sum);
                std::mem::swap(sum, work);
            }
            sum.view_mut().mirror_lower();
        }
    }
}

fn multiply(product: &mut Matrix, a: &Matrix, b: &Matrix) {
    product.assign_product(a.view(), b.view());
}
