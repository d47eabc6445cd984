//! Measuring the outputs' noise by a few evaluations made for the purpose.

use poised_interp::Metric;
use poised_linalg::vector;

use crate::archive::Id;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};

/// The number of twins (points a few ulps apart) that measure random noise. Five give its standard
/// deviation to a factor of about 1.5.
const TWINS: usize = 5;

/// The positions of the points on a line from the center, in spacings.
const LINE: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
/// The fourth difference over the center and those points. It is zero for a cubic, and its variance
/// is `VARIANCE` times that of independent noise.
const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
const VARIANCE: f64 = 70.0;

/// The mean and the standard deviation of each output at one point.
pub(super) struct Repeats {
    pub(super) means: Vec<f64>,
    pub(super) deviations: Vec<f64>,
}

/// Evaluates twins of a point, and stops after the first unless that `differs` from the point. The
/// point's own value is left out of the statistics, since a search tends to stop at a lucky one.
pub(super) async fn repeat(
    evaluator: &mut Evaluator,
    id: Id,
    batch: usize,
    differs: impl Fn(&Sample) -> bool,
) -> Result<Option<Repeats>, Stop> {
    let mut twins: Vec<Sample> = Vec::new();
    // Allow extra rounds, since some evaluations may fail.
    for _ in 0..2 * TWINS {
        let count = if twins.is_empty() { 1 } else { batch.min(TWINS - twins.len()) };
        twins.extend(evaluator.twins(id, count).await?.into_iter().filter(Sample::is_ok));
        if twins.len() == TWINS || twins.first().is_some_and(|first| !differs(first)) {
            break;
        }
    }
    let [first, _, _, ..] = &twins[..] else { return Ok(None) };
    // If a variable is large beside its scale, even a few ulps change the outputs smoothly. That
    // linear trend is not noise, and is removed.
    let x = |twin: &Sample| twin.id.map_or(&[][..], |id| evaluator.archive().get(id).x);
    let shift = |twin: &Sample| x(twin).iter().zip(x(first)).map(|(a, b)| a - b).sum::<f64>();
    let (mut trend, _) = centered(twins.iter().map(shift).collect());
    let length = vector::norm(&trend).max(f64::MIN_POSITIVE);
    trend.iter_mut().for_each(|entry| *entry /= length);
    let (mut means, mut deviations) = (Vec::new(), Vec::new());
    for i in 0..first.outputs.len() {
        let (mut offsets, mean) = centered(twins.iter().map(|twin| twin.outputs[i]).collect());
        let along = vector::dot(&offsets, &trend);
        vector::add_scaled(&mut offsets, -along, &trend);
        means.push(mean);
        deviations.push(vector::norm(&offsets) / ((twins.len() - 2) as f64).sqrt());
    }
    Ok(Some(Repeats { means, deviations }))
}

/// The numbers less their mean, and that mean.
fn centered(mut numbers: Vec<f64>) -> (Vec<f64>, f64) {
    let mean = numbers.iter().map(|number| number / numbers.len() as f64).sum::<f64>();
    numbers.iter_mut().for_each(|number| *number -= mean);
    (numbers, mean)
}

/// Each output's *roughness*, `|fourth difference| / √70`, along a random line from the center with
/// points `spacing` apart. The line is one-sided, so that a kink at the center does not count. None
/// if an evaluation fails.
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
