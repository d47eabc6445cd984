//! What a run knows of the noise and the rounding in its outputs, and how it finds out.

mod digits;
mod scatter;

use poised_linalg::vector;

use self::scatter::Repeats;
use crate::Settings;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample, Stop};
use crate::search::LocalSearch;

/// A computed output is off by a few ulps.
const ARITHMETIC: f64 = 4.0 * f64::EPSILON;

/// Rounding to a step has a standard deviation of the step over √12.
const STEP_DEVIATION: f64 = 0.29;

/// The noise is looked at again once the resolution has changed by this factor.
const NEW_RESOLUTION: f64 = 3.0;

/// Noise is suspected if steps have become this much shorter, and the model's errors less than the
/// second factor smaller. At a kink they would fall with the steps, and elsewhere faster.
const SHORTER: f64 = 10.0;
const SMALLER: f64 = 3.0;

/// Regression takes several times the evaluations, so rounding must have misled this many searches.
const EARLY_STOPS: usize = 2;

/// Noise explains errors of up to this many standard deviations.
const EXPLAINED: f64 = 30.0;

/// Repeatable roughness is taken for a real feature if it exceeds these shares of the objective and
/// of all that the run has gained.
const FEATURE_OF_VALUE: f64 = 1e-3;
const FEATURE_OF_GAIN: f64 = 1e-10;

/// Roughness is measured again on a line this many times shorter. A smooth function's then falls by
/// the fourth power of that, and noise by less than the second number.
const CLOSER: f64 = 10.0;
const PERSISTENT: f64 = 50.0;

/// Noise in the objective matters if it exceeds these shares of the value and of all that the run
/// has gained. Less comes from floating-point arithmetic.
const OF_VALUE: f64 = 1e-10;
const OF_GAIN: f64 = 1e-14;

/// A run that starts at a minimizer gains nothing. Its gain counts as this share of the objective's
/// change over the first sample.
const LEAST_GAIN: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(super) struct Noise {
    /// Whether to look at all.
    is_possible: bool,
    /// Whether the user has declared it, twins have shown it to be random, or it has misled a search.
    regresses: bool,
    is_random: bool,
    repeats_agree: bool,
    early_stops: usize,
    /// Each output's standard deviation in the user's units, by its digits and by measurement. Either
    /// may be empty.
    rounding: Vec<f64>,
    scatter: Vec<f64>,
    /// Whether the rounding is to decimal digits, which no arithmetic leaves.
    is_printed: bool,
    /// The resolution at the last look, and the typical step length and error at each look.
    resolution: f64,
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

    /// Hears that an examination has bettered a search's center. Once rounding has stopped several
    /// searches too soon, later ones regress.
    pub(super) fn note_early_stop(&mut self, center: &Sample, evaluator: &Evaluator) {
        self.early_stops += usize::from(self.level(center, evaluator).is_some());
        self.regresses |= self.early_stops >= EARLY_STOPS;
    }

    /// Whether two evaluations of one point differ.
    pub(super) fn is_random(&self) -> bool {
        self.is_random
    }

    /// Whether twins have shown that they do not.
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

    /// The objective's standard deviation at a sample, if that is more than arithmetic's.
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

    /// Looks at a search that interpolates, each time that its resolution has fallen, and tells it of
    /// any rounding. Random noise shows in [`regresses`](Self::regresses) afterwards.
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
        search.set_noise(self.floor(search, evaluator));
        Ok(())
    }

    /// The objective's deviation at a search's center, or zero if it is that of arithmetic.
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
            // One residual may be a round number by chance, but a program rounds all or none.
            if step == Some(0.0) && output < layout.first_constraint() {
                return self.rounding.clear();
            }
            let old = self.rounding.get(output).copied().unwrap_or(0.0);
            rounding.push(step.map_or(old, |step| STEP_DEVIATION * step));
        }
        self.rounding = rounding;
    }

    /// Spends a few evaluations on the noise at a center: on twins of it, and if those agree, on a
    /// line of this spacing. With random noise, the center takes the twins' mean for its outputs.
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
            // On a line that is shorter than a step of the rounding, there is none at all.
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

/// The most noise that floating-point arithmetic is taken to leave in an objective of this value.
fn arithmetic(value: f64, evaluator: &Evaluator) -> f64 {
    (OF_VALUE * value.abs()).max(OF_GAIN * evaluator.gained(value).max(LEAST_GAIN))
}
