//! Noticing that the constraints' units, which the first sample set, no longer fit.

use poised_linalg::vector;

use crate::search::LocalSearch;

/// A constraint's unit is its slope. Once that is off by this factor, the constraint is lost beside
/// the others or hides them, and its tolerance is as far off.
const MOST_DRIFT: f64 = 1e3;

/// A slope that vanishes at the solution would drift for ever, so the units are renewed only so often.
const MOST_RENEWALS: usize = 20;

#[derive(Clone, Debug, Default)]
pub(super) struct DriftWatch {
    /// The number of evaluations at the last look.
    looked: usize,
    renewals: usize,
}

impl DriftWatch {
    /// Looks once in n + 1 evaluations at the constraints that are broken or hold the step back.
    pub(super) fn has_drifted(&mut self, search: &mut LocalSearch, evaluations: usize) -> bool {
        let n = search.center().point.len();
        let is_due = evaluations > self.looked + n && self.renewals < MOST_RENEWALS;
        if search.merit().layout().ranges.is_empty() || !is_due || !search.refresh() {
            return false;
        }
        self.looked = evaluations;
        let (model, layout) = (search.surrogate().model(), search.merit().layout());
        let (mut gradient, weights) = (vec![0.0; n], search.multipliers());
        let is_off = |(i, violation): (usize, f64)| {
            let row = model.expansion().quadratics().gradients().row(i);
            model.metric().normal_for_displacements(row, &mut gradient);
            let slope = vector::norm(&gradient);
            let matters = violation > 0.0 || weights.get(i).is_some_and(|weight| *weight != 0.0);
            matters && slope > 0.0 && !(MOST_DRIFT.recip()..MOST_DRIFT).contains(&slope)
        };
        let violations = layout.violations(&search.center().outputs);
        let has_drifted = (layout.first_constraint()..).zip(violations).any(is_off);
        if has_drifted {
            // The new sample takes n evaluations of its own.
            (self.renewals, self.looked) = (self.renewals + 1, evaluations + n);
        }
        has_drifted
    }
}
