//! Probing one direction, at a distance that suits it: far enough for the outputs' change to stand
//! clear of their noise, and near enough for a parabola to describe it.

use std::ops::Range;

use poised_linalg::vector;

use super::site::BEYOND_NOISE;
use crate::layout::Layout;

/// The change, in standard deviations, that a probe aims at. It then gives a slope to three digits.
const AIM: f64 = 1e3;

/// A change this large serves. Beyond `FAR` scales the second does, since going on would lose more to
/// the outputs' curvature than it gains on the noise. That is no round number, so that no
/// output is one by accident.
const CLEAR: f64 = 200.0;
const AUDIBLE: f64 = 15.0;
const FAR: f64 = 0.01 * std::f64::consts::PI;

/// The most that one probe's distance differs from the last: up to `FAR`, and beyond it while there
/// is only noise to go by.
const NEAR_GROWTH: f64 = 100.0;
const FAR_GROWTH: f64 = 6.0;

/// A distance grows by this power of the wanted change: between 1 for a slope and ½ for a curvature.
const GROWTH_POWER: f64 = 0.7;

/// Outputs are exact if their noise is below this share of them. A probe that shows nothing is then
/// far too short, and the next leaps.
const EXACT: f64 = 1e-14;
const LEAP: f64 = 1e3;

/// A longer probe is worth making if it is at least this much longer.
const LEAST_GROWTH: f64 = 2.0;

/// A probe is at least this many ulps of its variables long.
const LEAST_ULPS: f64 = 64.0;

/// A probe that changes the objective by this share of its size shows the scale to be too coarse.
const COARSE: f64 = 1e-4;

/// The model has foreseen a change if it is off by less than this share.
const FORESEEN: f64 = 0.2;

/// Two sides look like a line or a parabola's bottom if the other part is below this share.
const REGULAR: f64 = 0.2;

/// A quadratic term of this share of the linear one leaves a slope fewer than seven digits.
const CURVED: f64 = 3e-4;

/// The failures after which a direction is given up, and the factor by which each shortens a probe.
const MOST_FAILURES: usize = 8;
const SHORTENING: f64 = 0.4;

/// More probes than any ladder of distances needs.
const MOST_PROBES: usize = 24;

/// What the probes are measured against.
pub(super) struct Yardstick<'a> {
    pub(super) layout: &'a Layout,
    /// The outputs at the center, and their standard deviations.
    pub(super) center: &'a [f64],
    pub(super) noise: &'a [f64],
    /// All that the objective has gained; none if the user has fixed the resolution.
    pub(super) gained: Option<f64>,
}

impl Yardstick<'_> {
    /// The largest change of the objective's outputs or of a constraint, in standard deviations.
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

    fn rise(&self, changes: &[f64]) -> f64 {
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

    /// The distance at which these outputs may have changed by `size`, whatever the signs.
    pub(super) fn distance_for(&self, size: f64, part: Range<usize>) -> f64 {
        let a = vector::norm(&self.slopes[part.clone()]);
        let b = vector::norm(&self.curvatures[part]);
        2.0 * size / (a + a.hypot((2.0 * b).sqrt() * size.sqrt()))
    }
}

/// The probe that an axis wants next, at a signed distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wish {
    /// On either side.
    First(f64),
    /// On the other side than the first, or else half way to it.
    Second(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// What the search's model expects.
    pub(super) prior: Parabolas,
    pub(super) first: Option<Reading>,
    pub(super) second: Option<Reading>,
    pub(super) wish: Option<Wish>,
    /// The usual distance, and the size of the variables that the direction moves.
    pub(super) nominal: f64,
    magnitude: f64,
    /// The shortest probe that the variables can hold.
    shortest: f64,
    has_grown: bool,
    has_shrunk: bool,
    pub(super) failures: usize,
    probes: usize,
}

impl Axis {
    /// It begins at the nominal distance, or where the model expects to clear the noise.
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

    /// Whether, by noise that has been measured since, the first reading was too near.
    pub(super) fn is_too_near(&self, by: &Yardstick<'_>) -> bool {
        self.first.as_ref().is_some_and(|first| self.is_faint(first, by) && first.at.abs() < FAR)
    }

    /// Takes the reading that was wished for, or hears that its evaluation failed.
    pub(super) fn record(&mut self, at: f64, changes: Option<Vec<f64>>, by: &Yardstick<'_>) {
        self.probes += 1;
        self.wish = match (self.wish, changes) {
            (Some(Wish::First(_)), Some(changes)) => self.take_first(Reading { at, changes }, by),
            (_, Some(changes)) => self.take_second(Reading { at, changes }, by),
            (wish, None) => self.after_failure(at, wish),
        }
        .filter(|_| self.probes < MOST_PROBES);
    }

    /// Hears that the domain leaves no room for a longer first probe.
    pub(super) fn stop_growing(&mut self) {
        self.wish = self.first.as_ref().map(|first| Wish::Second(-first.at));
    }

    /// Asks for what would give better slopes: the second side, or else nearer probes if the outputs
    /// curve much between the two.
    pub(super) fn want_digits(&mut self, by: &Yardstick<'_>) {
        let (linear, quadratic) = self.terms(by);
        if self.second.is_some() && quadratic > CURVED * linear {
            self.wish = self.shorter(by);
        }
        self.want_second();
    }

    /// Asks for the second side, unless it has been tried.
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
        // A direction has no effect if it has none over a whole scale, nor half its variable.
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

    /// A first probe tries the other side and then a shorter distance. A second tries once more on
    /// its side, in case of chance, and then the first's side.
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

    /// The model's error at the first reading, as a share of the change there. The objective's
    /// outputs and the constraints each count as one vector.
    pub(super) fn disagreement(&self, by: &Yardstick<'_>) -> f64 {
        let Some(first) = &self.first else { return f64::INFINITY };
        let mut errors = self.prior.at(first.at);
        vector::add_scaled(&mut errors, -1.0, &first.changes);
        let split = by.layout.first_constraint();
        // A constraint has a slope of about 1 along some direction, if not along this one.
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

    /// Whether the objective's outputs are nearly linear, or nearly level at the center.
    pub(super) fn is_regular(&self, by: &Yardstick<'_>) -> bool {
        let (linear, quadratic) = self.terms(by);
        linear.min(quadratic) <= REGULAR * linear.max(quadratic)
    }

    /// The parabolas through both readings. With one, they are the model's, with its error shared
    /// between slope and curvature as the squares of their terms.
    pub(super) fn parabolas(&self) -> Parabolas {
        let mut found = self.prior.clone();
        let Some(Reading { at: t, changes }) = &self.first else { return found };
        for (i, (a, b)) in found.slopes.iter_mut().zip(&mut found.curvatures).enumerate() {
            if let Some(Reading { at: u, changes: others }) = &self.second {
                *b = 2.0 * (changes[i] / t - others[i] / u) / (t - u);
                *a = changes[i] / t - 0.5 * *b * t;
            } else {
                let (linear, quadratic) = (*a * t, 0.5 * *b * t * t);
                if quadratic.abs() < REGULAR * linear.abs() {
                    // The plain difference errs by the true curvature only, and not by the model's.
                    *a = changes[i] / t;
                    continue;
                }
                let size = linear.hypot(quadratic);
                let share = if size > 0.0 { (quadratic / size).powi(2) } else { 0.0 };
                let error = changes[i] - linear - quadratic;
                *a += (1.0 - share) * error / t;
                *b += 2.0 * share * error / t / t;
            }
        }
        found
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
