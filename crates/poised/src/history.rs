//! Every evaluation of a run.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The evaluations in one [`Page`]. A push after a clone copies at most this many.
const PAGE: usize = 64;

/// The evaluations, in the order in which they were asked for, after any given as a warm start.
/// In an asynchronous run it is the order in which they were told.
///
/// A clone is cheap, because it shares the evaluations' storage.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    /// All but the last are full, and never change again.
    pages: Vec<Arc<Page>>,
    len: usize,
}

#[derive(Clone, Debug)]
struct Page {
    /// Each entry's point and then its outputs, end to end.
    numbers: Vec<f64>,
    entries: Vec<Entry>,
    /// The same with the objective's sign changed, kept once it has been asked for.
    negated: OnceLock<Arc<Page>>,
}

impl PartialEq for Page {
    fn eq(&self, other: &Self) -> bool {
        self.numbers == other.numbers && self.entries == other.entries
    }
}

impl Page {
    fn negated(&self) -> Arc<Self> {
        let negate = || {
            let mut page = self.clone();
            for entry in &mut page.entries {
                if let Ok((fun, _)) = &mut entry.verdict {
                    *fun = -*fun;
                    page.numbers[entry.start + entry.dimension] = *fun;
                }
            }
            Arc::new(page)
        };
        Arc::clone(self.negated.get_or_init(negate))
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    start: usize,
    dimension: usize,
    width: usize,
    /// The value and the violation, or the reason for the failure.
    verdict: Result<(f64, f64), Box<str>>,
}

/// One evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// The point.
    pub x: &'a [f64],
    /// The objective there; NaN if the evaluation failed.
    pub fun: f64,
    /// The largest violation of a nonlinear constraint; NaN if the evaluation failed.
    pub maxcv: f64,
    /// The value or smooth term, the residuals or components, then the nonlinear constraints.
    /// Empty if the evaluation failed.
    pub outputs: &'a [f64],
    /// Why the evaluation failed, if it did.
    pub failure: Option<&'a str>,
}

impl History {
    /// The number of evaluations.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Evaluation number `index`, from 0.
    pub fn get(&self, index: usize) -> Option<Record<'_>> {
        (index < self.len()).then(|| self.record(index))
    }

    /// The evaluations, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Record<'_>> + DoubleEndedIterator {
        (0..self.len()).map(|index| self.record(index))
    }

    #[inline]
    pub(crate) fn record(&self, index: usize) -> Record<'_> {
        let page = &*self.pages[index / PAGE];
        let entry = &page.entries[index % PAGE];
        let (x, outputs) =
            page.numbers[entry.start..][..entry.dimension + entry.width].split_at(entry.dimension);
        let (fun, maxcv) =
            entry.verdict.as_ref().map_or((f64::NAN, f64::NAN), |measures| *measures);
        Record {
            x,
            fun,
            maxcv,
            outputs,
            failure: entry.verdict.as_ref().err().map(|reason| &**reason),
        }
    }

    /// Changes the sign of a scalar objective.
    pub(crate) fn negate(&mut self) {
        self.pages.iter_mut().for_each(|page| *page = page.negated());
    }

    pub(crate) fn push(&mut self, record: Record<'_>) {
        let (dimension, width) = (record.x.len(), record.outputs.len());
        if self.len.is_multiple_of(PAGE) {
            // The first page grows as needed, since a short run with many outputs may not fill it.
            let room = self.len.min(PAGE);
            let numbers = Vec::with_capacity(room * (dimension + width));
            let entries = Vec::with_capacity(room);
            self.pages.push(Arc::new(Page { numbers, entries, negated: OnceLock::new() }));
        }
        let page = Arc::make_mut(&mut self.pages[self.len / PAGE]);
        let verdict =
            record.failure.map_or(Ok((record.fun, record.maxcv)), |reason| Err(reason.into()));
        page.negated.take();
        page.entries.push(Entry { start: page.numbers.len(), dimension, width, verdict });
        page.numbers.extend_from_slice(record.x);
        page.numbers.extend_from_slice(record.outputs);
        self.len += 1;
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    x: Vec<f64>,
    #[serde(with = "crate::float")]
    fun: f64,
    #[serde(with = "crate::float")]
    maxcv: f64,
    outputs: Vec<f64>,
    failure: Option<String>,
}

impl Serialize for History {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(|Record { x, fun, maxcv, outputs, failure }| {
            Stored {
                x: x.to_vec(),
                fun,
                maxcv,
                outputs: outputs.to_vec(),
                failure: failure.map(str::to_owned),
            }
        }))
    }
}

impl<'de> Deserialize<'de> for History {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut history = Self::default();
        for Stored { x, fun, maxcv, outputs, failure } in Vec::deserialize(deserializer)? {
            history.push(Record {
                x: &x,
                fun,
                maxcv,
                outputs: &outputs,
                failure: failure.as_deref(),
            });
        }
        Ok(history)
    }
}
