//! Chooses each constraint's [`Knee`], from a sample whose first point is the center.

use poised_linalg::vector;

use super::units::changes;
use crate::evaluator::{Evaluator, Knee, Sample, Stop};
use crate::layout::Layout;
use crate::median::lower_median;

/// By default a knee is this many times the larger of the constraint's distance to its limit and
/// its median change. A polynomial is then not compressed within a few steps.
const HEADROOM: f64 = 30.0;

/// A probe *leaps* if it violates a constraint, and changes it by more than both
/// `HEADROOM · margin` and `LEAP · min(margin, least)`. Here `margin` is the center's distance to
/// the limit, and `least` the smallest change by any probe. A margin below `ON_LIMIT · least` is
/// rounding, and is left out of the minimum.
const LEAP: f64 = 1e3;
const ON_LIMIT: f64 = 1e-12;

/// A probe that leaps is repeated at the share `NEARER` of its distance. For a power up to the
/// fourth, the change then falls by a factor within `POLYNOMIAL`. For an exponential it falls by
/// more, or by less on a plateau.
const NEARER: f64 = 0.25;
const POLYNOMIAL: std::ops::Range<f64> = 1.5..300.0;

/// A steep constraint's knee is at least this share of its change at the nearer probe.
const LEAST_SHARE: f64 = 1e-4;

pub(super) async fn find(
    samples: &[Sample],
    layout: &Layout,
    evaluator: &mut Evaluator,
) -> Result<Vec<Knee>, Stop> {
    let (center, mut knees) = (&samples[0], Vec::new());
    // One further probe serves every constraint that it can.
    let mut nearer: Option<(usize, Sample)> = None;
    for (i, &limits) in (layout.first_constraint()..).zip(&layout.ranges) {
        let margin = (center.outputs[i] - limits.0).abs().min((center.outputs[i] - limits.1).abs());
        let sizes = Vec::from_iter(changes(samples, i).map(f64::abs));
        let mut sorted = Vec::from_iter(sizes.iter().copied().filter(|size| *size > 0.0));
        let typical = lower_median(&mut sorted).unwrap_or(0.0);
        let mut violation = HEADROOM * margin.max(typical);

        // A start on the limit has no margin to compare with.
        let least = sorted.first().copied().unwrap_or(0.0);
        let ordinary = if margin > ON_LIMIT * least { margin.min(least) } else { least };
        let leaps = |j: &usize| {
            sizes[*j] > (HEADROOM * margin).max(LEAP * ordinary)
                && !(limits.0..=limits.1).contains(&samples[*j].outputs[i])
        };
        if let (None, Some(j)) = (&nearer, vector::argmax(sizes.iter().copied()).filter(leaps)) {
            let pairs = center.point.iter().zip(&samples[j].point);
            let mut probe =
                [Sample::at(pairs.map(|(from, to)| from + NEARER * (to - from)).collect())];
            evaluator.evaluate(&mut probe).await?;
            nearer = probe.into_iter().next().map(|probe| (j, probe));
        }
        if let Some((j, probe)) = nearer.as_ref().filter(|(j, probe)| probe.is_ok() && leaps(j)) {
            let change = (probe.outputs[i] - center.outputs[i]).abs();
            if !POLYNOMIAL.contains(&(sizes[*j] / change)) {
                violation = margin.max(LEAST_SHARE * change.min(typical));
            }
        }
        knees.push(Knee {
            limits,
            violation: if violation > 0.0 { violation } else { f64::INFINITY },
        });
    }
    Ok(knees)
}
