//! Every evaluation of a run, the best of them, and the one test of feasibility.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use poised_linalg::vector;

use crate::layout::Layout;
use crate::{Evaluation, History, Record};

/// An evaluation's place in the history.
pub(crate) type Id = usize;

#[derive(Clone, Debug, Default)]
pub(crate) struct Archive {
    history: History,
    /// How many of the history's first entries are a warm start.
    known: usize,
    layout: Option<Layout>,
    /// The gradients of the warm start, then those of the last round. Keeping all would double the
    /// history.
    gradients: Vec<Vec<f64>>,
    first_tolerance: f64,
    /// What each constraint's violation may be.
    tolerances: Vec<f64>,
    best: Option<Id>,
    /// The first entry for each point, under its hash or, where that is taken, the next free
    /// number.
    entries: HashMap<u64, Id, BuildHasherDefault<Prehashed>>,
    row: Vec<f64>,
}

impl Archive {
    pub(crate) fn new(first_tolerance: f64) -> Self {
        Self { first_tolerance, ..Self::default() }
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

    /// The number of the others.
    pub(crate) fn evaluations(&self) -> usize {
        self.history.len() - self.known
    }

    /// None until an evaluation has succeeded.
    pub(crate) fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    pub(crate) fn set_layout(&mut self, layout: Option<Layout>) {
        debug_assert!(self.best.is_none(), "the layout is fixed once a success is recorded");
        let constraints = layout.as_ref().map_or(0, |layout| layout.ranges.len());
        self.tolerances = vec![self.first_tolerance; constraints];
        self.layout = layout;
    }

    /// The gradient that came with an evaluation of the warm start or of the last round.
    pub(crate) fn gradient(&self, id: Id) -> Option<&[f64]> {
        let forgotten = self.history.len() - self.gradients.len();
        let slot = if id < self.known {
            Some(id)
        } else {
            id.checked_sub(forgotten).filter(|slot| *slot >= self.known)
        };
        self.gradients.get(slot?).map(Vec::as_slice)
    }

    /// The first evaluation at this point.
    pub(crate) fn find(&self, x: &[f64]) -> Option<Id> {
        self.search(x).ok()
    }

    /// Appends an evaluation of the warm start.
    pub(crate) fn record_known(&mut self, x: &[f64], evaluation: Evaluation) {
        debug_assert_eq!(self.evaluations(), 0, "the warm start comes first");
        self.record(x, evaluation);
        self.known += 1;
    }

    /// Forgets the gradients of the last round.
    pub(crate) fn begin_round(&mut self) {
        self.gradients.truncate(self.known);
    }

    /// Appends an evaluation whose shape has been checked.
    pub(crate) fn record(&mut self, x: &[f64], evaluation: Evaluation) {
        let id = self.history.len();
        if let Err(key) = self.search(x) {
            self.entries.insert(key, id);
        }
        let failure = evaluation.failure();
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
        self.history.push(record);
        self.gradients.push(evaluation.gradient);
        self.consider(id);
    }

    /// Takes each constraint's tolerance.
    pub(crate) fn set_tolerances(&mut self, tolerances: Vec<f64>) {
        self.tolerances = tolerances;
        self.best = None;
        (0..self.history.len()).for_each(|id| self.consider(id));
    }

    /// The best feasible evaluation, or else the least infeasible.
    pub(crate) fn best(&self) -> Option<Record<'_>> {
        self.best.map(|id| self.get(id))
    }

    /// The first finite objective of the run.
    pub(crate) fn first_value(&self) -> Option<f64> {
        self.history.iter().map(|record| record.fun).find(|fun| fun.is_finite())
    }

    pub(crate) fn best_id(&self) -> Option<Id> {
        self.best
    }

    /// Whether these violations of the constraints, in the user's units, all count as none.
    pub(crate) fn tolerates(&self, violations: impl Iterator<Item = f64>) -> bool {
        violations.zip(&self.tolerances).all(|(violation, limit)| violation <= *limit)
    }

    pub(crate) fn is_feasible(&self, record: Record<'_>) -> bool {
        record.failure.is_none()
            && self.layout().is_some_and(|layout| self.tolerates(layout.violations(record.outputs)))
    }

    fn consider(&mut self, id: Id) {
        let rank = |record: Record<'_>| {
            (if self.is_feasible(record) { 0.0 } else { record.maxcv }, record.fun)
        };
        let new = self.get(id);
        if new.failure.is_none() && self.best().is_none_or(|best| rank(new) < rank(best)) {
            self.best = Some(id);
        }
    }

    /// The point's entry, or else the key to file it under.
    fn search(&self, x: &[f64]) -> Result<usize, u64> {
        // Adding zero makes the two zeros one.
        let mix = |hash: u64, x: &f64| {
            (hash ^ (x + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        };
        let mut key = x.iter().fold(0, mix);
        while let Some(&index) = self.entries.get(&key) {
            if self.history.record(index).x == x {
                return Ok(index);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }
}

/// Passes on a key that is already a hash.
#[derive(Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, byte| hash.rotate_left(8) ^ u64::from(*byte));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}
