//! Measuring the outputs' noise by a few evaluations made for the purpose.

use poised_interp::Metric;
use poised_linalg::vector;

use crate::archive::Id;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};

/// The twins that measure random noise. Four give its size to a factor of about 1.5.
const TWINS: usize = 4;

/// The points of a line, after the center, and the weights of a fourth difference over all of them.
/// It is zero for a cubic, and has 70 times the variance of the noise.
const LINE: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
const VARIANCE: f64 = 70.0;

/// The mean and the standard deviation of each output at one point.
pub(super) struct Repeats {
    pub(super) means: Vec<f64>,
    pub(super) deviations: Vec<f64>,
}

/// Evaluates twins of a point, if the first of them `differs` from it. The point itself is left out
/// of the figures: a search settles on a lucky value.
pub(super) async fn repeat(
    evaluator: &mut Evaluator,
    id: Id,
    batch: usize,
    differs: impl Fn(&Sample) -> bool,
) -> Result<Option<Repeats>, Stop> {
    let mut twins: Vec<Sample> = Vec::new();
    // Some may fail.
    for _ in 0..2 * TWINS {
        let count = if twins.is_empty() { 1 } else { batch.min(TWINS - twins.len()) };
        twins.extend(evaluator.twins(id, count).await?.into_iter().filter(Sample::is_ok));
        if twins.len() == TWINS || twins.first().is_some_and(|first| !differs(first)) {
            break;
        }
    }
    let [first, _, ..] = &twins[..] else { return Ok(None) };
    let (mut means, mut deviations, count) = (Vec::new(), Vec::new(), twins.len() as f64);
    for i in 0..first.outputs.len() {
        let mean = twins.iter().map(|twin| twin.outputs[i] / count).sum::<f64>();
        let offsets = Vec::from_iter(twins.iter().map(|twin| twin.outputs[i] - mean));
        means.push(mean);
        deviations.push(vector::norm(&offsets) / (count - 1.0).sqrt());
    }
    Ok(Some(Repeats { means, deviations }))
}

/// Each output's roughness along a line from the center in a random direction, whose points are
/// `spacing` apart. The line is one-sided, so that a kink at the center does not count. None if a
/// point fails.
pub(super) async fn roughness(
    evaluator: &mut Evaluator,
    prober: &mut Prober,
    center: &Sample,
    spacing: f64,
    batch: usize,
) -> Result<Option<Vec<f64>>, Stop> {
    let (mut direction, mut end) = (vec![0.0; center.point.len()], Vec::new());
    prober.perturb(&mut direction);
    let (length, identity) = (LINE.len() as f64, &Metric::identity());
    prober.toward(
        evaluator.domain(),
        identity,
        &center.point,
        &direction,
        length * spacing,
        &mut end,
    );
    let mut line = LINE.map(|k| {
        let at = |(from, to): (&f64, &f64)| from + k / length * (to - from);
        Sample::at(center.point.iter().zip(&end).map(at).collect())
    });
    for round in line.chunks_mut(batch) {
        evaluator.evaluate(round).await?;
    }
    let deviation = |i: usize| {
        let terms = line.iter().zip(&FOURTH_DIFFERENCE[1..]);
        let sum: f64 = terms.map(|(at, weight)| weight * (at.outputs[i] - center.outputs[i])).sum();
        sum.abs() / VARIANCE.sqrt()
    };
    Ok(line.iter().all(Sample::is_ok).then(|| (0..center.outputs.len()).map(deviation).collect()))
}
