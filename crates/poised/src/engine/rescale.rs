//! Learning each variable's scale from the first sample.
//!
//! The guess max(1, |x0|) suits a variable that merely starts near zero, but not one whose natural size is
//! 1e-6. A probe that changes the outputs far more or far less than is usual is made again on another scale.

use poised_linalg::vector;

use super::spanning_set::SpanningSet;
use super::{Engine, Phase};
use crate::space::Space;

/// A start below this, but not zero, is first tried as the variable's scale.
const TINY_START: f64 = 3e-3;

/// The responses, relative to the usual one, beyond which a scale is too large or too small.
const STRONG: f64 = 1e4;
const FAINT: f64 = 1e-5;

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

/// The search for one axis's scale, in units of the guess.
struct Bracket {
    axis: usize,
    scale: f64,
    /// The largest scale that proved too small, and the smallest that proved too large.
    low: Option<f64>,
    high: Option<f64>,
    /// The width between the bounds.
    room: f64,
}

impl Bracket {
    /// The scale to try after this response, unless the present one serves.
    fn next(&mut self, probe: &Probe, response: f64) -> Option<f64> {
        let scale = self.scale;
        let wanted = if probe.changes.is_empty() {
            self.high = Some(scale);
            scale * scale.min(1e-2)
        } else if response > STRONG && probe.is_uphill {
            // So strong a response comes from curvature.
            self.high = Some(scale);
            scale / response.min(f64::MAX).sqrt()
        } else if response < WEAK && scale < TINY_START {
            self.low = Some(scale);
            (0.1 * scale / response).min(1.0)
        } else if response < FAINT && response > 0.0 {
            self.low = Some(scale);
            (AUDIBLE * scale / response).min(self.room)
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
        for _ in 0..MAX_PASSES {
            set.rescalable = brackets.iter().map(|bracket| bracket.axis).collect();
            self.complete(set).await?;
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
        self.complete(set).await
    }

    /// One for each guessed scale, if the search has not left the start. A tiny start becomes the scale.
    fn open_brackets(&mut self, set: &SpanningSet) -> Vec<Bracket> {
        let (space, [below, above]) = (&mut self.oracle.space, &mut self.scratch);
        let is_fresh = set.samples.len() == 1 && vector::max_abs(&self.center.point) == 0.0;
        space.room(&self.center.point, below, above);
        let open = |axis: usize| {
            space.guessed_size(axis).filter(|_| is_fresh)?;
            let scale = tiny_start(space, axis).unwrap_or(1.0);
            space.rescale(axis, scale);
            Some(Bracket { axis, scale, low: None, high: None, room: above[axis] - below[axis] })
        };
        (0..set.probes.len()).filter_map(open).collect()
    }

    /// Each axis's largest effect, on the objective or a constraint, over what is usual for that: its size,
    /// or the median effect if that is more.
    fn responses(&self, set: &SpanningSet) -> Vec<f64> {
        let (center, first) = (&set.samples[0].outputs, self.merit.layout.first_constraint());
        let mut responses = vec![0.0_f64; set.probes.len()];
        for part in std::iter::once(0..first).chain((first..center.len()).map(|i| i..i + 1)) {
            let effects: Vec<f64> = set
                .probes
                .iter()
                .map(|probe| probe.changes.get(part.clone()).map_or(0.0, vector::max_abs))
                .collect();
            let mut sorted: Vec<f64> =
                effects.iter().copied().filter(|effect| *effect > 0.0).collect();
            sorted.sort_by(f64::total_cmp);
            let Some(median) = sorted.get(sorted.len().saturating_sub(1) / 2) else { continue };
            let size = vector::max_abs(&center[part.clone()])
                .max(vector::max_abs(&self.center.outputs[part]));
            // A start near a zero of the output makes every effect large beside it, but only so large.
            let usual = if size == 0.0 { *median } else { median.min(1e16 * size).max(size) };
            responses
                .iter_mut()
                .zip(effects)
                .for_each(|(response, effect)| *response = response.max(effect / usual));
        }
        responses
    }
}
