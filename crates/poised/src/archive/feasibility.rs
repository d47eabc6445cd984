//! The one test of whether an evaluation meets the nonlinear constraints.

use std::collections::BTreeMap;

use super::Id;
use crate::layout::Layout;
use crate::settings::Tolerance;

/// A value within this share of its limit differs from it by rounding alone.
const LIMIT_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What each constraint's violation may be, in the user's units.
///
/// A tolerance by slope is only a guess until the slopes have been measured at the very point that
/// is judged. A guess ranks the points, but supports no claim of success.
#[derive(Clone, Debug)]
pub(super) struct Feasibility {
    rule: Tolerance,
    /// For each constraint, the violation that rounding alone explains, and the one that the rule
    /// allows.
    roundings: Vec<f64>,
    tolerances: Vec<f64>,
    pub(super) has_spreads: bool,
    /// The evaluations that have been judged by their own slopes, and how.
    verdicts: BTreeMap<Id, bool>,
}

impl Default for Feasibility {
    fn default() -> Self {
        Self::new(Tolerance::Absolute(0.0), &Layout::default())
    }
}

impl Feasibility {
    pub(super) fn new(rule: Tolerance, layout: &Layout) -> Self {
        let rounding = |&(lower, upper): &(f64, f64)| {
            LIMIT_ROUNDING * lower.abs().min(upper.abs()).min(f64::MAX)
        };
        let roundings: Vec<f64> = layout.ranges.iter().map(rounding).collect();
        let tolerances = match rule {
            Tolerance::BySlope(_) => roundings.clone(),
            Tolerance::BySpread(first) | Tolerance::Absolute(first) => vec![first; roundings.len()],
        };
        Self { rule, roundings, tolerances, has_spreads: false, verdicts: BTreeMap::new() }
    }

    pub(super) fn rule(&self) -> Tolerance {
        self.rule
    }

    /// Takes each constraint's spread over a sample. Only the first sample counts.
    pub(super) fn note_spreads(&mut self, spreads: &[f64]) {
        if let (Tolerance::BySpread(share), false) = (self.rule, self.has_spreads) {
            self.tolerances = spreads.iter().map(|s| share * s.clamp(1.0, f64::MAX)).collect();
        }
        self.has_spreads = true;
    }

    /// Takes each constraint's change over one unit of the variables' scales.
    pub(super) fn note_slopes(&mut self, slopes: &[f64]) {
        if let Tolerance::BySlope(share) = self.rule {
            let allowed = |(slope, rounding): (&f64, &f64)| share * slope.min(f64::MAX) + rounding;
            self.tolerances = slopes.iter().zip(&self.roundings).map(allowed).collect();
        }
    }

    /// Makes the present verdict on an evaluation final, since the slopes were measured there.
    pub(super) fn settle(&mut self, id: Id, violations: impl Iterator<Item = f64>) {
        self.verdicts.insert(id, is_within(violations, &self.tolerances));
    }

    /// Forgets the final verdicts of "feasible", since the scales that they were made in have
    /// changed. Those of "infeasible" stand.
    pub(super) fn reopen(&mut self) {
        self.verdicts.retain(|_, is_met| !*is_met);
    }

    pub(super) fn is_met(&self, id: Id, violations: impl Iterator<Item = f64>) -> bool {
        self.verdict(id).unwrap_or_else(|| is_within(violations, &self.tolerances))
    }

    /// Whether the constraints are met by tolerances that are not a guess.
    pub(super) fn is_proven(&self, id: Id, violations: impl Iterator<Item = f64>) -> bool {
        match self.rule {
            Tolerance::BySlope(_) => {
                self.verdict(id).unwrap_or_else(|| is_within(violations, &self.roundings))
            }
            _ => self.is_met(id, violations),
        }
    }

    fn verdict(&self, id: Id) -> Option<bool> {
        self.verdicts.get(&id).copied()
    }
}

fn is_within(violations: impl Iterator<Item = f64>, limits: &[f64]) -> bool {
    violations.zip(limits).all(|(violation, limit)| violation <= *limit)
}
