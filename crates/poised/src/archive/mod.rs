//! Every evaluation of a run, and the best of them.

mod feasibility;
mod index;

use std::cmp::Ordering;

use poised_linalg::vector;

use self::feasibility::Feasibility;
use self::index::Index;
use crate::layout::Layout;
use crate::settings::Tolerance;
use crate::{Evaluation, History, Record};

/// For a guess at a tolerance, a sample counts as at least this many scales wide. Over a narrower
/// one, noise would pass for a steep slope.
const NARROWEST: f64 = 1e-5;

/// An evaluation's place in the history.
pub(crate) type Id = usize;

/// The key that orders evaluations, least first: the violation (zero if within the tolerance), the
/// objective, and the violation itself.
pub(crate) type Rank = (f64, f64, f64);

#[derive(Clone, Debug, Default)]
pub(crate) struct Archive {
    history: History,
    index: Index,
    /// How many of the history's first entries are a warm start.
    known: usize,
    layout: Option<Layout>,
    /// The gradients since the last [`forget_gradients`](Self::forget_gradients), and that of the
    /// best evaluation.
    gradients: Vec<Vec<f64>>,
    best_gradient: Vec<f64>,
    feasibility: Feasibility,
    best: Option<Id>,
    best_rank: Rank,
    first_success: Option<Id>,
    /// The failures of this run, and how many of them have come since its last success.
    failures: usize,
    streak: usize,
    row: Vec<f64>,
}

impl Archive {
    pub(crate) fn new(tolerance: Tolerance) -> Self {
        Self { feasibility: Feasibility::new(tolerance, &Layout::default()), ..Self::default() }
    }

    /// A cheap copy to report from. It cannot [`find`](Self::find) points, and has no gradients.
    pub(crate) fn snapshot(&self) -> Self {
        Self {
            history: self.history.clone(),
            index: Index::default(),
            layout: self.layout.clone(),
            gradients: Vec::new(),
            best_gradient: Vec::new(),
            feasibility: self.feasibility.clone(),
            row: Vec::new(),
            ..*self
        }
    }

    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    pub(crate) fn into_history(self) -> History {
        self.history
    }

    pub(crate) fn len(&self) -> usize {
        self.history.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: Id) -> Record<'_> {
        self.history.record(id)
    }

    /// The number of evaluations that came as a warm start.
    pub(crate) fn known(&self) -> usize {
        self.known
    }

    /// The number of evaluations that this run has made.
    pub(crate) fn evaluations(&self) -> usize {
        self.history.len() - self.known
    }

    /// None until an evaluation has succeeded.
    pub(crate) fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    pub(crate) fn set_layout(&mut self, layout: Option<Layout>) {
        debug_assert!(self.best.is_none(), "the layout is fixed once a success is recorded");
        if let Some(layout) = &layout {
            self.feasibility = Feasibility::new(self.feasibility.rule(), layout);
        }
        self.layout = layout;
    }

    /// The number of this run's evaluations that failed.
    pub(crate) fn failures(&self) -> usize {
        self.failures
    }

    /// The number of the latest evaluations that have all failed.
    pub(crate) fn streak(&self) -> usize {
        self.streak
    }

    /// The gradient that came with the best evaluation, or with a recent one.
    pub(crate) fn gradient(&self, id: Id) -> Option<&[f64]> {
        if self.best == Some(id) {
            return Some(&self.best_gradient);
        }
        let slot = id.checked_sub(self.history.len() - self.gradients.len())?;
        self.gradients.get(slot).map(Vec::as_slice)
    }

    /// The first success at this point, or else its last failure.
    pub(crate) fn find(&self, x: &[f64]) -> Option<Id> {
        self.index.find(x, &self.history)
    }

    /// Appends an evaluation of the warm start.
    pub(crate) fn record_known(&mut self, x: &[f64], evaluation: Evaluation) {
        debug_assert_eq!(self.evaluations(), 0, "the warm start comes first");
        self.record(x, evaluation);
        (self.known, self.failures, self.streak) = (self.len(), 0, 0);
    }

    /// Forgets the gradients so far. Keeping all would double the history.
    pub(crate) fn forget_gradients(&mut self) {
        self.gradients.clear();
    }

    /// Appends an evaluation whose shape has been checked.
    pub(crate) fn record(&mut self, x: &[f64], evaluation: Evaluation) {
        let (id, failure) = (self.history.len(), evaluation.failure());
        self.index.file_next(x, &self.history);
        let mut record = Record { x, fun: f64::NAN, maxcv: f64::NAN, outputs: &[], failure };
        if let (None, Some(layout)) = (failure, &self.layout) {
            vector::collect(&mut self.row, evaluation.outputs());
            let fun = layout.objective(&self.row);
            if fun.is_finite() {
                (record.fun, record.maxcv) = (fun, layout.violation(&self.row));
                record.outputs = &self.row;
            } else {
                record.failure = Some("the objective is not finite");
            }
        }
        if record.failure.is_some() {
            (self.failures, self.streak) = (self.failures + 1, self.streak + 1);
        } else {
            (self.first_success, self.streak) = (self.first_success.or(Some(id)), 0);
        }
        self.history.push(record);
        if self.consider(id) {
            vector::assign(&mut self.best_gradient, &evaluation.gradient);
        }
        self.gradients.push(evaluation.gradient);
    }

    /// The best feasible evaluation, or else the least infeasible.
    pub(crate) fn best(&self) -> Option<Record<'_>> {
        self.best.map(|id| self.get(id))
    }

    pub(crate) fn best_id(&self) -> Option<Id> {
        self.best
    }

    pub(crate) fn first_success(&self) -> Option<Id> {
        self.first_success
    }

    pub(crate) fn has_tolerances(&self) -> bool {
        self.feasibility.has_spreads
    }

    /// Takes each constraint's spread and slope over a sample, as a guess at its tolerance.
    pub(crate) fn guess_tolerances(&mut self, spreads: &[f64], slopes: &[f64]) {
        self.feasibility.note_spreads(spreads);
        self.feasibility.reopen();
        let capped =
            slopes.iter().zip(spreads).map(|(slope, spread)| slope.min(spread / NARROWEST));
        self.feasibility.note_slopes(&Vec::from_iter(capped));
        self.rank();
    }

    /// Takes each constraint's slope as measured near these evaluations, and judges them for good.
    pub(crate) fn judge(&mut self, ids: impl IntoIterator<Item = Id>, slopes: &[f64]) {
        let Some(layout) = self.layout.as_ref().filter(|_| !slopes.is_empty()) else { return };
        self.feasibility.note_slopes(slopes);
        for id in ids {
            self.feasibility.settle(id, layout.violations(self.history.record(id).outputs));
        }
        self.rank();
    }

    /// Whether an evaluation meets the constraints, by the best tolerances that there are so far.
    pub(crate) fn is_feasible(&self, id: Id) -> bool {
        let record = self.get(id);
        record.failure.is_none() && self.would_be_feasible(id, record.outputs)
    }

    /// The same for the outputs of an evaluation that need not have been recorded.
    pub(crate) fn would_be_feasible(&self, id: Id, outputs: &[f64]) -> bool {
        self.layout().is_some_and(|layout| self.feasibility.is_met(id, layout.violations(outputs)))
    }

    /// Whether it meets the constraints by tolerances that are not a guess, as a claim of success
    /// requires.
    pub(crate) fn is_proven(&self, id: Id) -> bool {
        let record = self.get(id);
        let proven =
            |layout: &Layout| self.feasibility.is_proven(id, layout.violations(record.outputs));
        record.failure.is_none() && self.layout().is_some_and(proven)
    }

    /// Finds the best evaluation again, after a change of the tolerances.
    fn rank(&mut self) {
        if self.layout().is_some_and(|layout| !layout.ranges.is_empty()) {
            self.best = None;
            self.best_gradient.clear();
            (0..self.history.len()).for_each(|id| _ = self.consider(id));
        }
    }

    /// A successful evaluation's place in the order from best to worst.
    pub(crate) fn rank_of(&self, id: Id) -> Rank {
        let record = self.get(id);
        (if self.is_feasible(id) { 0.0 } else { record.maxcv }, record.fun, record.maxcv)
    }

    /// Orders two successful evaluations, the better first.
    pub(crate) fn compare(&self, a: Id, b: Id) -> Ordering {
        self.rank_of(a).partial_cmp(&self.rank_of(b)).unwrap_or(Ordering::Equal)
    }

    /// Says whether this evaluation has become the best.
    fn consider(&mut self, id: Id) -> bool {
        let record = self.get(id);
        if record.failure.is_some() {
            return false;
        }
        let rank = self.rank_of(id);
        let is_best = self.best.is_none() || rank < self.best_rank;
        if is_best {
            (self.best, self.best_rank) = (Some(id), rank);
        }
        is_best
    }
}
