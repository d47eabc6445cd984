//! Checking a user's gradient against the values.

use poised_linalg::vector;

use super::site::{BEYOND_NOISE, Site};
use crate::evaluator::Stop;

/// The distance of a check, in scales. An error of a few millionths in the gradient then shows.
pub(super) const DISTANCE: f64 = 1e-4;

/// The trapezoid rule is exact for a quadratic, so an error above this fraction of its terms means
/// a wrong gradient.
const MISMATCH: f64 = 0.1;

/// The random directions that are checked, besides that of steepest descent.
const RANDOM: usize = 2;

/// Whether `f(y + d) − f(y) = ½ (g(y) + g(y + d)) · d` along a few directions `d` of this length.
/// None if no evaluation succeeds.
pub(super) async fn matches_values(
    site: &mut Site<'_>,
    distance: f64,
) -> Result<Option<bool>, Stop> {
    let gradient = site.center.gradient.clone();
    let mut directions = vec![vec![0.0; gradient.len()]; RANDOM];
    directions.iter_mut().for_each(|direction| site.prober.perturb(direction));
    let steepest = vector::max_abs(&gradient).max(f64::MIN_POSITIVE);
    directions.push(gradient.iter().map(|entry| -entry / steepest).collect());
    let mut points: Vec<_> = directions.iter().map(|d| site.toward(d, distance)).collect();
    points.retain(|point| *point != site.center.point);
    let is_cornered = points.is_empty();
    let samples = site.evaluate_all(points).await?;
    let usable = samples.iter().filter(|sample| sample.is_ok() && !sample.gradient.is_empty());
    // A value that is a sum over the variables may be off by an ulp for each of them.
    let summing = gradient.len() as f64 * f64::EPSILON * site.objective().abs();
    let verdicts = usable.map(|sample| {
        let (step, change) = (site.offset(&sample.point), site.changes(sample)[0]);
        let ends = [&gradient, &sample.gradient].map(|gradient| 0.5 * vector::dot(gradient, &step));
        let allowed = MISMATCH * (change.abs() + ends[0].abs() + ends[1].abs());
        (change - ends[0] - ends[1]).abs() <= allowed + BEYOND_NOISE * site.noise[0] + summing
    });
    Ok(verdicts.reduce(|all, one| all && one).or(is_cornered.then_some(true)))
}

/// The axes along which every gradient near the center is lost in the value's noise, even if it
/// grew in proportion to the distance over a whole scale.
pub(super) fn inert_axes(site: &Site<'_>) -> Vec<usize> {
    let others = site.seen.iter().filter(|sample| !sample.gradient.is_empty());
    let is_inert = |&k: &usize| {
        let mut samples = others.clone().chain([&site.center]);
        samples.all(|sample| sample.gradient[k].abs() <= DISTANCE * site.noise[0])
    };
    (0..site.center.point.len()).filter(is_inert).collect()
}
