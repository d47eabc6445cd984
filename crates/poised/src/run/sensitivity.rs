//! What the last models say of the result: the components' Jacobian, and a fit's standard errors.

use poised_linalg::{Matrix, NullSpace, SymmetricEigen, vector};

use crate::domain::Domain;
use crate::layout::Layout;

/// A model's slopes are too rough to tell a singular value below this share of the largest from
/// zero.
const RANK_TOLERANCE: f64 = 1e-5;
/// A direction with less than this share of the largest effect on the residuals has none.
const NO_EFFECT: f64 = 1e-9;

const NO_MODEL: &str = "the run ended before it had a model";
const RANK_DEFICIENT: &str =
    "the Jacobian is rank-deficient, so the data do not determine every parameter";

#[derive(Clone, Debug, Default)]
pub(crate) struct Sensitivity {
    /// In the user's variables and units; empty without a model.
    pub(crate) jacobian: Vec<Vec<f64>>,
    /// For least squares: the errors, or the reason why there are none.
    pub(crate) standard_errors: Option<Result<Vec<f64>, &'static str>>,
}

impl Sensitivity {
    /// From each output's `slopes` with respect to the search's variables, and the result's outputs.
    pub(super) fn new(
        domain: &Domain,
        layout: &Layout,
        slopes: Option<&Matrix>,
        outputs: Option<&[f64]>,
    ) -> Self {
        let in_x = |slopes: &Matrix| {
            let rows = slopes.iter_rows().take(layout.first_constraint());
            rows.skip(layout.smooth.into()).map(|row| domain.gradient_in_x(row)).collect()
        };
        let errors = || match slopes.zip(outputs) {
            Some((slopes, outputs)) => standard_errors(domain, layout, slopes, outputs),
            None if domain.dimension() == 0 => Err("every parameter is fixed"),
            None => Err(NO_MODEL),
        };
        Self {
            jacobian: slopes.map(in_x).unwrap_or_default(),
            standard_errors: layout.is_fit().then(errors),
        }
    }
}

/// The roots of the diagonal of `s² Z (Zᵀ Jᵀ J Z)⁻¹ Zᵀ`, where the `k` columns of `Z` span the
/// moves that keep the equalities, and `s² = ‖r‖² / (m − k)`.
fn standard_errors(
    domain: &Domain,
    layout: &Layout,
    slopes: &Matrix,
    outputs: &[f64],
) -> Result<Vec<f64>, &'static str> {
    let (m, n) = (layout.components, slopes.cols());
    let mut equalities = Matrix::zeros(0, n);
    for (normal, (lower, upper)) in slopes.iter_rows().skip(m).zip(&layout.ranges) {
        if lower == upper {
            equalities.push_row(normal);
        }
    }
    let moves = NullSpace::new(equalities.view(), RANK_TOLERANCE).map_err(|_| NO_MODEL)?;
    let freedom = m.checked_sub(moves.basis().rows()).filter(|freedom| *freedom > 0);
    let freedom = freedom.ok_or("there are no more residuals than free parameters")?;
    let deviation = vector::norm(&outputs[..m]) / (freedom as f64).sqrt();

    let (mut effects, mut axes) = (Matrix::default(), Matrix::default());
    effects.assign_product(moves.basis().view(), slopes.view().block(0..m, 0..n).t());
    axes.assign_product(inverse_root(effects)?.view(), moves.basis().view());
    let mut errors = vec![0.0; domain.start().len()];
    for axis in axes.iter_rows() {
        for (error, change) in errors.iter_mut().zip(domain.move_in_x(axis)) {
            *error = (deviation * change).hypot(*error);
        }
    }
    if vector::all_finite(&errors) { Ok(errors) } else { Err(RANK_DEFICIENT) }
}

/// An `R` with `Rᵀ R = (A Aᵀ)⁻¹`, if the rows of `A` are independent whatever their lengths.
fn inverse_root(mut a: Matrix) -> Result<Matrix, &'static str> {
    let lengths: Vec<f64> = a.iter_rows().map(vector::norm).collect();
    let least = NO_EFFECT * vector::max_abs(&lengths);
    if lengths.iter().any(|length| *length <= least) {
        return Err(RANK_DEFICIENT);
    }
    (0..a.rows()).for_each(|i| vector::scale(a.row_mut(i), lengths[i].recip()));
    let (mut gram, mut eigen) = (Matrix::default(), SymmetricEigen::default());
    gram.assign_product(a.view(), a.view().t());
    eigen.factorize(gram.view()).map_err(|_| RANK_DEFICIENT)?;
    let (values, vectors) = (eigen.values(), eigen.vectors());
    if values.first().is_some_and(|v| *v <= RANK_TOLERANCE.powi(2) * vector::max_abs(values)) {
        return Err(RANK_DEFICIENT);
    }
    Ok(Matrix::from_fn(a.rows(), a.rows(), |i, j| vectors[(i, j)] / values[i].sqrt() / lengths[j]))
}
