use std::io;
use std::path::Path;

use super::Error;

/// What is wrong with a journal. In every case, what the file held is still there.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JournalFault {
    /// The system could not open, read or write it.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// It is some other file.
    #[error("this is not a journal, and was left as it is")]
    NotAJournal,
    /// A later release wrote it.
    #[error("its format is version {version}, which needs a newer release of poised")]
    #[non_exhaustive]
    Newer {
        /// The version of its format.
        version: u64,
    },
    /// A line cannot be read, and is not a torn last line.
    #[error("line {line} is damaged: {reason}. Repair or remove it; nothing was changed")]
    #[non_exhaustive]
    Damaged {
        /// Its number, from 1.
        line: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// An editor saved it in another encoding.
    #[error("it has been saved as UTF-16 or UTF-32; save it as UTF-8")]
    Encoding,
    /// It records another problem.
    #[error("it belongs to another problem: {difference}. Name another file to start afresh")]
    #[non_exhaustive]
    OtherProblem {
        /// The first difference.
        difference: String,
    },
    /// Another run holds its lock.
    #[error("it is in use: another run is writing to it")]
    InUse,
}

impl JournalFault {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error::Journal { path: path.to_owned(), fault: self }
    }

    pub(crate) fn damaged(line: usize, reason: impl ToString) -> Self {
        Self::Damaged { line, reason: reason.to_string() }
    }
}
