//! What the slopes at the result say: the components' Jacobian, and a fit's covariance.

use poised_linalg::{Matrix, NullSpace, SymmetricEigen, vector};

use crate::Record;
use crate::domain::Domain;
use crate::layout::Layout;

/// Singular values are computed from the Gram matrix, which loses their digits below this share of
/// the largest.
const RANK_TOLERANCE: f64 = 1e-6;

/// The least singular value must be this many times the slopes' error. The standard errors are then
/// right to about a quarter.
const ERROR_MARGIN: f64 = 2.0;

/// Equality constraints count as one if their normals agree to this relative tolerance.
const SAME_EQUALITY: f64 = 1e-5;

const NO_MODEL: &str = "the run ended before it had a model";
const RANK_DEFICIENT: &str =
    "the Jacobian is rank-deficient, so the data do not determine every parameter";
const TOO_ROUGH: &str =
    "the Jacobian is rank-deficient as far as the outputs' noise lets it be seen";

/// Each output's gradient with respect to the search's variables, in the user's units.
pub(super) struct Slopes {
    pub(super) rows: Matrix,
    /// The relative error of a variable's slopes.
    pub(super) error: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sensitivity {
    /// In the user's variables and units; empty without slopes.
    pub(crate) jacobian: Vec<Vec<f64>>,
    /// For least squares: the uncertainty, or the reason why it is not known.
    pub(crate) uncertainty: Option<Result<Uncertainty, &'static str>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Uncertainty {
    pub(crate) standard_errors: Vec<f64>,
    pub(crate) covariance: Vec<Vec<f64>>,
}

impl Sensitivity {
    /// From the slopes at the result and its evaluation, if there are both.
    pub(super) fn new(
        domain: &Domain,
        layout: &Layout,
        known: Option<(&Slopes, Record<'_>)>,
    ) -> Self {
        let in_x = |(slopes, at): (&Slopes, Record<'_>)| {
            let rows = slopes.rows.iter_rows().take(layout.first_constraint());
            rows.skip(layout.smooth.into()).map(|row| domain.gradient_in_x(at.x, row)).collect()
        };
        let uncertainty = || match known {
            Some((slopes, at)) => uncertainty(domain, layout, slopes, at),
            None if domain.dimension() == 0 => Err("every parameter is fixed"),
            None => Err(NO_MODEL),
        };
        Self {
            jacobian: known.map(in_x).unwrap_or_default(),
            uncertainty: layout.is_fit().then(uncertainty),
        }
    }
}

/// Whether more accurate slopes might determine a fit that these do not.
pub(super) fn wants_more_digits(slopes: &Slopes, layout: &Layout) -> bool {
    layout.is_fit() && root_of_covariance(slopes, layout).is_err_and(|reason| reason == TOO_ROUGH)
}

/// `s² Z (Zᵀ Jᵀ J Z)⁻¹ Zᵀ`, where the `k` columns of `Z` span the moves that keep the equalities,
/// and `s² = ‖r‖² / (m − k)`.
fn uncertainty(
    domain: &Domain,
    layout: &Layout,
    slopes: &Slopes,
    at: Record<'_>,
) -> Result<Uncertainty, &'static str> {
    let (root, m) = (root_of_covariance(slopes, layout)?, layout.components);
    let deviation = vector::norm(&at.outputs[..m]) / ((m - root.rows()) as f64).sqrt();
    let moves = Vec::from_iter(root.iter_rows().map(|row| domain.move_in_x(at.x, row)));
    let of_variable = |i: usize| Vec::from_iter(moves.iter().map(|row| deviation * row[i]));
    let columns = Vec::from_iter((0..domain.start().len()).map(of_variable));
    let standard_errors = Vec::from_iter(columns.iter().map(|column| vector::norm(column)));
    let row = |a: &Vec<f64>| columns.iter().map(|b| vector::dot(a, b)).collect();
    let covariance = columns.iter().map(row).collect();
    let is_finite = vector::all_finite(&standard_errors);
    is_finite.then_some(Uncertainty { standard_errors, covariance }).ok_or(RANK_DEFICIENT)
}

/// An `R` of `k` rows with `Rᵀ R = Z (Zᵀ Jᵀ J Z)⁻¹ Zᵀ`.
fn root_of_covariance(slopes: &Slopes, layout: &Layout) -> Result<Matrix, &'static str> {
    let (rows, m, n) = (&slopes.rows, layout.components, slopes.rows.cols());
    let mut equalities = Matrix::zeros(0, n);
    for (normal, (lower, upper)) in rows.iter_rows().skip(m).zip(&layout.ranges) {
        if lower == upper {
            equalities.push_row(normal);
        }
    }
    let moves = NullSpace::new(equalities.view(), SAME_EQUALITY).map_err(|_| NO_MODEL)?;
    if m <= moves.basis().rows() {
        return Err("there are no more residuals than free parameters");
    }
    let (mut effects, mut root) = (Matrix::default(), Matrix::default());
    effects.assign_product(moves.basis().view(), rows.view().block(0..m, 0..n).t());
    root.assign_product(inverse_root(effects, slopes.error)?.view(), moves.basis().view());
    Ok(root)
}

/// An `R` with `Rᵀ R = (A Aᵀ)⁻¹`, if the rows of `A` are independent whatever their lengths, and
/// would be after a change by the share `error`.
fn inverse_root(mut a: Matrix, error: f64) -> Result<Matrix, &'static str> {
    let lengths: Vec<f64> = a.iter_rows().map(vector::norm).collect();
    if lengths.iter().any(|length| !length.is_normal()) {
        return Err(RANK_DEFICIENT);
    }
    (0..a.rows()).for_each(|i| vector::scale(a.row_mut(i), lengths[i].recip()));
    let (mut gram, mut eigen) = (Matrix::default(), SymmetricEigen::default());
    gram.assign_product(a.view(), a.view().t());
    eigen.factorize(gram.view()).map_err(|_| RANK_DEFICIENT)?;
    let (values, vectors) = (eigen.values(), eigen.vectors());
    match values.first().map_or(1.0, |least| least.max(0.0).sqrt()) {
        least if least <= ERROR_MARGIN * error && error > RANK_TOLERANCE => Err(TOO_ROUGH),
        least if least <= ERROR_MARGIN * RANK_TOLERANCE => Err(RANK_DEFICIENT),
        _ => Ok(Matrix::from_fn(a.rows(), a.rows(), |i, j| {
            vectors[(i, j)] / values[i].sqrt() / lengths[j]
        })),
    }
}
