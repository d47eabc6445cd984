//! The file that lets a run survive its process: a header, then one JSON line for each evaluation.

mod ending;
mod format;
mod identity;
mod parse;
#[cfg(test)]
mod tests;
mod writer;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use self::ending::Ending;
pub(crate) use self::format::{Header, Labels, Line};
use self::identity::Identity;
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
/// writes. Where bounds or limits have changed, all evaluations are judged by the latest ones.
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
    limits: Vec<(f64, f64)>,
    maximize: bool,
    is_least_squares: bool,
    feasible: Vec<bool>,
    times: Vec<Option<(f64, f64)>>,
    folders: Vec<Option<String>>,
    improvements: Vec<usize>,
    ending: Option<Ending>,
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
        read().map(|contents| Self::new(contents, path)).map_err(|fault| fault.at(path))
    }

    fn new(contents: Contents, path: &Path) -> Self {
        let warnings = contents.warning().into_iter().collect();
        let Contents { header: Some(header), mut lines, .. } = contents else {
            return Self { warnings, ..Self::default() };
        };
        let ending = ending::Stored::read(path, &header.problem, &lines);
        let problem =
            ending.as_ref().map_or(header.latest_problem(&lines), |it| &it.problem).clone();
        let allowed = judge(&mut lines, header.problem, &problem);
        let sample = lines.iter().find(|line| !line.has_failed());
        let mut journal = Self {
            labels: header.labels,
            variables: problem.variables(),
            limits: sample.and_then(|line| problem.limits(line)).unwrap_or_default(),
            maximize: problem.maximize,
            is_least_squares: problem.is_least_squares(),
            warnings,
            ..Self::default()
        };
        if let Some(stored) = ending {
            let is_feasible = stored.feasible;
            let ending = journal.ending.insert(stored.into_ending(&lines));
            // The run's final verdict on its result replaces the one stored with the evaluation.
            ending.index.iter().for_each(|index| lines[*index].infeasible = !is_feasible);
        }
        let mut best = (f64::INFINITY, f64::INFINITY);
        for (index, (line, is_allowed)) in lines.into_iter().zip(allowed).enumerate() {
            let outputs = line.outputs();
            let record = line.record(&outputs);
            let value = if journal.maximize { -record.fun } else { record.fun };
            let rank = (if line.is_feasible() { 0.0 } else { record.maxcv }, value);
            if is_allowed && record.failure.is_none() && rank < best {
                best = rank;
                journal.improvements.push(index);
            }
            journal.feasible.push(is_allowed && line.is_feasible());
            journal.history.push(record);
            journal.times.push(line.began.zip(line.ended));
            journal.folders.push(line.folder);
        }
        journal
    }

    /// The evaluations, in the order in which they finished.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Whether this entry of the history meets the nonlinear constraints, to the run's tolerance,
    /// and is a point that the problem still allows.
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

    /// The lower and upper limit of each of the nonlinear constraints, which are the last of a
    /// record's outputs. Empty until an evaluation has succeeded.
    pub fn limits(&self) -> &[(f64, f64)] {
        &self.limits
    }

    /// Whether the objective is a sum of squared residuals.
    pub fn is_least_squares(&self) -> bool {
        self.is_least_squares
    }

    /// Whether the highest value is the best.
    pub fn maximizes(&self) -> bool {
        self.maximize
    }

    /// The entries of the history that were the [`best`](Self::best) when they finished.
    pub fn improvements(&self) -> &[usize] {
        &self.improvements
    }

    /// The best feasible evaluation, or else the least infeasible that the problem still allows.
    pub fn best(&self) -> Option<Record<'_>> {
        self.history.get(*self.improvements.last()?)
    }

    /// How the last run ended. None while a run adds evaluations, after it was killed, and where
    /// the journal was copied without the `.ending` file beside it.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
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

/// Judges the lines of earlier problems by the latest, and says whether that allows each point.
fn judge(lines: &mut [Line], mut own: Identity, latest: &Identity) -> Vec<bool> {
    let mut is_outdated = !own.changes(latest).is_empty();
    let judge = |line: &mut Line| {
        if let Some(problem) = line.problem.take() {
            is_outdated = !problem.changes(latest).is_empty();
            own = *problem;
        }
        if is_outdated {
            latest.judge(line, &own);
        }
        !is_outdated || latest.allows(&line.x, &own)
    };
    lines.iter_mut().map(judge).collect()
}
