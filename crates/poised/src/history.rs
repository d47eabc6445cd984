//! Every evaluation of a run.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The evaluations, in the order in which they were asked for, after any given as a warm start.
/// In an asynchronous run it is the order in which they were told.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    /// Each entry's point and then its outputs, end to end.
    numbers: Vec<f64>,
    entries: Vec<Entry>,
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
        self.entries.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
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
        let entry = &self.entries[index];
        let (x, outputs) =
            self.numbers[entry.start..][..entry.dimension + entry.width].split_at(entry.dimension);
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
        for entry in &mut self.entries {
            if let Ok((fun, _)) = &mut entry.verdict {
                *fun = -*fun;
                self.numbers[entry.start + entry.dimension] = *fun;
            }
        }
    }

    pub(crate) fn push(&mut self, record: Record<'_>) {
        let verdict =
            record.failure.map_or(Ok((record.fun, record.maxcv)), |reason| Err(reason.into()));
        self.entries.push(Entry {
            start: self.numbers.len(),
            dimension: record.x.len(),
            width: record.outputs.len(),
            verdict,
        });
        self.numbers.extend_from_slice(record.x);
        self.numbers.extend_from_slice(record.outputs);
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
