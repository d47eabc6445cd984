//! Runs a program to its end, its timeout or an interrupt, and keeps what it prints.

mod capture;
mod family;
mod stopwatch;

use std::fs::File;
use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use self::capture::Capture;
use self::family::Family;
use self::stopwatch::{Stopwatch, TICK};
use crate::interrupt::Interrupt;

/// How long a program has to close its streams once it has ended.
const CLOSING: Duration = Duration::from_secs(1);

pub(crate) enum End {
    Exited(ExitStatus),
    /// It left no exit status. The words complete "the program ...".
    Failed(String),
    Interrupted,
}

pub(crate) struct Finished {
    pub(crate) end: End,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

/// Runs the commands of one evaluation, which share its timeout.
pub(crate) struct Runner<'a> {
    timeout: Duration,
    clock: Stopwatch,
    /// How long a program has to tidy up when asked to end.
    grace: Duration,
    interrupt: &'a Interrupt,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(
        timeout: Option<Duration>,
        grace: Duration,
        interrupt: &'a Interrupt,
    ) -> Self {
        let timeout = timeout.unwrap_or(Duration::MAX);
        Self { timeout, clock: Stopwatch::new(timeout), grace, interrupt }
    }

    /// Runs the command, copying its stdout and stderr to the `logs` as they come.
    pub(crate) fn run(
        &mut self,
        mut command: Command,
        [stdout_log, stderr_log]: [Option<File>; 2],
    ) -> io::Result<Finished> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = spawn(&mut command)?;
        let id = child.id();
        let stdout = Capture::start(child.stdout.take(), stdout_log);
        let stderr = Capture::start(child.stderr.take(), stderr_log);
        let (sender, exit) = mpsc::channel();
        thread::spawn(move || family::watch(child, |end| drop(sender.send(end))));
        let end = match self.clock.receive(&exit, || self.interrupt.has_come()) {
            Ok(end) => end?,
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::Other.into()),
            Err(RecvTimeoutError::Timeout) if self.interrupt.has_come() => End::Interrupted,
            Err(RecvTimeoutError::Timeout) => {
                End::Failed(format!("timed out: its timeout is {:?}", self.timeout))
            }
        };
        match end {
            // A scheduler signals every process of a job, and the program may hear it first.
            End::Exited(status) if family::was_asked_to_end(status) => thread::sleep(5 * TICK),
            End::Exited(_) => {}
            End::Failed(_) | End::Interrupted => {
                let family = Family::of(id);
                family.ask_to_end();
                // A script may end at once, while the program that it started still tidies up.
                Stopwatch::new(self.grace).wait(|| family.has_gone());
                family.kill();
            }
        }
        let mut limit = Stopwatch::new(CLOSING);
        Ok(Finished { end, stdout: stdout.finish(&mut limit), stderr: stderr.finish(&mut limit) })
    }
}

/// Retries while the executable is busy (`ETXTBSY`). A file that has just been copied stays open
/// for writing in another evaluation's child, between its fork and its exec.
fn spawn(command: &mut Command) -> io::Result<Child> {
    let mut child = family::spawn(command);
    Stopwatch::new(CLOSING).wait(|| {
        let is_busy =
            child.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::ExecutableFileBusy);
        if is_busy {
            child = family::spawn(command);
        }
        !is_busy
    });
    child
}
