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
const FARTHER: f64 = 300.0;

/// A kink's rise grows in proportion to the distance, to within these factors. A parabola's grows
/// faster, and that of noise not at all.
const KINKED: std::ops::Range<f64> = 0.3..3.0;

/// Measuring takes n (n + 3) / 2 evaluations, which is too many above this number of variables.
const MOST_VARIABLES: usize = 50;

/// The step is `−(A + δ I)⁻¹ g`, with `δ` this share of the largest eigenvalue of `A`. Smaller
/// eigenvalues are within the error of the measurement.
const DAMPING: f64 = 1e-8;

/// The step is lengthened by `STRIDE` while it gains, at most `MOST_STRIDES` times.
const STRIDE: f64 = 3.0;
const MOST_STRIDES: usize = 10;

/// The measured kink, in units of the measuring displacements.
struct Kink {
    gradient: Vec<f64>,
    /// The unit step that falls most for its rise off the kink.
    along: Vec<f64>,
    /// The step across the kink over which `√(vᵀ A v)` rises by 1.
    across: Vec<f64>,
}

/// If the probes show a kink in a scalar objective, measures it and tries a step along it. The
/// values may have seemed noisy, or `is_rough`, for a line that crossed the kink.
///
/// Returns the steepest slope across the kink, or zero if there is none.
pub(super) async fn probe(
    site: &mut Site<'_>,
    stencil: &Stencil,
    is_rough: bool,
) -> Result<f64, Stop> {
    if !site.layout().is_plain() || stencil.axes.len() > MOST_VARIABLES {
        return Ok(0.0);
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
    let Some(j) = steepest.filter(|_| basis.rows() > 1) else { return Ok(0.0) };
    let sides = changes(site, &basis, vec![vec![(j, 1.0)], vec![(j, -1.0)]]).await?;
    if !sides.is_some_and(|sides| KINKED.contains(&(0.5 * (sides[0] + sides[1]) / rises[j]))) {
        return Ok(0.0);
    }
    let Some(kink) = measure(site, &basis).await?.and_then(|(g, a)| Kink::new(g, &a)) else {
        return Ok(0.0);
    };
    // A faint slope may have been measured with the wrong sign.
    for mut length in [1.0, -1.0] {
        let mut least = 0.0;
        for _ in 0..MOST_STRIDES {
            match kink.step(site, &basis, length).await? {
                Some(change) if change < least => (least, length) = (change, STRIDE * length),
                _ => break,
            }
        }
        if least < 0.0 {
            break;
        }
    }
    Ok(rises[j] / vector::norm(basis.row(j)))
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
        site.toward(&displacement, vector::norm(&displacement))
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

impl Kink {
    fn new(gradient: Vec<f64>, a: &Matrix) -> Option<Self> {
        let (mut eigen, mut inverse) = (SymmetricEigen::default(), Matrix::default());
        eigen.factorize(a.view()).ok()?;
        let top = vector::argmax(eigen.values().iter().copied())?;
        let largest = eigen.values()[top];
        let across = Vec::from_iter(eigen.vectors().row(top).iter().map(|u| u / largest.sqrt()));
        eigen.map(|value| -1.0 / (value.abs() / largest + DAMPING), &mut inverse);
        let mut along = vec![0.0; gradient.len()];
        inverse.mul_vec(&gradient, &mut along);
        let factor = vector::norm(&along).recip();
        vector::scale(&mut along, factor);
        let is_finite = vector::all_finite(&along) && vector::all_finite(&across);
        is_finite.then_some(Self { gradient, along, across })
    }

    /// The least change of the objective after a step of this length. A kink may curve away from
    /// the step, so two points on either side locate it again, and that point is tried too.
    async fn step(
        &self,
        site: &mut Site<'_>,
        basis: &Matrix,
        length: f64,
    ) -> Result<Option<f64>, Stop> {
        let at = |offset: f64| {
            let terms = self.along.iter().zip(&self.across).map(|(a, c)| length * a + offset * c);
            Vec::from_iter(terms.enumerate())
        };
        let Some(&[plain]) = changes(site, basis, vec![at(0.0)]).await?.as_deref() else {
            return Ok(None);
        };
        let width = 2.0 * (plain - length * vector::dot(&self.gradient, &self.along)).abs();
        let sides = changes(site, basis, vec![at(width), at(-width)]).await?;
        let Some(&[ahead, behind]) = sides.as_deref() else { return Ok(Some(plain)) };
        // Across the kink at `t₀`, the change is `slope · t + |t − t₀|` plus a constant.
        let offset = 0.5 * (behind - ahead) + width * vector::dot(&self.gradient, &self.across);
        let corrected = changes(site, basis, vec![at(offset)]).await?;
        Ok(Some(corrected.map_or(plain, |found| found[0].min(plain))))
    }
}
