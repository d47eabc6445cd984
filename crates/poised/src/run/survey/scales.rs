//! Learning each variable's scale from the first sample.
//!
//! The guess max(1, |x0|) suits a variable that merely starts near zero, but not one whose natural
//! size is 1e-6. A probe that changes the outputs far more or far less than is usual is made again
//! on another scale.

use std::ops::Range;

use poised_linalg::vector;

use crate::domain::Domain;
use crate::evaluator::Evaluator;
use crate::layout::Layout;
use crate::median::lower_median;
use crate::search::{Phase, Probe, Sampler, SpanningSet};

/// A start below this, but not zero, is first tried as the variable's scale.
const TINY_START: f64 = 0.03;

/// A scale is too large if its [`Response`] is above `STRONG`, and too small if it is below
/// `FAINT`.
const STRONG: f64 = 1e4;
const FAINT: f64 = 1e-5;

/// A response below this may be rounding alone.
const ROUNDING: f64 = 1e-13;

/// The response to aim for when a scale that was too small is enlarged.
const AUDIBLE: f64 = 1e-2;

/// A scale below `TINY_START` is already too small if its response is below this.
const WEAK: f64 = 1e-2;

/// The response to aim for when such a scale is enlarged.
const ORDINARY: f64 = 0.1;

/// A scale `s` whose probes keep failing becomes `s · min(s, AFTER_FAILURE)`.
const AFTER_FAILURE: f64 = 1e-2;

/// A scale that only a constraint finds too large shrinks by this factor at a time.
const GENTLE: f64 = 8.0;

/// A longer probe has found a real effect if its response is this many times the last.
const LOUDER: f64 = 10.0;

/// The search for a scale ends once its bracket is within the factor `NARROW_BRACKET`, or the next
/// scale is within the factor `SMALL_CHANGE`. The trust region adapts to so small an error.
const NARROW_BRACKET: f64 = 30.0;
const SMALL_CHANGE: f64 = 2.0;

/// A scale is at least this share of its variable, which leaves a search four digits to move in.
const FINEST: f64 = 1e-12;

/// The scales whose squares are normal numbers.
const USABLE: Range<f64> = 1e-150..1e150;

/// The limits of the two yardsticks of a [`Response`], as multiples of the output's size. A start
/// near a zero of an output makes every effect large beside that size, and an offset makes every
/// effect small.
const LARGEST_YARDSTICK: f64 = 1e16;
const SMALLEST_YARDSTICK: f64 = 1e-3;

/// Enough for a scale that squares at each pass to reach either end of [`USABLE`], and bisect.
const MAX_PASSES: usize = 12;

/// The size of an axis's start, in units of a guessed scale, if it is tiny.
pub(super) fn tiny_start(domain: &Domain, axis: usize) -> Option<f64> {
    domain.guessed_size(axis).filter(|size| (USABLE.start..TINY_START).contains(size))
}

/// The change that a probe makes in an output, divided by each of two reference sizes, the
/// *yardsticks*. With two, neither a few huge changes nor an offset in the output makes an ordinary
/// change look extreme.
#[derive(Clone, Copy, Debug, Default)]
struct Response {
    /// `change / max(output's size, median change)`.
    usual: f64,
    /// `change / min(output's size, largest change)`.
    modest: f64,
    /// `usual` for the objective alone.
    of_objective: f64,
}

/// The search for one axis's scale, in units of the guess.
struct Bracket {
    axis: usize,
    scale: f64,
    /// The largest scale that proved too small, and the smallest that proved too large.
    low: Option<f64>,
    high: Option<f64>,
    /// The smallest and the largest scale to try.
    least: f64,
    room: f64,
    /// The scale before the last growth, and the response that it had.
    grown_from: Option<(f64, f64)>,
    is_settled: bool,
}

impl Bracket {
    /// The scale to try after this response, unless the present one serves.
    fn next(
        &mut self,
        probe: &Probe,
        Response { usual, modest, of_objective }: Response,
    ) -> Option<f64> {
        let scale = self.scale;
        if let Some((before, heard)) = self.grown_from.take()
            && !probe.changes.is_empty()
            && modest < heard * LOUDER.min((scale / before).sqrt())
        {
            // A longer probe did little more: the first was rounding, or this one is on a plateau.
            self.is_settled = true;
            return Some(before);
        }
        if self.is_settled {
            return None;
        }
        let wanted = if probe.changes.is_empty() {
            self.high = Some(scale);
            scale * scale.min(AFTER_FAILURE)
        } else if usual > STRONG && probe.is_uphill {
            // So strong a response comes from curvature. A constraint's may well be exponential.
            self.high = Some(scale);
            scale / if of_objective > STRONG { usual.min(f64::MAX).sqrt() } else { GENTLE }
        } else if usual < WEAK && scale < TINY_START {
            (self.low, self.grown_from) = (Some(scale), Some((scale, modest)));
            (ORDINARY * scale / usual).min(1.0)
        } else if (ROUNDING..FAINT).contains(&modest) && self.room > scale {
            (self.low, self.grown_from) = (Some(scale), Some((scale, modest)));
            (AUDIBLE * scale / modest).min(self.room)
        } else {
            return None;
        };
        let next = match (self.low, self.high) {
            (Some(low), Some(high)) if high < NARROW_BRACKET * low => return None,
            (Some(low), Some(high)) => low.sqrt() * high.sqrt(),
            _ => wanted,
        }
        .max(self.least);
        let is_small = (SMALL_CHANGE.recip()..SMALL_CHANGE).contains(&(next / scale));
        (USABLE.contains(&next) && !is_small).then_some(next)
    }
}

/// Completes the first sample, and probes again wherever a guessed scale proves wrong. Probes
/// that go only this `share` of the initial radius are judged by their effect over all of it.
pub(super) async fn complete_and_rescale(
    sampler: &mut Sampler<'_>,
    share: f64,
    set: &mut SpanningSet,
    layout: &Layout,
    noisy: bool,
) -> Phase {
    let start = set.samples[0].outputs.clone();
    let mut brackets = open_brackets(sampler.evaluator, set, noisy);
    for pass in 0..MAX_PASSES {
        set.rescalable = brackets.iter().map(|bracket| bracket.axis).collect();
        // A probe on a trial scale may lie very far away, and must not draw the center there.
        sampler.complete(set, pass == 0).await?;
        let responses = responses(&set.probes, [&set.samples[0].outputs, &start], layout, share);
        brackets.retain_mut(|bracket| {
            let Some(scale) = bracket.next(&set.probes[bracket.axis], responses[bracket.axis])
            else {
                return false;
            };
            let factor = scale / std::mem::replace(&mut bracket.scale, scale);
            sampler.evaluator.rescale(bracket.axis, factor);
            set.forget(bracket.axis, factor);
            true
        });
        if brackets.is_empty() {
            break;
        }
    }
    // A probe that still fails or is an outlier is dropped, and its direction is probed again.
    set.rescalable.clear();
    set.retain(|sample, center| sampler.is_usable(sample, std::slice::from_ref(center)));
    sampler.complete(set, false).await
}

/// One for each guessed scale, if the search has not left the start. A tiny start becomes the
/// scale.
fn open_brackets(evaluator: &mut Evaluator, set: &SpanningSet, noisy: bool) -> Vec<Bracket> {
    let (center, (mut below, mut above)) = (&set.samples[0].point, Default::default());
    let is_fresh = set.samples.len() == 1 && vector::max_abs(center) == 0.0;
    evaluator.domain().room(center, &mut below, &mut above);
    let open = |axis: usize| {
        let least = FINEST * evaluator.domain().guessed_size(axis).filter(|_| is_fresh)?;
        let scale = tiny_start(evaluator.domain(), axis).unwrap_or(1.0);
        evaluator.rescale(axis, scale);
        // With noise, a faint response proves nothing.
        let room = if noisy { 1.0 } else { above[axis] - below[axis] };
        Some(Bracket {
            axis,
            scale,
            low: None,
            high: None,
            least,
            room,
            grown_from: None,
            is_settled: false,
        })
    };
    (0..center.len()).filter_map(open).collect()
}

/// Each axis's largest response, in the objective or a constraint.
fn responses(
    probes: &[Probe],
    [center, start]: [&[f64]; 2],
    layout: &Layout,
    share: f64,
) -> Vec<Response> {
    let mut responses = vec![Response::default(); probes.len()];
    for part in layout.parts() {
        let effect =
            |probe: &Probe| probe.changes.get(part.clone()).map_or(0.0, vector::max_abs) / share;
        let mut sorted: Vec<f64> =
            probes.iter().map(effect).filter(|effect| *effect > 0.0).collect();
        let Some(median) = lower_median(&mut sorted) else { continue };
        let largest = sorted[sorted.len() - 1];
        let size =
            vector::max_abs(&center[part.clone()]).max(vector::max_abs(&start[part.clone()]));
        let (usual, modest) = if size == 0.0 {
            (median, median)
        } else {
            (
                median.clamp(size, LARGEST_YARDSTICK * size),
                largest.clamp(SMALLEST_YARDSTICK * size, size),
            )
        };
        for (response, effect) in responses.iter_mut().zip(probes.iter().map(effect)) {
            response.usual = response.usual.max(effect / usual);
            if part.start == 0 {
                response.of_objective = response.usual;
            }
            response.modest = response.modest.max(effect / modest);
        }
    }
    responses
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale that a bracket ends on, for `f = 1 + g(x / size)` from zero.
    fn found_scale(size: f64, g: fn(f64) -> f64) -> f64 {
        let layout = Layout { smooth: true, ..Layout::default() };
        let mut bracket = Bracket {
            axis: 0,
            scale: 1.0,
            low: None,
            high: None,
            least: 0.0,
            room: f64::INFINITY,
            grown_from: None,
            is_settled: false,
        };
        for _ in 0..MAX_PASSES {
            let change = g(bracket.scale / size);
            let changes = Vec::from_iter(change.is_finite().then_some(change));
            // A second variable responds in the ordinary way.
            let ordinary = Probe { changes: vec![1.0], is_uphill: true };
            let probes = [Probe { changes, is_uphill: change > 0.0 }, ordinary];
            let response = responses(&probes, [&[1.0]; 2], &layout, 1.0)[0];
            let Some(scale) = bracket.next(&probes[0], response) else { break };
            bracket.scale = scale;
        }
        bracket.scale
    }

    #[test]
    fn a_bracket_ends_within_a_few_decades_of_the_variables_size() {
        let shapes: [fn(f64) -> f64; 2] =
            [|z| z * z - 3.0 * z, |z| (z - 3.0).cosh() - 3_f64.cosh()];
        for size in [1e-30, 1e-6, 1.0, 1e8] {
            for g in shapes {
                let ratio = found_scale(size, g) / size;
                assert!((1e-4..1e2).contains(&ratio), "{ratio:e} of {size:e}");
            }
        }
    }
}
