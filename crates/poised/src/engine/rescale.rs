//! Learning each variable's scale from the first sample.
//!
//! The guess max(1, |x0|) suits a variable that merely starts near zero, but not one whose natural
//! size is 1e-6. A probe that changes the outputs far more or far less than is usual is made again
//! on another scale.

use poised_linalg::vector;

use super::spanning_set::SpanningSet;
use super::{Engine, Phase};
use crate::space::Space;

/// A start below this, but not zero, is first tried as the variable's scale.
const TINY_START: f64 = 0.03;

/// The responses beyond which a scale is too large or too small.
const STRONG: f64 = 1e4;
const FAINT: f64 = 1e-5;

/// A response below this may be rounding alone.
const ROUNDING: f64 = 1e-13;

/// The response at which a scale that was too small is aimed.
const AUDIBLE: f64 = 1e-2;

/// `FAINT` for a scale that is below the guess.
const WEAK: f64 = 1e-2;

const MAX_PASSES: usize = 12;

/// The size of an axis's start, in units of a guessed scale, if it is tiny.
pub(super) fn tiny_start(space: &Space, axis: usize) -> Option<f64> {
    space.guessed_size(axis).filter(|size| (1e-150..TINY_START).contains(size))
}

/// How one axis's probe went.
#[derive(Clone, Debug, Default)]
pub(super) struct Probe {
    /// The change of each output; empty if probes keep failing.
    pub(super) changes: Vec<f64>,
    pub(super) is_uphill: bool,
}

/// A probe's effect on an output, by two yardsticks, so that neither a few wild probes nor an
/// offset in the output makes an ordinary effect look odd.
#[derive(Clone, Copy, Debug, Default)]
struct Response {
    /// Over the output's size or the median effect, whichever is more.
    usual: f64,
    /// Over the output's size or the largest effect, whichever is less.
    modest: f64,
}

/// The search for one axis's scale, in units of the guess.
struct Bracket {
    axis: usize,
    scale: f64,
    /// The largest scale that proved too small, and the smallest that proved too large.
    low: Option<f64>,
    high: Option<f64>,
    /// The largest scale to try.
    room: f64,
    /// The response that made the scale grow beyond the guess.
    faint: Option<f64>,
}

impl Bracket {
    /// The scale to try after this response, unless the present one serves.
    fn next(&mut self, probe: &Probe, Response { usual, modest }: Response) -> Option<f64> {
        let scale = self.scale;
        if self.faint.take().is_some_and(|faint| modest < 10.0 * faint && !probe.changes.is_empty())
        {
            // That was rounding, or the variable has no effect here: a longer probe did no more.
            self.room = 1.0;
            return Some(1.0);
        }
        let wanted = if probe.changes.is_empty() {
            self.high = Some(scale);
            scale * scale.min(1e-2)
        } else if usual > STRONG && probe.is_uphill {
            // So strong a response comes from curvature.
            self.high = Some(scale);
            scale / usual.min(f64::MAX).sqrt()
        } else if usual < WEAK && scale < TINY_START {
            self.low = Some(scale);
            (0.1 * scale / usual).min(1.0)
        } else if (ROUNDING..FAINT).contains(&modest) && self.room > scale {
            (self.low, self.faint) = (Some(scale), Some(modest));
            (AUDIBLE * scale / modest).min(self.room)
        } else {
            return None;
        };
        let next = match (self.low, self.high) {
            (Some(low), Some(high)) if high < 30.0 * low => return None,
            (Some(low), Some(high)) => low.sqrt() * high.sqrt(),
            _ => wanted,
        };
        ((1e-150..1e150).contains(&next) && !(0.5..2.0).contains(&(next / scale))).then_some(next)
    }
}

impl Engine {
    /// Completes the first sample, and probes again wherever a guessed scale proves wrong.
    pub(super) async fn complete_and_rescale(&mut self, set: &mut SpanningSet) -> Phase {
        let mut brackets = self.open_brackets(set);
        for pass in 0..MAX_PASSES {
            set.rescalable = brackets.iter().map(|bracket| bracket.axis).collect();
            // A probe on a trial scale may lie very far away, and must not draw the center there.
            self.complete(set, pass == 0).await?;
            let responses = self.responses(set);
            brackets.retain_mut(|bracket| {
                let Some(scale) = bracket.next(&set.probes[bracket.axis], responses[bracket.axis])
                else {
                    return false;
                };
                let factor = scale / std::mem::replace(&mut bracket.scale, scale);
                self.oracle.space.rescale(bracket.axis, factor);
                set.forget(bracket.axis, factor);
                true
            });
            if brackets.is_empty() {
                break;
            }
        }
        // Whatever no scale has tamed is probed again like any other direction.
        set.rescalable.clear();
        set.retain(|sample, center| {
            sample.is_ok() && !self.is_wild(sample, std::slice::from_ref(center))
        });
        self.complete(set, false).await
    }

    /// One for each guessed scale, if the search has not left the start. A tiny start becomes the
    /// scale.
    fn open_brackets(&mut self, set: &SpanningSet) -> Vec<Bracket> {
        let (space, [below, above]) = (&mut self.oracle.space, &mut self.scratch);
        let is_fresh = set.samples.len() == 1 && vector::max_abs(&self.center.point) == 0.0;
        space.room(&self.center.point, below, above);
        let open = |axis: usize| {
            space.guessed_size(axis).filter(|_| is_fresh)?;
            let scale = tiny_start(space, axis).unwrap_or(1.0);
            space.rescale(axis, scale);
            // With noise, a faint response proves nothing.
            let room = if self.settings.noisy { 1.0 } else { above[axis] - below[axis] };
            Some(Bracket { axis, scale, low: None, high: None, room, faint: None })
        };
        (0..set.probes.len()).filter_map(open).collect()
    }

    /// Each axis's largest response, in the objective or a constraint.
    fn responses(&self, set: &SpanningSet) -> Vec<Response> {
        let (center, first) = (&set.samples[0].outputs, self.merit.layout.first_constraint());
        let mut responses = vec![Response::default(); set.probes.len()];
        for part in std::iter::once(0..first).chain((first..center.len()).map(|i| i..i + 1)) {
            let effect =
                |probe: &Probe| probe.changes.get(part.clone()).map_or(0.0, vector::max_abs);
            let mut sorted: Vec<f64> =
                set.probes.iter().map(effect).filter(|effect| *effect > 0.0).collect();
            sorted.sort_by(f64::total_cmp);
            let Some(&largest) = sorted.last() else { continue };
            let median = sorted[(sorted.len() - 1) / 2];
            let size = vector::max_abs(&center[part.clone()])
                .max(vector::max_abs(&self.center.outputs[part.clone()]));
            // A start near a zero of the output makes every effect large beside its size, and an
            // offset makes every effect small; but only so large, and so small.
            let (usual, modest) = if size == 0.0 {
                (median, median)
            } else {
                (median.clamp(size, 1e16 * size), largest.clamp(1e-3 * size, size))
            };
            for (response, effect) in responses.iter_mut().zip(set.probes.iter().map(effect)) {
                response.usual = response.usual.max(effect / usual);
                response.modest = response.modest.max(effect / modest);
            }
        }
        responses
    }
}
