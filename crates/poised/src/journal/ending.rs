//! How a run ended, in a small file beside its journal.
//!
//! It is no line of the journal, because readers rely on each of those being an evaluation, and
//! because a larger budget makes it untrue. It is only for reports: a run never reads it.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::identity::Identity;
use super::{Line, parse};
use crate::{Minimum, Outcome};

/// What the result said, when the last run on a [`Journal`](super::Journal) ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ending {
    /// As [`Outcome::message`].
    pub message: String,
    /// The result's entry in the journal's history, if it has one.
    pub index: Option<usize>,
    /// As [`Outcome::standard_errors`].
    pub standard_errors: Option<Vec<f64>>,
    /// As [`Outcome::minima`].
    pub minima: Vec<Minimum>,
}

/// How far a journal has come. An ending is true only of the journal as it was then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Extent {
    evaluations: usize,
    /// When the last of them ended, which tells one journal from another of the same length.
    ended: Option<f64>,
}

impl Extent {
    pub(super) fn of(lines: &[Line]) -> Self {
        Self { evaluations: lines.len(), ended: lines.last().and_then(|line| line.ended) }
    }

    pub(super) fn add(&mut self, line: &Line) {
        *self = Self { evaluations: self.evaluations + 1, ended: line.ended };
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Stored {
    journal: Extent,
    /// The journal lacks this, if the problem changed and the run ended with no new evaluation.
    pub(super) problem: Identity,
    message: String,
    x: Vec<f64>,
    #[serde(with = "crate::float")]
    fun: f64,
    pub(super) feasible: bool,
    #[serde(with = "crate::float")]
    standard_errors: Option<Vec<f64>>,
    minima: Vec<StoredMinimum>,
}

#[derive(Serialize, Deserialize)]
struct StoredMinimum {
    x: Vec<f64>,
    fun: f64,
    count: usize,
}

fn path_beside(journal: &Path) -> PathBuf {
    let mut name = journal.as_os_str().to_owned();
    name.push(".ending");
    name.into()
}

impl Stored {
    pub(super) fn new(journal: Extent, problem: Identity, result: Outcome, feasible: bool) -> Self {
        let Outcome { message, x, fun, standard_errors, minima, .. } = result;
        let minima =
            minima.into_iter().map(|Minimum { x, fun, count }| StoredMinimum { x, fun, count });
        let minima = minima.collect();
        Self { journal, problem, message, x, fun, feasible, standard_errors, minima }
    }

    /// Ignores a failure to write: a report then lacks the ending, which is no reason to fail the
    /// run.
    pub(super) fn write(&self, journal: &Path) {
        let path = path_beside(journal);
        if let (Ok(()), Ok(text)) = (parse::refuse_special_file(&path), serde_json::to_string(self))
        {
            let _ = fs::write(path, text + "\n");
        }
    }

    /// None unless there is a whole ending of just these lines.
    pub(super) fn read(journal: &Path, problem: &Identity, lines: &[Line]) -> Option<Self> {
        let path = path_beside(journal);
        parse::refuse_special_file(&path).ok()?;
        let stored: Self = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
        let is_ours = problem.difference(&stored.problem, None).is_none();
        (is_ours && stored.journal == Extent::of(lines)).then_some(stored)
    }

    pub(super) fn into_ending(self, lines: &[Line]) -> Ending {
        let Self { message, x, fun, standard_errors, minima, .. } = self;
        let index = lines.iter().position(|line| line.x == x && line.record(&[]).fun == fun);
        let minima =
            minima.into_iter().map(|StoredMinimum { x, fun, count }| Minimum { x, fun, count });
        Ending { message, index, standard_errors, minima: minima.collect() }
    }
}
