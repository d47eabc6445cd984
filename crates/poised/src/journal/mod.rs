//! The file that lets a run survive its process: a header, then one JSON line for each evaluation.

mod format;
mod parse;
#[cfg(test)]
mod tests;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};

pub(crate) use self::format::{Header, Labels, Line};
use self::parse::Contents;
pub(crate) use self::writer::Writer;
use crate::{Error, History, Record, Variable};

/// The journal that a [`Solver`](crate::Solver) is to keep, if it has a path.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub(crate) path: Option<PathBuf>,
    pub(crate) labels: Labels,
}

/// What a [journal](crate::Solver::journal) holds. Reading changes nothing, and works while a run
/// writes.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.jsonl");
/// let result = poised::Solver::new([0.0]).journal(&path).minimize(|x| (x[0] - 2.0).powi(2))?;
/// let journal = poised::Journal::read(&path)?;
/// assert_eq!(journal.history(), &result.history);
/// # Ok::<(), poised::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Journal {
    labels: Labels,
    history: History,
    variables: Vec<Variable>,
    maximize: bool,
    feasible: Vec<bool>,
    times: Vec<Option<(f64, f64)>>,
    folders: Vec<Option<String>>,
    improvements: Vec<usize>,
    warnings: Vec<String>,
}

impl Journal {
    /// Reads the file at `path`.
    ///
    /// # Errors
    /// [`Error::Journal`] if it cannot be read, is no journal, has a newer format or is damaged.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = || {
            parse::refuse_special_file(path)?;
            parse::read(&File::open(path)?)
        };
        read().map(Self::new).map_err(|fault| fault.at(path))
    }

    fn new(contents: Contents) -> Self {
        let problem = contents.header.as_ref().map(|header| &header.problem);
        let mut journal = Self {
            variables: problem.map(|problem| problem.variables()).unwrap_or_default(),
            maximize: problem.is_some_and(|problem| problem.maximize),
            warnings: contents.warning().into_iter().collect(),
            labels: contents.header.map(|header| header.labels).unwrap_or_default(),
            ..Self::default()
        };
        let mut best = (f64::INFINITY, f64::INFINITY);
        for (index, line) in contents.lines.iter().enumerate() {
            let outputs = line.outputs();
            let record = line.record(&outputs);
            let value = if journal.maximize { -record.fun } else { record.fun };
            let rank = (if line.is_feasible() { 0.0 } else { record.maxcv }, value);
            if record.failure.is_none() && rank < best {
                best = rank;
                journal.improvements.push(index);
            }
            journal.feasible.push(line.is_feasible());
            journal.history.push(record);
            journal.times.push(line.began.zip(line.ended));
            journal.folders.push(line.folder.clone());
        }
        journal
    }

    /// The evaluations, in the order in which they finished.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Whether this entry of the history met the nonlinear constraints, to the run's tolerance.
    pub fn is_feasible(&self, index: usize) -> bool {
        self.feasible.get(index).is_some_and(|feasible| *feasible)
    }

    /// When this entry of the history began and ended, in seconds since 1970, if that is recorded.
    pub fn times(&self, index: usize) -> Option<(f64, f64)> {
        *self.times.get(index)?
    }

    /// The [folder](crate::Evaluation::with_folder) of this entry of the history.
    pub fn folder(&self, index: usize) -> Option<&str> {
        self.folders.get(index)?.as_deref()
    }

    /// The problem's variables, without their starts.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Whether the highest value is the best.
    pub fn maximizes(&self) -> bool {
        self.maximize
    }

    /// The entries of the history that were the [`best`](Self::best) when they finished.
    pub fn improvements(&self) -> &[usize] {
        &self.improvements
    }

    /// The best feasible evaluation, or else the least infeasible.
    pub fn best(&self) -> Option<Record<'_>> {
        self.history.get(*self.improvements.last()?)
    }

    /// The words stored under this key by [`Solver::journal_label`](crate::Solver::journal_label).
    pub fn label(&self, key: &str) -> Option<&[String]> {
        self.labels.get(key).map(Vec::as_slice)
    }

    /// What the reader should hear of: a torn last line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
