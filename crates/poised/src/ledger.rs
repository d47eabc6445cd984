//! The record of a run, which the engine and its driver pass back and forth.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use poised_linalg::{Matrix, vector};

use crate::problem::Layout;
use crate::{Evaluation, History, Record, Status};

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) history: History,
    /// How many of the history's first entries are a warm start.
    pub(crate) known: usize,
    pub(crate) layout: Option<Layout>,
    /// The points that the engine wants next.
    pub(crate) wanted: Matrix,
    /// The gradients of the warm start, then those of the last round. Keeping all would double the
    /// history.
    pub(crate) gradients: Vec<Vec<f64>>,
    /// Set in place of an answer, to end the run.
    pub(crate) stop: Option<Status>,
    pub(crate) iterations: usize,
    /// What any violation may be before the first sample.
    first_tolerance: f64,
    /// What each constraint's violation may be.
    tolerances: Vec<f64>,
    best: Option<usize>,
    /// The first entry for each point, under its hash or, where that is taken, the next free
    /// number.
    entries: HashMap<u64, usize, BuildHasherDefault<Prehashed>>,
    row: Vec<f64>,
}

impl Ledger {
    pub(crate) fn new(first_tolerance: f64) -> Self {
        Self { first_tolerance, ..Self::default() }
    }

    pub(crate) fn evaluations(&self) -> usize {
        self.history.len() - self.known
    }

    pub(crate) fn gradient(&self, entry: usize) -> Option<&[f64]> {
        let forgotten = self.history.len() - self.gradients.len().min(self.history.len());
        let slot = if entry < self.known {
            Some(entry)
        } else {
            entry.checked_sub(forgotten).filter(|slot| *slot >= self.known)
        };
        self.gradients.get(slot?).map(Vec::as_slice)
    }

    /// The entry of the history for this point.
    pub(crate) fn find(&self, x: &[f64]) -> Option<usize> {
        self.search(x).ok()
    }

    /// Appends an evaluation whose shape has been checked.
    pub(crate) fn record(&mut self, x: &[f64], evaluation: &Evaluation) {
        let index = self.history.len();
        if let Err(key) = self.search(x) {
            self.entries.insert(key, index);
        }
        let mut record = Record {
            x,
            fun: f64::NAN,
            maxcv: f64::NAN,
            outputs: &[],
            failure: evaluation.failure(),
        };
        if let (None, Some(layout)) = (record.failure, &self.layout) {
            vector::collect(
                &mut self.row,
                evaluation.objective_outputs().chain(evaluation.constraints.iter().copied()),
            );
            self.tolerances.resize(layout.ranges.len(), self.first_tolerance);
            let fun = layout.objective(&self.row);
            if fun.is_finite() {
                record = Record {
                    fun,
                    maxcv: layout.violation(&self.row),
                    outputs: &self.row,
                    ..record
                };
            } else {
                record.failure = Some("the objective is not finite");
            }
        }
        self.history.push(record);
        self.consider(index);
    }

    /// Takes each constraint's tolerance, once the first sample has shown its spread.
    pub(crate) fn set_tolerances(&mut self, tolerances: Vec<f64>) {
        self.tolerances = tolerances;
        self.best = None;
        (0..self.history.len()).for_each(|index| self.consider(index));
    }

    /// The best feasible evaluation, or else the least infeasible.
    pub(crate) fn best(&self) -> Option<Record<'_>> {
        self.best.map(|index| self.history.record(index))
    }

    pub(crate) fn best_entry(&self) -> Option<usize> {
        self.best
    }

    pub(crate) fn is_feasible(&self, record: Record<'_>) -> bool {
        let met = |layout: &Layout| {
            layout
                .violations(record.outputs)
                .zip(&self.tolerances)
                .all(|(violation, limit)| violation <= *limit)
        };
        record.failure.is_none() && self.layout.as_ref().is_some_and(met)
    }

    fn consider(&mut self, index: usize) {
        let rank = |record: Record<'_>| {
            (if self.is_feasible(record) { 0.0 } else { record.maxcv }, record.fun)
        };
        let new = self.history.record(index);
        if new.failure.is_none() && self.best().is_none_or(|best| rank(new) < rank(best)) {
            self.best = Some(index);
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
