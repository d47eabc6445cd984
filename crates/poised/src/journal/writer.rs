//! The one writer of a journal.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::time::Duration;

use serde::Serialize;

use super::ending::{Extent, Stored};
use super::identity::Identity;
use super::{Header, Line, parse};
use crate::{Error, JournalFault, Outcome};

pub(crate) struct Writer {
    /// As the user gave it, for messages, and in full.
    path: PathBuf,
    full_path: PathBuf,
    file: File,
    /// The process that took the lock. A forked child has a copy of this writer, and shares its
    /// lock.
    owner: u32,
    /// The number of bytes that are safely on disk.
    length: u64,
    /// Whether a torn line may follow them.
    is_torn: bool,
    /// Lines not yet on disk. What a failed write leaves here goes out with the next.
    backlog: Vec<u8>,
    /// The `restart` and `retry` marks for the next line. [`Line`] has their meanings.
    restart: bool,
    retry: bool,
    /// The run's problem, and what has changed in it that no line records yet.
    problem: Identity,
    changes: Vec<&'static str>,
    extent: Extent,
}

impl Writer {
    /// Locks the file, which it creates if need be, and gives the lines that it holds.
    pub(crate) fn open(
        path: &Path,
        header: &Header,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, Vec<Line>), JournalFault> {
        parse::refuse_special_file(path)?;
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        warnings.extend(lock(&file)?);
        warnings.extend(sync_data(&file)?);
        let mut writer = Self {
            // The process may change its working folder before the ending is written.
            full_path: std::path::absolute(path)?,
            path: path.to_owned(),
            file,
            owner: process::id(),
            length: 0,
            is_torn: false,
            backlog: Vec::new(),
            restart: false,
            retry: false,
            problem: header.problem.clone(),
            changes: Vec::new(),
            extent: Extent::default(),
        };
        let contents = parse::read(&writer.file)?;
        warnings.extend(contents.warning());
        (writer.length, writer.is_torn) = (contents.length, contents.torn.is_some());
        writer.extent = Extent::of(&contents.lines);
        match &contents.header {
            Some(stored) => {
                if let Some(difference) = stored.difference(&contents.lines, header) {
                    return Err(JournalFault::OtherProblem { difference });
                }
                writer.changes = stored.latest_problem(&contents.lines).changes(&header.problem);
                writer.backlog.extend(contents.lacks_newline.then_some(b'\n'));
            }
            None => {
                writer.queue(header);
                sync_folder(&writer.path);
            }
        }
        Ok((writer, contents.lines))
    }

    /// What this run has changed of the stored problem, such as its bounds.
    pub(crate) fn changes(&self) -> &[&'static str] {
        &self.changes
    }

    /// Marks the next line as the first of a run that has all earlier ones as its warm start.
    pub(crate) fn restart(&mut self) {
        self.restart = true;
    }

    /// Marks the next line as the first of a run that has set the last failures aside.
    pub(crate) fn retry(&mut self) {
        self.retry = true;
    }

    /// Adds a line, to be written by [`sync`](Self::sync).
    pub(crate) fn push(&mut self, mut line: Line) {
        line.restart = std::mem::take(&mut self.restart);
        line.retry = std::mem::take(&mut self.retry);
        if !std::mem::take(&mut self.changes).is_empty() {
            line.problem = Some(Box::new(self.problem.clone()));
        }
        self.extent.add(&line);
        self.queue(&line);
    }

    /// Notes how the run has ended, for reports.
    pub(crate) fn note_ending(&self, result: Outcome, is_feasible: bool) {
        Stored::new(self.extent, self.problem.clone(), result, is_feasible).write(&self.full_path);
    }

    /// Puts the backlog on disk. If that fails, the file goes back to its last whole line.
    pub(crate) fn sync(&mut self) -> Result<(), Error> {
        self.write_backlog().map_err(|error| {
            self.is_torn = true;
            // Should this fail too, the next write tries again, and a reader drops the torn line.
            let _ = self.cut_torn_line();
            JournalFault::Io(error).at(&self.path)
        })
    }

    fn write_backlog(&mut self) -> io::Result<()> {
        self.cut_torn_line()?;
        if self.backlog.is_empty() {
            return Ok(());
        }
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(&self.backlog)?;
        // The warning, if there is one, was given when the file was opened.
        sync_data(&self.file)?;
        self.length += self.backlog.len() as u64;
        self.backlog.clear();
        Ok(())
    }

    fn cut_torn_line(&mut self) -> io::Result<()> {
        if self.is_torn {
            self.file.set_len(self.length)?;
            self.is_torn = false;
        }
        Ok(())
    }

    fn queue(&mut self, line: &impl Serialize) {
        let written = serde_json::to_writer(&mut self.backlog, line);
        debug_assert!(written.is_ok(), "the format has only strings as keys");
        self.backlog.push(b'\n');
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Closing is not enough while a forked child shares the descriptor. But unlocking in the
        // child would take the lock from its parent.
        if process::id() == self.owner {
            let _ = self.file.unlock();
        }
    }
}

/// Takes the lock, or gives a warning where the file system has none.
fn lock(file: &File) -> Result<Option<String>, JournalFault> {
    // A run that has just been killed may hold it a moment longer.
    for _ in 0..20 {
        match file.try_lock() {
            Ok(()) => return Ok(None),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
            Err(TryLockError::Error(error)) => {
                return Ok(Some(format!(
                    "The journal cannot be locked ({error}), so a second writer would go unnoticed."
                )));
            }
        }
    }
    Err(JournalFault::InUse)
}

/// Puts what was written on disk, or gives a warning where the file system has no way to. Any other
/// error may mean that data is lost.
fn sync_data(file: &File) -> io::Result<Option<String>> {
    /// Apple's `ENOTSUP`, which its network shares answer and which has no [`ErrorKind`].
    const APPLE_UNSUPPORTED: i32 = 45;
    let Err(error) = file.sync_data() else { return Ok(None) };
    // POSIX has `EINVAL` for a file that cannot be synced.
    let is_unsupported = matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
        || (cfg!(target_vendor = "apple") && error.raw_os_error() == Some(APPLE_UNSUPPORTED));
    if !is_unsupported {
        return Err(error);
    }
    Ok(Some(format!(
        "The journal cannot be synced to disk ({error}), so a power cut may lose its last lines."
    )))
}

/// Makes a new file's name as durable as its contents, where the system can.
fn sync_folder(path: &Path) {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Journal;
    use crate::problem::Problem;

    #[test]
    #[cfg(target_os = "linux")]
    fn a_file_that_cannot_sync_gives_a_warning_and_takes_its_lines() {
        let folder = tempfile::tempdir().unwrap();
        let header = Header::new(&Problem::new(vec![0.0]), false, Default::default());
        let mut warnings = Vec::new();
        let (mut writer, _) =
            Writer::open(&folder.path().join("run.jsonl"), &header, &mut warnings).unwrap();
        assert!(warnings.is_empty());

        // This device takes writes, and answers a sync as such a file system does.
        writer.file = File::options().write(true).open("/dev/null").unwrap();
        assert!(sync_data(&writer.file).unwrap().unwrap().contains("cannot be synced"));
        writer.sync().unwrap();
        assert!(writer.length > 0 && writer.backlog.is_empty());
    }

    #[test]
    fn a_line_that_could_not_be_written_goes_out_with_the_next() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.jsonl");
        let header = Header::new(&Problem::new(vec![0.0]), false, Default::default());
        let (mut writer, _) = Writer::open(&path, &header, &mut Vec::new()).unwrap();
        writer.sync().unwrap();

        let mut writable = std::mem::replace(&mut writer.file, File::open(&path).unwrap());
        writer.push(Line::failed(&[1.0], "first"));
        assert!(matches!(writer.sync(), Err(Error::Journal { fault: JournalFault::Io(_), .. })));
        writable.write_all(&[b'{'; 500]).unwrap();
        writer.file = writable;
        writer.push(Line::failed(&[2.0], "second"));
        writer.sync().unwrap();

        let journal = Journal::read(&path).unwrap();
        let failures: Vec<_> = journal.history().iter().filter_map(|line| line.failure).collect();
        assert_eq!((failures, journal.warnings()), (vec!["first", "second"], &[][..]));
    }
}
