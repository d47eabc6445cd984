//! The way down along a kink. A search shrinks its region on a kink wherever it meets one, and
//! probes along the axes rise on both sides, although the kink itself may lead downhill.
//!
//! Beside the center the objective is taken to change by `g · v + √(vᵀ A v)`. That is exact for a
//! smooth function plus the absolute value or the norm of others. The kink runs along the null space
//! of `A`.

use poised_linalg::{Matrix, SymmetricEigen, vector};

use super::axis::Axis;
use super::site::Site;
use super::stencil::{Stencil, room};
use crate::evaluator::Stop;

/// A kink is suspected if the search's model, which was fitted nearer than the probes, overrates
/// their curvature by this factor.
const OVERRATED: f64 = 3.0;

/// The kink is measured this many times farther out than the probes, so that the center's distance
/// from it is negligible.
const FARTHER: f64 = 100.0;

/// A kink's rise grows in proportion to the distance, to within these factors. A parabola's grows
/// faster, and that of noise not at all.
const KINKED: std::ops::Range<f64> = 0.3..3.0;

/// Measuring takes n (n + 3) / 2 evaluations, which is too many above this number of variables.
const MOST_VARIABLES: usize = 50;

/// The step is `−(A + δ I)⁻¹ g`, with `δ` this share of the largest eigenvalue of `A`. Smaller
/// eigenvalues are within the error of the measurement.
const DAMPING: f64 = 1e-8;

/// The lengths at which the step is tried, in units of the measuring distance. The shorter serves
/// where the kink curves.
const LENGTHS: [f64; 2] = [1.0, 0.03];

/// If the probes show a kink in a scalar objective, measures it and tries a step along it. The
/// values may have seemed noisy, or `is_rough`, for a line that crossed the kink.
pub(super) async fn probe(
    site: &mut Site<'_>,
    stencil: &Stencil,
    is_rough: bool,
) -> Result<(), Stop> {
    if !site.layout().is_plain() || stencil.axes.len() > MOST_VARIABLES {
        return Ok(());
    }
    // The measuring displacement along each direction that has room on both sides.
    let (mut basis, mut rises) = (Matrix::zeros(0, stencil.axes.len()), Vec::new());
    for (axis, direction) in stencil.axes.iter().zip(stencil.directions.iter_rows()) {
        let distance = FARTHER * axis.distance().min(axis.nominal);
        if [distance, -distance].into_iter().all(|at| room(site, direction, at) == at) {
            vector::add_scaled(basis.push_zero_row(), distance, direction);
            rises.push(suspicious_rise(axis, is_rough) * distance / axis.distance());
        }
    }
    let steepest = vector::argmax(rises.iter().copied()).filter(|j| rises[*j] > 0.0);
    let Some(j) = steepest.filter(|_| basis.rows() > 1) else { return Ok(()) };
    let sides = changes(site, &basis, vec![vec![(j, 1.0)], vec![(j, -1.0)]]).await?;
    if !sides.is_some_and(|sides| KINKED.contains(&(0.5 * (sides[0] + sides[1]) / rises[j]))) {
        return Ok(());
    }
    let Some(step) = measure(site, &basis).await?.and_then(|(g, a)| descent(&g, &a)) else {
        return Ok(());
    };
    let scaled = |length: f64| step.iter().map(|entry| length * entry).enumerate().collect();
    changes(site, &basis, LENGTHS.map(scaled).into()).await.map(drop)
}

/// The mean rise at a direction's two probes, if it may be a kink's; otherwise zero.
fn suspicious_rise(axis: &Axis, is_rough: bool) -> f64 {
    let curvature = axis.parabolas().curvatures[0];
    let is_overrated = axis.prior.curvatures[0].abs() > OVERRATED * curvature;
    f64::from(axis.second.is_some() && (is_overrated || is_rough))
        * 0.5
        * curvature
        * axis.distance().powi(2)
}

/// The objective's change at each combination of the basis's rows; none if an evaluation fails.
async fn changes(
    site: &mut Site<'_>,
    basis: &Matrix,
    combinations: Vec<Vec<(usize, f64)>>,
) -> Result<Option<Vec<f64>>, Stop> {
    let point = |terms: Vec<(usize, f64)>| {
        let mut displacement = vec![0.0; basis.cols()];
        terms.iter().for_each(|&(j, by)| vector::add_scaled(&mut displacement, by, basis.row(j)));
        site.displaced(&displacement)
    };
    let points = combinations.into_iter().map(point).collect();
    let samples = site.evaluate_all(points).await?;
    Ok(samples.iter().map(|sample| sample.is_ok().then(|| -site.gain(&sample.outputs))).collect())
}

/// `g` from the odd part of the changes along each row, and `A` from the squares of what is left,
/// along each row and half way between each pair.
async fn measure(site: &mut Site<'_>, basis: &Matrix) -> Result<Option<(Vec<f64>, Matrix)>, Stop> {
    let n = basis.rows();
    let pairs = Vec::from_iter((0..n).flat_map(|j| (0..j).map(move |k| (j, k))));
    let along = (0..n).flat_map(|j| [vec![(j, 1.0)], vec![(j, -1.0)]]);
    let between = pairs.iter().map(|&(j, k)| vec![(j, 0.5), (k, 0.5)]);
    let combinations = along.chain(between).collect();
    let Some(found) = changes(site, basis, combinations).await? else { return Ok(None) };
    let (along, between) = found.split_at(2 * n);
    let g = Vec::from_iter(along.chunks(2).map(|sides| 0.5 * (sides[0] - sides[1])));
    let mut a = Matrix::zeros(n, n);
    (0..n).for_each(|j| a[(j, j)] = (along[2 * j] - g[j]).powi(2));
    for (&(j, k), change) in pairs.iter().zip(between) {
        let entry = 0.5 * ((2.0 * change - g[j] - g[k]).powi(2) - a[(j, j)] - a[(k, k)]);
        (a[(j, k)], a[(k, j)]) = (entry, entry);
    }
    Ok(Some((g, a)))
}

/// The unit step that falls most for its rise off the kink.
fn descent(g: &[f64], a: &Matrix) -> Option<Vec<f64>> {
    let (mut eigen, mut inverse) = (SymmetricEigen::default(), Matrix::default());
    eigen.factorize(a.view()).ok()?;
    let largest = vector::max_abs(eigen.values());
    eigen.map(|value| -1.0 / (value.abs() / largest + DAMPING), &mut inverse);
    let mut step = vec![0.0; g.len()];
    inverse.mul_vec(g, &mut step);
    let factor = vector::norm(&step).recip();
    vector::scale(&mut step, factor);
    vector::all_finite(&step).then_some(step)
}
