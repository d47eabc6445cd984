//! Whether a settled point deserves `converged`.

use crate::evaluator::{Evaluator, Sample};
use crate::search::LocalSearch;

/// A point is clearly better if it gains this share of the objective's size.
const CLEAR_GAIN: f64 = 1e-6;

#[derive(Clone, Debug, Default)]
pub(super) struct Examination {
    /// The objective at the last point that a search had passed over, and the next began from.
    resumed_at: Option<f64>,
}

impl Examination {
    /// The best point, if it is clearly better than the center and no search has begun from it. It
    /// would be the result, but a rule that moves only by steps has shown nothing about it.
    pub(super) fn passed_over(
        &mut self,
        search: &LocalSearch,
        evaluator: &Evaluator,
    ) -> Option<Sample> {
        let (archive, unit) = (evaluator.archive(), evaluator.units().of_objective());
        let surrogate = search.surrogate();
        if surrogate.follows_best() || surrogate.is_noisy() || surrogate.model().needs_gradient() {
            return None;
        }
        let (best, first) = (archive.best()?.fun, archive.first_value()?);
        let size = best.abs().max((first - best).abs().min(unit));
        let center = search.merit().layout().objective(&search.center().outputs) * unit;
        if best >= center.min(self.resumed_at.unwrap_or(center)) - CLEAR_GAIN * size {
            return None;
        }
        self.resumed_at = Some(best);
        Some(evaluator.recall(archive.best_id()?)).filter(Sample::is_ok)
    }
}
