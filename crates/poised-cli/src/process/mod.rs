//! Runs a program to its end, its timeout or an interrupt, and keeps what it prints.

mod capture;
mod family;
mod stopwatch;

use std::fs::File;
use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use self::capture::Capture;
use self::family::Family;
use self::stopwatch::{Stopwatch, TICK};
use crate::interrupt::Interrupt;

/// How long a program has to tidy up when asked to end, and to close its streams once it has ended.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) enum End {
    Exited(ExitStatus),
    /// It left no exit status, for this reason.
    Failed(String),
    Interrupted,
}

pub(crate) struct Finished {
    pub(crate) end: End,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

/// Runs the command, copying its stdout and stderr to the `logs` as they come.
pub(crate) fn run(
    mut command: Command,
    [stdout_log, stderr_log]: [Option<File>; 2],
    timeout: Option<Duration>,
    interrupt: &Interrupt,
) -> io::Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = family::spawn(&mut command)?;
    let id = child.id();
    let stdout = Capture::start(child.stdout.take(), stdout_log);
    let stderr = Capture::start(child.stderr.take(), stderr_log);
    let (sender, exit) = mpsc::channel();
    thread::spawn(move || family::watch(child, |end| drop(sender.send(end))));
    let limit = timeout.unwrap_or(Duration::MAX);
    let end = match Stopwatch::new(limit).receive(&exit, || interrupt.has_come()) {
        Ok(end) => end?,
        Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::Other.into()),
        Err(RecvTimeoutError::Timeout) if interrupt.has_come() => End::Interrupted,
        Err(RecvTimeoutError::Timeout) => {
            End::Failed(format!("the program timed out: its timeout is {limit:?}"))
        }
    };
    match end {
        // A scheduler signals every process of a job, and the program may hear it first.
        End::Exited(status) if family::was_asked_to_end(status) => thread::sleep(5 * TICK),
        End::Exited(_) => {}
        End::Failed(_) | End::Interrupted => {
            let family = Family::of(id);
            family.ask_to_end();
            let _ = Stopwatch::new(GRACE).receive(&exit, || false);
            family.kill();
        }
    }
    let mut grace = Stopwatch::new(GRACE);
    Ok(Finished { end, stdout: stdout.finish(&mut grace), stderr: stderr.finish(&mut grace) })
}
