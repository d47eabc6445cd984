use super::{Acceptance, Change, Trial};
use crate::error::setters;

/// The fraction of its predicted decrease of the violation that a restoration step must achieve.
/// Such a step overrules the filter, so it must show real progress.
const RESTORING_SHARE: f64 = 0.1;

/// Fletcher and Leyffer's filter, which needs no penalty. A trial with objective `f⁺` and violation
/// `v⁺` must beat the center, and every pair `(f, v)` that the filter holds:
///
/// ```text
/// v⁺ < (1 − γ) v    or    f⁺ < f − γ v⁺
/// ```
///
/// A step that predicts a decrease `Δf > κ v²` of the objective is *f-type*, and must also achieve
/// `η Δf`. Any other accepted step adds an infeasible center to the filter. If the filter blocks
/// such a step, it still passes as a restoration step if it achieves a tenth of its predicted
/// decrease of the violation. No step may exceed the violation `limit · max(1, v₀)`.
#[derive(Clone, Debug)]
pub struct ConstraintFilter {
    margin: f64,
    switch: f64,
    successful: f64,
    limit: f64,
    ceiling: Option<f64>,
    pairs: Vec<Pair>,
}

#[derive(Clone, Copy, Debug)]
struct Pair {
    objective: f64,
    violation: f64,
}

impl Default for ConstraintFilter {
    fn default() -> Self {
        let pairs = Vec::new();
        Self { margin: 1e-4, switch: 1e-4, successful: 1e-4, limit: 10.0, ceiling: None, pairs }
    }
}

impl ConstraintFilter {
    setters! {
        /// Sets `γ`, in (0, 1). The default is 1e-4.
        margin: f64 = fraction;
        /// Sets `κ`, positive. The default is 1e-4.
        switch: f64 = positive;
        /// Sets `η`, in (0, 1). The default is 1e-4.
        successful: f64 = fraction;
        /// Sets the limit on the violation, above 1. The default is 10.
        limit: f64 = above_one;
    }

    fn beats(&self, new: Pair, old: Pair) -> bool {
        new.violation < (1.0 - self.margin) * old.violation
            || new.objective < old.objective - self.margin * new.violation
    }

    fn insert(&mut self, new: Pair) {
        self.pairs.retain(|old| old.objective < new.objective || old.violation < new.violation);
        self.pairs.push(new);
    }
}

fn achieves(change: Change, share: f64) -> bool {
    change.predicted > 0.0 && change.before - change.after >= share * change.predicted
}

impl Acceptance for ConstraintFilter {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        let Trial { objective, violation, .. } = *trial;
        let center = Pair { objective: objective.before, violation: violation.before };
        let new = Pair { objective: objective.after, violation: violation.after };
        let ceiling = *self.ceiling.get_or_insert(self.limit * center.violation.max(1.0));
        if !(new.objective.is_finite() && new.violation <= ceiling.max(center.violation)) {
            return false;
        }
        let passes = self.beats(new, center) && self.pairs.iter().all(|old| self.beats(new, *old));
        if objective.predicted > self.switch * center.violation.powi(2) {
            return passes && achieves(objective, self.successful);
        }
        let accepted = passes || achieves(violation, RESTORING_SHARE);
        if accepted && center.violation > 0.0 {
            self.insert(center);
        }
        accepted
    }

    fn reset(&mut self) {
        self.ceiling = None;
        self.pairs.clear();
    }
}
