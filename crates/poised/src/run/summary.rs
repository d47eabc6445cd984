//! What a run has to say when it ends.

use super::sensitivity::Sensitivity;
use crate::Status;
use crate::archive::Id;
use crate::evaluator::Evaluator;
use crate::search::LocalSearch;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub(crate) status: Status,
    /// Those of the nonlinear constraints, in the user's units.
    pub(crate) multipliers: Vec<f64>,
    /// With noise: the evaluation that the model rates best, and the noise's size.
    pub(crate) rated_best: Option<Id>,
    pub(crate) noise: Option<f64>,
    pub(crate) sensitivity: Sensitivity,
}

impl Summary {
    /// That of a run which has not ended.
    pub(crate) fn running() -> Self {
        let (multipliers, rated_best, noise, sensitivity) = Default::default();
        Self { status: Status::Running, multipliers, rated_best, noise, sensitivity }
    }

    pub(super) fn new(
        status: Status,
        search: Option<&mut LocalSearch>,
        evaluator: &mut Evaluator,
    ) -> Self {
        let (mut summary, mut slopes) = (Self { status, ..Self::running() }, None);
        let (layout, unit) = (evaluator.layout(), evaluator.units().of_objective());
        let mut result = evaluator.archive().best_id();
        if let Some(search) = search {
            if search.surrogate().is_noisy() && search.refresh() {
                summary.rated_best = evaluator.find(&search.center().point);
                summary.noise = search.surrogate().model().noise().map(|noise| noise * unit);
                result = summary.rated_best.or(result);
            }
            let weights = search.multipliers().iter().zip(evaluator.units().of_outputs());
            let weights = weights.skip(layout.first_constraint());
            summary.multipliers = weights.map(|(weight, own)| weight * unit / own).collect();
            let wanted = result.filter(|_| layout.outer.is_some());
            slopes = wanted.and_then(|id| search.final_slopes(id, evaluator));
        }
        let outputs = result.map(|id| evaluator.archive().get(id).outputs);
        summary.sensitivity =
            Sensitivity::new(evaluator.domain(), &layout, slopes.as_ref(), outputs);
        summary
    }
}
