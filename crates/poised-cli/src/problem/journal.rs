//! Starts a problem's run from its journal, if the journal is this function's.

use std::fs::{self, File};
use std::path::Path;

use poised::{Journal, Optimizer};

use super::identity::{self, Labels, NAMES};
use super::{Problem, label};
use crate::error::Error;
use crate::text::{counted, quoted};

/// A message lists no more changes than this; a copied folder may bring thousands.
const CHANGES_SHOWN: usize = 8;

impl Problem {
    /// The journal's path. `what` is the thing that cannot do without one.
    pub(crate) fn required_journal(&self, what: &str) -> Result<&Path, Error> {
        self.journal.as_deref().ok_or_else(|| {
            Error::Input(format!(
                "{what} needs a journal; add `journal = \"run.jsonl\"` at the top of {}.",
                quoted(&self.path)
            ))
        })
    }

    /// The run, with any journal replayed, and what that journal held.
    pub(crate) fn resume(&self) -> Result<(Optimizer, Journal), Error> {
        let mut solver = self.solver();
        let Some(path) = &self.journal else {
            return Ok((self.start(solver)?, Journal::default()));
        };
        if let Some(folder) = path.parent() {
            // If this fails, so does opening the journal, which says why.
            let _ = fs::create_dir_all(folder);
        }
        clear_if_unused(path);
        // Likewise if it cannot be read.
        let stored = Journal::read(path).unwrap_or_default();
        let labels = self.labels();
        self.compare_with(&stored, path, &labels)?;
        for (key, words) in labels {
            // The other labels have just been compared, with more care than the library could take.
            let old = stored.label(key).filter(|_| !NAMES.contains(&key));
            solver = solver.journal_label(key, old.unwrap_or(&words));
        }
        Ok((self.start(solver.journal(path))?, stored))
    }

    /// Whether a run could go on from the journal, as far as its function goes. It changes nothing.
    pub(crate) fn check_journal(&self) -> Result<(), Error> {
        let Some(path) = self.journal.as_ref().filter(|path| path.exists()) else { return Ok(()) };
        let stored = Journal::read(path)?;
        if stored.history().is_empty() {
            Ok(())
        } else {
            self.compare_with(&stored, path, &self.labels())
        }
    }

    fn compare_with(&self, stored: &Journal, path: &Path, labels: &Labels) -> Result<(), Error> {
        let comparison = identity::compare(stored, labels);
        for word in &comparison.edited {
            crate::note(format_args!(
                "warning: `{word}` has changed since the journal began. If it gives other values now, name another journal."
            ));
        }
        let changes = &comparison.changes;
        let token = comparison.token.as_ref();
        if changes.is_empty() || token.is_some() && token == self.same_function.as_ref() {
            return Ok(());
        }
        let path = quoted(path);
        let mut message =
            format!("the journal {path} may belong to another problem. Since it began:");
        changes.iter().take(CHANGES_SHOWN).for_each(|change| message += &format!("\n  {change}"));
        if changes.len() > CHANGES_SHOWN {
            message += &format!("\n  and {} more", changes.len() - CHANGES_SHOWN);
        }
        message += &format!("\nTo start afresh, name another `journal`, or remove {path}.");
        let evaluations = counted(stored.history().len(), "evaluation");
        message += &format!("\nTo keep its {evaluations}, undo the change.");
        if let Some(token) = token {
            message += &format!(
                " If it leaves every value as it was, put this at the top of {} instead:\n  \
                 same_function = \"{token}\"",
                quoted(&self.path),
            );
        }
        Err(Error::Input(message))
    }
}

/// Empties a journal of ours that has only its header, so that a problem file can be corrected
/// freely until its first evaluation.
fn clear_if_unused(path: &Path) {
    /// No header is this long, so a longer file need not be read to know.
    const LONGEST_HEADER: u64 = 1 << 24;
    if fs::metadata(path)
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() < LONGEST_HEADER)
        && let Ok(file) = File::options().write(true).open(path)
        && file.try_lock().is_ok()
        && Journal::read(path).is_ok_and(|journal| {
            journal.history().is_empty() && journal.label(label::VARIABLES).is_some()
        })
    {
        // If this fails, the header is compared as any other.
        let _ = file.set_len(0);
    }
}
