//! Runs a program to its end, its timeout or an interrupt, and keeps what it prints.

mod capture;
mod family;

use std::fs::File;
use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use self::capture::Capture;
use self::family::Family;
use crate::interrupt::Interrupt;

/// How often the clock and the interrupt are looked at.
const TICK: Duration = Duration::from_millis(20);
/// How long a program has to tidy up when asked to end, and to close its streams once it has ended.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) enum End {
    Exited(ExitStatus),
    TimedOut(Duration),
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
    let (id, began) = (child.id(), Instant::now());
    let stdout = Capture::start(child.stdout.take(), stdout_log);
    let stderr = Capture::start(child.stderr.take(), stderr_log);
    let (sender, exit) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait()));
    let end = loop {
        match (exit.recv_timeout(TICK), timeout) {
            (Ok(status), _) => break End::Exited(status?),
            (Err(RecvTimeoutError::Disconnected), _) => return Err(io::ErrorKind::Other.into()),
            _ if interrupt.has_come() => break End::Interrupted,
            (_, Some(limit)) if began.elapsed() >= limit => break End::TimedOut(limit),
            _ => {}
        }
    };
    match end {
        // A scheduler signals every process of a job, and the program may hear it first.
        End::Exited(status) if family::was_asked_to_end(status) => thread::sleep(5 * TICK),
        End::Exited(_) => {}
        End::TimedOut(_) | End::Interrupted => {
            let family = Family::of(id);
            family.ask_to_end();
            let _ = exit.recv_timeout(GRACE);
            family.kill();
        }
    }
    let deadline = Instant::now() + GRACE;
    Ok(Finished { end, stdout: stdout.finish(deadline), stderr: stderr.finish(deadline) })
}
