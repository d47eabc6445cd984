//! When each evaluation began and ended, which a history does not keep.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

use poised::{History, Journal};

/// The spans in the order told, each under a hash of its point, since a history has another order.
#[derive(Default)]
pub(crate) struct Timeline(Vec<(u64, (f64, f64))>);

impl Timeline {
    /// That of the evaluations which a journal already holds.
    pub(crate) fn of_journal(path: &Path) -> Self {
        let journal = Journal::read(path).unwrap_or_default();
        let records = journal.history().iter().enumerate();
        Self(records.filter_map(|(i, record)| Some((key(record.x), journal.times(i)?))).collect())
    }

    pub(crate) fn note(&mut self, spans: impl IntoIterator<Item = (u64, (f64, f64))>) {
        self.0.extend(spans);
    }

    /// A span for each entry of the history: NaN where there is none, as in a warm start.
    pub(crate) fn spans(&self, history: &History) -> Vec<(f64, f64)> {
        // A point that was tried again has several, and the last entry takes the last.
        let mut by_point: HashMap<u64, Vec<(f64, f64)>> = HashMap::new();
        for &(key, span) in &self.0 {
            by_point.entry(key).or_default().push(span);
        }
        let span = |x| by_point.get_mut(&key(x)).and_then(Vec::pop).unwrap_or((f64::NAN, f64::NAN));
        let mut spans: Vec<_> = history.iter().rev().map(|record| record.x).map(span).collect();
        spans.reverse();
        spans
    }
}

pub(crate) fn key(x: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    x.iter().for_each(|entry| hasher.write_u64(entry.to_bits()));
    hasher.finish()
}
