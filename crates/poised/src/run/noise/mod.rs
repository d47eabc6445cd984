//! What a run knows of the noise and the rounding in its outputs, and how it finds out.

mod digits;
mod scatter;

use poised_linalg::vector;

use self::scatter::Repeats;
use crate::Settings;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};
use crate::search::LocalSearch;

/// The relative error of any computed output: a few ulps.
const ARITHMETIC: f64 = 4.0 * f64::EPSILON;

/// Rounding to a step has a standard deviation of the step over √12.
const STEP_DEVIATION: f64 = 0.29;

/// The test for noise is repeated each time that the resolution has fallen by this factor.
const NEW_RESOLUTION: f64 = 3.0;

/// Noise is suspected if the steps have become `SHORTER` times shorter while the model's errors
/// have fallen by less than `SMALLER`. Errors fall as the step's length at a kink, and faster on a
/// smooth function.
const SHORTER: f64 = 10.0;
const SMALLER: f64 = 3.0;

/// Regression costs several times as many evaluations, so it is used for rounded outputs only after
/// this many searches have stopped too early.
const EARLY_STOPS: usize = 2;

/// Noise explains errors of up to this many standard deviations.
const EXPLAINED: f64 = 30.0;

/// Deterministic roughness is a real feature of the function, and not noise, if it exceeds
/// `max(FEATURE_OF_VALUE · |f|, FEATURE_OF_GAIN · |f₀ − f|)`.
const FEATURE_OF_VALUE: f64 = 1e-3;
const FEATURE_OF_GAIN: f64 = 1e-10;

/// Roughness is measured again on a line this many times shorter.
const CLOSER: f64 = 10.0;
/// It is noise if it then falls by less than this factor. A smooth function's falls by `CLOSER⁴`.
const PERSISTENT: f64 = 50.0;

/// Noise in the objective counts only above `max(OF_VALUE · |f|, OF_GAIN · |f₀ − f|)`. Less is put
/// down to floating-point arithmetic.
const OF_VALUE: f64 = 1e-10;
const OF_GAIN: f64 = 1e-14;

/// The floor on `|f₀ − f|` there, for a run that starts at a minimizer. Its unit is the objective's
/// change over the first sample.
const LEAST_GAIN: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(super) struct Noise {
    /// Whether noise is declared, or is to be detected.
    is_possible: bool,
    /// Whether models regress: the user has declared noise, it has proved to be random, or it has
    /// stopped `EARLY_STOPS` searches too early.
    regresses: bool,
    is_random: bool,
    repeats_agree: bool,
    early_stops: usize,
    /// Each output's standard deviation in the user's units, as inferred from its digits. May be
    /// empty.
    rounding: Vec<f64>,
    /// The same, as measured by extra evaluations.
    scatter: Vec<f64>,
    /// Whether the outputs are rounded to decimal digits, which binary arithmetic cannot cause.
    is_printed: bool,
    /// The resolution at the last test.
    resolution: f64,
    /// The median step length and model error at each test.
    misses: Vec<(f64, f64)>,
    batch: usize,
}

impl Noise {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            is_possible: settings.noisy || settings.detect_noise,
            regresses: settings.noisy,
            is_random: false,
            repeats_agree: false,
            early_stops: 0,
            rounding: Vec::new(),
            scatter: Vec::new(),
            is_printed: false,
            resolution: f64::INFINITY,
            misses: Vec::new(),
            batch: settings.batch,
        }
    }

    /// Whether a search should smooth the values, and average where the noise hides the curvature.
    pub(super) fn regresses(&self) -> bool {
        self.regresses
    }

    /// Records that an examination has found a better point than a search's result. Once noise or
    /// rounding has stopped `EARLY_STOPS` searches too early, later ones use regression.
    pub(super) fn note_early_stop(&mut self, center: &Sample, evaluator: &Evaluator) {
        self.early_stops += usize::from(self.level(center, evaluator).is_some());
        self.regresses |= self.early_stops >= EARLY_STOPS;
    }

    /// Whether two evaluations of one point differ.
    pub(super) fn is_random(&self) -> bool {
        self.is_random
    }

    /// Whether evaluations of twins (points a few ulps apart) have shown the outputs to be
    /// repeatable.
    pub(super) fn repeats_agree(&self) -> bool {
        self.repeats_agree
    }

    /// Whether the values' digits show how they are rounded.
    pub(super) fn is_rounding_known(&self) -> bool {
        self.rounding.iter().any(|deviation| *deviation > 0.0)
    }

    /// Each output's standard deviation at a sample, in the samples' units.
    pub(super) fn deviations(&self, at: &Sample, evaluator: &Evaluator) -> Vec<f64> {
        let entry = |list: &[f64], i: usize| list.get(i).copied().unwrap_or(0.0);
        let known = |i: usize| entry(&self.rounding, i).max(entry(&self.scatter, i));
        let outputs = at.outputs.iter().zip(evaluator.units().of_outputs()).enumerate();
        outputs.map(|(i, (value, unit))| (known(i) / unit).max(ARITHMETIC * value.abs())).collect()
    }

    /// The objective's standard deviation at a sample, if floating-point arithmetic does not
    /// explain it.
    pub(super) fn level(&self, at: &Sample, evaluator: &Evaluator) -> Option<f64> {
        let layout = evaluator.archive().layout()?;
        let (value, deviations) = (layout.objective(&at.outputs), self.deviations(at, evaluator));
        let level = layout.objective_deviation(&at.outputs, &deviations);
        let least =
            if self.is_printed { OF_VALUE * value.abs() } else { arithmetic(value, evaluator) };
        (level > least).then_some(level)
    }

    /// Forgets what one search has seen, before the next.
    pub(super) fn begin_search(&mut self) {
        (self.resolution, self.misses) = (f64::INFINITY, Vec::new());
        if !self.is_random {
            self.scatter.clear();
        }
    }

    /// Tests an interpolating search for noise each time that its resolution has fallen, and gives
    /// it the noise level. If the noise is random, [`regresses`](Self::regresses) is true
    /// afterwards.
    pub(super) async fn watch(
        &mut self,
        search: &mut LocalSearch,
        evaluator: &mut Evaluator,
        prober: &mut Prober,
    ) -> Result<(), Stop> {
        let resolution = search.region().resolution();
        self.resolution = self.resolution.max(resolution);
        if !self.is_possible || self.regresses || resolution > self.resolution / NEW_RESOLUTION {
            return Ok(());
        }
        self.resolution = resolution;
        self.read_digits(evaluator);
        let (length, error) = search.typical_miss();
        let has_stagnated = |&(longer, earlier): &(f64, f64)| {
            longer > SHORTER * length && earlier < SMALLER * error && error < EXPLAINED * earlier
        };
        let is_unexplained = error > EXPLAINED * self.floor(search, evaluator)
            && error > arithmetic(search.value(), evaluator);
        if is_unexplained && self.misses.iter().any(has_stagnated) {
            self.misses.clear();
            let mut center = search.center().clone();
            self.measure(&mut center, length, evaluator, prober).await?;
        }
        self.misses.push((length, error));
        search.set_noise(self.floor(search, evaluator).max(cancellation(search, evaluator)));
        Ok(())
    }

    /// The objective's standard deviation at a search's center, or zero if arithmetic explains it.
    fn floor(&self, search: &LocalSearch, evaluator: &Evaluator) -> f64 {
        let is_known = !(self.rounding.is_empty() && self.scatter.is_empty());
        is_known.then(|| self.level(search.center(), evaluator)).flatten().unwrap_or(0.0)
    }

    /// Takes each output's rounding from the latest evaluations.
    pub(super) fn read_digits(&mut self, evaluator: &Evaluator) {
        let archive = evaluator.archive();
        let Some(layout) = archive.layout().filter(|_| self.is_possible) else { return };
        let mut rounding = Vec::new();
        for output in 0..layout.width() {
            let steps = digits::steps(archive, output);
            let step = steps.map(|steps| steps.decimal.max(steps.binary));
            if let Some(steps) = steps.filter(|_| output < layout.first_constraint()) {
                self.is_printed = steps.decimal > steps.binary;
            }
            // One residual may be round by chance, but a program rounds all of them or none.
            if step == Some(0.0) && output < layout.first_constraint() {
                return self.rounding.clear();
            }
            let old = self.rounding.get(output).copied().unwrap_or(0.0);
            rounding.push(step.map_or(old, |step| STEP_DEVIATION * step));
        }
        self.rounding = rounding;
    }

    /// Measures the noise at a center with a few evaluations. Twins of the center reveal random
    /// noise, and the center's outputs then become their mean. If the twins agree, points on a line
    /// with this `spacing` reveal deterministic noise.
    pub(super) async fn measure(
        &mut self,
        center: &mut Sample,
        spacing: f64,
        evaluator: &mut Evaluator,
        prober: &mut Prober,
    ) -> Result<(), Stop> {
        let Some(id) = evaluator.identify(center).filter(|_| self.is_possible) else {
            return Ok(());
        };
        let (seen, layout) = (evaluator.recall(id), evaluator.layout());
        let value = layout.objective(&seen.outputs);
        let feature =
            (FEATURE_OF_VALUE * value.abs()).max(FEATURE_OF_GAIN * evaluator.gained(value));
        let differs = |twin: &Sample| {
            let mut pairs = twin.outputs.iter().zip(&seen.outputs);
            self.is_random || pairs.any(|(a, b)| (a - b).abs() > OF_VALUE * b.abs())
        };
        let repeats = scatter::repeat(evaluator, id, self.batch, differs).await?;
        if let Some(Repeats { means, deviations }) = repeats {
            let level = layout.objective_deviation(&means, &deviations);
            self.is_random |= level > arithmetic(value, evaluator);
            if self.is_random {
                (center.outputs, self.regresses, self.repeats_agree) = (means, true, false);
                self.set_scatter(deviations, evaluator);
                return Ok(());
            }
        }
        self.repeats_agree = !self.is_random;
        let first = scatter::roughness(evaluator, prober, &seen, spacing, self.batch).await?;
        let is_slight =
            |found: &Vec<f64>| layout.objective_deviation(&seen.outputs, found) <= feature;
        let Some(found) = first.filter(is_slight) else { return Ok(()) };
        if vector::norm(&found) > EXPLAINED * ARITHMETIC * vector::norm(&seen.outputs) {
            let closer = spacing / CLOSER;
            let second = scatter::roughness(evaluator, prober, &seen, closer, self.batch).await?;
            // A line shorter than one rounding step shows exactly zero roughness, which is noise
            // too.
            let persists = |again: f64| again == 0.0 || again * PERSISTENT > vector::norm(&found);
            if !second.is_some_and(|again| persists(vector::norm(&again))) {
                return Ok(());
            }
        }
        self.set_scatter(found, evaluator);
        Ok(())
    }

    /// Keeps a measurement in the user's units, which stay the same from search to search.
    fn set_scatter(&mut self, deviations: Vec<f64>, evaluator: &Evaluator) {
        let units = evaluator.units().of_outputs();
        self.scatter = deviations.iter().zip(units).map(|(size, unit)| size * unit).collect();
    }
}

/// The error that rounding leaves in `h(c)` at a search's center, for an outer function with kinks.
/// A component that is nearly zero is still a sum of terms as large as `Σ |∂c/∂xᵢ| |xᵢ|`, and at a
/// kink its error reaches the objective in full.
fn cancellation(search: &LocalSearch, evaluator: &Evaluator) -> f64 {
    let (model, layout) = (search.surrogate().model(), search.merit().layout());
    let (center, slopes) = (search.center(), model.expansion().quadratics().gradients());
    if layout.outer.is_none() || layout.is_fit() || slopes.rows() != layout.width() {
        return 0.0;
    }
    let mut gradient = vec![0.0; center.point.len()];
    let deviation = |row: &[f64]| {
        model.metric().normal_for_displacements(row, &mut gradient);
        let size = |k: usize| evaluator.domain().magnitude(&center.point, k);
        ARITHMETIC * gradient.iter().enumerate().map(|(k, g)| g.abs() * size(k)).sum::<f64>()
    };
    layout.objective_deviation(&center.outputs, &Vec::from_iter(slopes.iter_rows().map(deviation)))
}

/// The most noise that floating-point arithmetic is taken to leave in an objective of this value.
fn arithmetic(value: f64, evaluator: &Evaluator) -> f64 {
    (OF_VALUE * value.abs()).max(OF_GAIN * evaluator.gained(value).max(LEAST_GAIN))
}
