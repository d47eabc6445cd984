//! What can go wrong, and the exit codes.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    Success = 0,
    StoppedEarly = 1,
    BadInput = 2,
    Broken = 3,
    Interrupted = 130,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{}, line {line}: {message}\n  {line} | {excerpt}", path.display())]
    Mistake { path: PathBuf, line: usize, excerpt: String, message: String },
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Solver(#[from] poised::Error),
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
}

impl Error {
    pub(crate) fn exit(&self) -> Exit {
        if matches!(self, Self::Write { .. }) { Exit::Broken } else { Exit::BadInput }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }
}

/// A mistake at a byte of some file's text.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub(crate) offset: usize,
    pub(crate) message: String,
}

impl Mistake {
    pub(crate) fn locate(self, path: &Path, text: &[u8]) -> Error {
        let before = &text[..self.offset.min(text.trim_ascii_end().len())];
        let index = before.iter().filter(|byte| **byte == b'\n').count();
        let line = text.split(|byte| *byte == b'\n').nth(index).unwrap_or_default();
        let excerpt = crate::text::excerpt(&String::from_utf8_lossy(line), 160);
        Error::Mistake { path: path.to_owned(), line: index + 1, excerpt, message: self.message }
    }
}
