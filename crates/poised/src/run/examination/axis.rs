//! Finite differences along one direction, with an adaptive step. A *probe* is an evaluation at
//! some distance along the direction. It must be far enough for the outputs' change to exceed their
//! noise, and near enough for a parabola to fit. Distances are in the variables' scales.

use std::ops::Range;

use poised_linalg::vector;

use super::site::BEYOND_NOISE;
use crate::layout::Layout;

/// The signal-to-noise ratio that a probe aims at, which gives a slope to three digits.
const AIM: f64 = 1e3;

/// The signal-to-noise ratio that is enough for a probe shorter than `FAR`.
const CLEAR: f64 = 200.0;
/// The ratio that is enough beyond `FAR`, where a longer probe would add more truncation error than
/// it removes noise.
const AUDIBLE: f64 = 15.0;
/// The distance at which a probe counts as long. A round number here could make exact outputs look
/// rounded.
const FAR: f64 = 0.01 * std::f64::consts::PI;

/// The largest factor between the distances of successive probes, up to `FAR`.
const NEAR_GROWTH: f64 = 100.0;
/// The same beyond `FAR`.
const FAR_GROWTH: f64 = 6.0;

/// To multiply the change by `r`, the distance grows by `r^GROWTH_POWER`. The power would be 1 for
/// a linear function and ½ for a quadratic.
const GROWTH_POWER: f64 = 0.7;

/// Outputs count as exact if their relative noise is below this.
const EXACT: f64 = 1e-14;
/// If exact outputs show no change, the probe was far too short, and the next is this much longer.
const LEAP: f64 = 1e3;

/// A probe that grows does so by at least this factor.
const LEAST_GROWTH: f64 = 2.0;

/// A probe is at least this many ulps of its variables long.
const LEAST_ULPS: f64 = 64.0;

/// A probe that changes the objective by this fraction of its size is too long: the variable's
/// scale is too coarse.
const COARSE: f64 = 1e-4;

/// If the search's model predicts a probe's change to this relative error, no second probe is
/// needed.
const FORESEEN: f64 = 0.2;

/// A parabola is *regular* if one of its linear and quadratic terms is at most this fraction of the
/// other: the probes then show a plain slope or a plain extremum.
const REGULAR: f64 = 0.2;

/// If `quadratic term / linear term` exceeds this, a central difference has fewer than seven
/// correct digits, as its error is about that ratio squared.
const CURVED: f64 = 3e-4;

/// The failed evaluations after which a direction is given up.
const MOST_FAILURES: usize = 8;
/// The factor that shortens a probe after failures.
const SHORTENING: f64 = 0.4;

/// A safeguard on the probes of one direction. The search for a distance needs fewer.
const MOST_PROBES: usize = 24;

/// The values and noise levels against which probes are judged.
pub(super) struct Yardstick<'a> {
    pub(super) layout: &'a Layout,
    /// The outputs at the center, and their standard deviations.
    pub(super) center: &'a [f64],
    pub(super) noise: &'a [f64],
    /// The objective's decrease since the start of the run; none if the user has set the final
    /// radius.
    pub(super) gained: Option<f64>,
}

impl Yardstick<'_> {
    /// The signal-to-noise ratio `‖changes‖ / ‖noise‖`: the largest among the objective's outputs,
    /// taken as one vector, and each constraint.
    fn clarity(&self, changes: &[f64]) -> f64 {
        let of = |part: Range<usize>| {
            vector::norm(&changes[part.clone()])
                / vector::norm(&self.noise[part]).max(f64::MIN_POSITIVE)
        };
        self.layout.parts().map(of).fold(0.0, f64::max)
    }

    fn is_exact(&self) -> bool {
        vector::norm(self.noise) <= EXACT * vector::norm(self.center)
    }

    pub(super) fn rise(&self, changes: &[f64]) -> f64 {
        let moved = Vec::from_iter(self.center.iter().zip(changes).map(|(old, by)| old + by));
        self.layout.objective(&moved) - self.layout.objective(self.center)
    }
}

/// The outputs' changes at a signed distance along the direction.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) at: f64,
    pub(super) changes: Vec<f64>,
}

/// Each output as `slope · t + curvature · t² / 2`, at the distance `t` along the direction.
#[derive(Clone, Debug)]
pub(super) struct Parabolas {
    pub(super) slopes: Vec<f64>,
    pub(super) curvatures: Vec<f64>,
}

impl Parabolas {
    pub(super) fn at(&self, t: f64) -> Vec<f64> {
        self.slopes.iter().zip(&self.curvatures).map(|(a, b)| t * (a + 0.5 * t * b)).collect()
    }

    /// The `t` that solves `‖slopes‖ t + ‖curvatures‖ t² / 2 = size` for these outputs: the least
    /// distance at which they can have changed by `size`.
    pub(super) fn distance_for(&self, size: f64, part: Range<usize>) -> f64 {
        let a = vector::norm(&self.slopes[part.clone()]);
        let b = vector::norm(&self.curvatures[part]);
        2.0 * size / (a + a.hypot((2.0 * b).sqrt() * size.sqrt()))
    }
}

/// The next probe that a direction needs, at a signed distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wish {
    /// The first probe, which may go on either side.
    First(f64),
    /// A second probe, opposite the first, or half way to it if the other side is blocked.
    Second(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// The parabolas that the search's model predicts.
    pub(super) prior: Parabolas,
    pub(super) first: Option<Reading>,
    pub(super) second: Option<Reading>,
    pub(super) wish: Option<Wish>,
    /// The default distance of a probe.
    pub(super) nominal: f64,
    /// The magnitude of the variables that the direction moves.
    magnitude: f64,
    /// The shortest probe that the variables' rounding and grids allow.
    shortest: f64,
    has_grown: bool,
    has_shrunk: bool,
    pub(super) failures: usize,
    probes: usize,
}

impl Axis {
    /// The first probe is at the nominal distance, or farther if the model predicts that the change
    /// there is too small beside the noise.
    pub(super) fn new(
        prior: Parabolas,
        nominal: f64,
        magnitude: f64,
        grain: f64,
        by: &Yardstick<'_>,
    ) -> Self {
        let needed = |part: Range<usize>| {
            prior.distance_for(AIM * vector::norm(&by.noise[part.clone()]), part)
        };
        let needed = by.layout.parts().map(needed).fold(f64::INFINITY, f64::min);
        let shortest = grain.max(LEAST_ULPS * f64::EPSILON * magnitude);
        let distance =
            nominal.max(if needed.is_finite() { needed.min(FAR) } else { 0.0 }).max(shortest);
        let wish = Some(Wish::First(distance));
        let (first, second, has_grown, has_shrunk, failures, probes) = Default::default();
        Self {
            prior,
            first,
            second,
            wish,
            nominal,
            magnitude,
            shortest,
            has_grown,
            has_shrunk,
            failures,
            probes,
        }
    }

    /// The distance of the first reading.
    pub(super) fn distance(&self) -> f64 {
        self.first.as_ref().map_or(self.nominal, |first| first.at.abs())
    }

    pub(super) fn has_shrunk(&self) -> bool {
        self.has_shrunk
    }

    /// Whether no reading stands out from the noise.
    pub(super) fn is_inert(&self, by: &Yardstick<'_>) -> bool {
        self.first.iter().chain(&self.second).all(|r| by.clarity(&r.changes) < BEYOND_NOISE)
    }

    /// Whether the first probe was too short, given the noise that has been measured since.
    pub(super) fn is_too_near(&self, by: &Yardstick<'_>) -> bool {
        self.first.as_ref().is_some_and(|first| self.is_faint(first, by) && first.at.abs() < FAR)
    }

    /// Records the requested probe, with no `changes` if its evaluation failed, and chooses the
    /// next.
    pub(super) fn record(&mut self, at: f64, changes: Option<Vec<f64>>, by: &Yardstick<'_>) {
        self.probes += 1;
        self.wish = match (self.wish, changes) {
            (Some(Wish::First(_)), Some(changes)) => self.take_first(Reading { at, changes }, by),
            (_, Some(changes)) => self.take_second(Reading { at, changes }, by),
            (wish, None) => self.after_failure(at, wish),
        }
        .filter(|_| self.probes < MOST_PROBES);
    }

    /// Keeps the first probe, since the domain has no room for a longer one, and requests the
    /// second.
    pub(super) fn stop_growing(&mut self) {
        self.wish = self.first.as_ref().map(|first| Wish::Second(-first.at));
    }

    /// Requests what would make the slopes more accurate: the second probe, or shorter probes if
    /// the two show much curvature.
    pub(super) fn want_digits(&mut self, by: &Yardstick<'_>) {
        let (linear, quadratic) = self.terms(by);
        if self.second.is_some() && quadratic > CURVED * linear {
            self.wish = self.shorter(by);
        }
        self.want_second();
    }

    /// Requests the second probe, unless there is one or an evaluation has failed.
    pub(super) fn want_second(&mut self) {
        if self.second.is_none() && self.failures == 0 {
            self.stop_growing();
        }
    }

    fn is_faint(&self, reading: &Reading, by: &Yardstick<'_>) -> bool {
        by.clarity(&reading.changes) < if reading.at.abs() < FAR { CLEAR } else { AUDIBLE }
    }

    fn take_first(&mut self, reading: Reading, by: &Yardstick<'_>) -> Option<Wish> {
        let (at, clarity) = (reading.at, by.clarity(&reading.changes));
        let is_faint = self.is_faint(&reading, by);
        let rise = by.rise(&reading.changes).abs();
        (self.first, self.second) = (Some(reading), None);
        // To count as having no effect, a direction must show none over max(1, magnitude / 2).
        let whole = (0.5 * self.magnitude).max(1.0);
        let is_heard = clarity >= BEYOND_NOISE;
        if is_faint && !self.has_shrunk && (is_heard || at.abs() < whole) {
            let wanted = if at.abs() < FAR { AIM } else { 2.0 * AUDIBLE } / clarity;
            let most = if at.abs() < FAR { NEAR_GROWTH.min(FAR / at.abs()) } else { FAR_GROWTH };
            let factor = match (is_heard, by.is_exact()) {
                (true, _) => wanted.powf(GROWTH_POWER).min(most),
                (false, true) => LEAP.min(whole / at.abs()),
                (false, false) => most,
            };
            self.has_grown = true;
            return Some(Wish::First(at * factor.max(LEAST_GROWTH)));
        }
        let size = by.gained.map_or(0.0, |gained| gained.max(by.layout.objective(by.center).abs()));
        let shorter = (size > 0.0 && rise > COARSE * size).then(|| self.shorter(by)).flatten();
        shorter.or((is_faint || self.disagreement(by) > FORESEEN).then_some(Wish::Second(-at)))
    }

    fn take_second(&mut self, reading: Reading, by: &Yardstick<'_>) -> Option<Wish> {
        let rise = by.rise(&reading.changes).abs();
        self.second = Some(reading);
        let is_large = by.gained.is_some() && rise > COARSE * by.layout.objective(by.center).abs();
        (is_large && !self.is_regular(by)).then(|| self.shorter(by)).flatten()
    }

    /// A nearer first probe, unless that would be lost in rounding or noise.
    fn shorter(&mut self, by: &Yardstick<'_>) -> Option<Wish> {
        let first = self.first.as_ref()?;
        let at = first.at / NEAR_GROWTH;
        let stays_clear = by.clarity(&first.changes) > CLEAR * NEAR_GROWTH * NEAR_GROWTH;
        let may_shrink = !self.has_grown && stays_clear && at.abs() >= self.shortest;
        self.has_shrunk |= may_shrink;
        may_shrink.then_some(Wish::First(at))
    }

    /// A failed first probe is retried on the other side, and then nearer. A failed second probe is
    /// retried nearer on its own side, in case the failure was chance, and then on the first's
    /// side.
    fn after_failure(&mut self, at: f64, wish: Option<Wish>) -> Option<Wish> {
        self.failures += 1;
        let is_odd = self.failures % 2 == 1;
        let next = match (wish, &self.first) {
            (Some(Wish::Second(_)), Some(_)) if is_odd => Wish::Second(SHORTENING * at),
            (Some(Wish::Second(_)), Some(first)) => {
                Wish::Second(SHORTENING * at.abs().copysign(first.at))
            }
            (_, Some(first)) if !is_odd => Wish::Second(-first.at),
            _ if is_odd => Wish::First(-at),
            _ => Wish::First(-at * SHORTENING.powi(self.failures as i32)),
        };
        (self.failures < MOST_FAILURES).then_some(next)
    }

    /// The relative error `‖predicted − observed‖ / ‖observed‖` of the model's change at the first
    /// probe: the larger of that for the objective's outputs and that for the constraints.
    pub(super) fn disagreement(&self, by: &Yardstick<'_>) -> f64 {
        let Some(first) = &self.first else { return f64::INFINITY };
        let mut errors = self.prior.at(first.at);
        vector::add_scaled(&mut errors, -1.0, &first.changes);
        let split = by.layout.first_constraint();
        // Constraints are scaled to a gradient of about 1, so a small change along this direction
        // does not make their relative error large.
        let sizes = [0.0, first.at.abs() * FORESEEN];
        let share = |(part, size): (Range<usize>, f64)| {
            let noise = BEYOND_NOISE * vector::norm(&by.noise[part.clone()]);
            let size = vector::norm(&first.changes[part.clone()]).max(size).max(noise);
            vector::norm(&errors[part]) / size.max(f64::MIN_POSITIVE)
        };
        [0..split, split..errors.len()].into_iter().zip(sizes).map(share).fold(0.0, f64::max)
    }

    /// The sizes of the linear and the quadratic term of the objective's outputs, at the first reading.
    pub(super) fn terms(&self, by: &Yardstick<'_>) -> (f64, f64) {
        let (found, t, count) = (self.parabolas(), self.distance(), by.layout.first_constraint());
        (
            t * vector::norm(&found.slopes[..count]),
            0.5 * t * t * vector::norm(&found.curvatures[..count]),
        )
    }

    /// Whether the objective's outputs are nearly linear, or nearly stationary at the center.
    pub(super) fn is_regular(&self, by: &Yardstick<'_>) -> bool {
        let (linear, quadratic) = self.terms(by);
        linear.min(quadratic) <= REGULAR * linear.max(quadratic)
    }

    /// The size of output `i`'s slope: the smallest of the parabola's and of the secants through
    /// any two of its points, so that neither curvature, a jump nor noise passes for a slope.
    pub(super) fn least_slope(&self, i: usize, noise: &[f64]) -> f64 {
        let secant =
            |r: &Reading| (r.changes[i].abs() - BEYOND_NOISE * noise[i]).max(0.0) / r.at.abs();
        let secants = self.first.iter().chain(&self.second).map(secant);
        let pair = self.first.as_ref().zip(self.second.as_ref());
        let between = pair.map(|(a, b)| ((a.changes[i] - b.changes[i]) / (a.at - b.at)).abs());
        let least = secants.chain(between).fold(self.parabola(i).0.abs(), f64::min);
        // If the probe had to be shortened, the variable's true scale is that much finer.
        least * (self.distance() / self.nominal).min(1.0)
    }

    /// Each output's [`parabola`](Self::parabola).
    pub(super) fn parabolas(&self) -> Parabolas {
        let (slopes, curvatures) = (0..self.prior.slopes.len()).map(|i| self.parabola(i)).unzip();
        Parabolas { slopes, curvatures }
    }

    /// The slope and curvature of output `i`, through the center and both probes. With one probe,
    /// the model's parabola is corrected to pass through it, and the correction is split between
    /// the linear and the quadratic term in proportion to their squares.
    fn parabola(&self, i: usize) -> (f64, f64) {
        let (a, b) = (self.prior.slopes[i], self.prior.curvatures[i]);
        let Some(Reading { at: t, changes }) = &self.first else { return (a, b) };
        if let Some(Reading { at: u, changes: others }) = &self.second {
            let b = 2.0 * (changes[i] / t - others[i] / u) / (t - u);
            return (changes[i] / t - 0.5 * b * t, b);
        }
        let (linear, quadratic) = (a * t, 0.5 * b * t * t);
        if quadratic.abs() < REGULAR * linear.abs() {
            // A forward difference errs only by the true curvature, whereas the model's curvature
            // may be wrong.
            return (changes[i] / t, b);
        }
        let size = linear.hypot(quadratic);
        let share = if size > 0.0 { (quadratic / size).powi(2) } else { 0.0 };
        let error = changes[i] - linear - quadratic;
        (a + (1.0 - share) * error / t, b + 2.0 * share * error / t / t)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The axis after probing `1 + g(t)`, whose noise is `noise`, with no model to go by.
    fn probed(g: impl Fn(f64) -> f64, noise: f64) -> (Axis, bool) {
        let layout = Layout { smooth: true, ..Layout::default() };
        let by = Yardstick { layout: &layout, center: &[1.0], noise: &[noise], gained: Some(1.0) };
        let prior = Parabolas { slopes: vec![0.0], curvatures: vec![0.0] };
        let mut axis = Axis::new(prior, 1e-5, 0.1, 0.0, &by);
        while let Some(Wish::First(at) | Wish::Second(at)) = axis.wish {
            let change = (1.0 + g(at)) - 1.0;
            axis.record(at, change.is_finite().then(|| vec![change]), &by);
        }
        let is_inert = axis.is_inert(&by);
        (axis, is_inert)
    }

    #[test]
    fn the_curvature_of_a_well_is_found_whatever_its_width() {
        for width in [1e-10, 1e-6, 1.0, 1e5] {
            let (axis, is_inert) = probed(|t| 1.0 - (-(t / width).powi(2)).exp(), 1e-15);
            let found = axis.parabolas().curvatures[0] * width * width;
            assert!(!is_inert && (found - 2.0).abs() < 0.05, "{found} for a width of {width:e}");
        }
    }

    #[test]
    fn an_edge_leaves_the_slope_of_the_other_side_and_no_effect_is_told() {
        let (axis, _) = probed(|t| if t > 0.0 { f64::NAN } else { -3.0 * t }, 1e-15);
        assert!(axis.failures > 0 && (axis.parabolas().slopes[0] + 3.0).abs() < 1e-6);
        let (axis, is_inert) = probed(|_| 0.0, 1e-15);
        assert!(is_inert && axis.distance() >= 1.0);
    }
}
