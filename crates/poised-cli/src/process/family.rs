//! Starts and watches a program, and ends it together with all that it has started.

pub(super) use self::system::{Family, spawn, was_asked_to_end, watch};

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus};
    use std::{fs, io};

    use nix::errno::Errno;
    use nix::sys::signal::{Signal, kill, killpg};
    use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
    use nix::unistd::Pid;

    use crate::interrupt::ENDING_SIGNALS;
    use crate::process::End;

    const WANTS_TERMINAL: &str = "tried to use the terminal, as for a password, but \
                                  it runs in the background and must ask nothing";

    /// Starts the program in a process group of its own, which its children inherit.
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    /// Waits for the program's end, and reports it. Before that, it reports a program that the
    /// system has stopped for using the terminal, which would otherwise wait for ever.
    pub(crate) fn watch(child: Child, report: impl Fn(io::Result<End>)) {
        let id = Pid::from_raw(child.id() as i32);
        let end = loop {
            // A raw status has the exit code in its second byte, or the signal in its first, whose
            // highest bit marks a core dump.
            let raw = match waitpid(id, Some(WaitPidFlag::WUNTRACED)) {
                Ok(WaitStatus::Exited(_, code)) => code << 8,
                Ok(WaitStatus::Signaled(_, signal, core)) => signal as i32 | i32::from(core) << 7,
                Ok(WaitStatus::Stopped(_, Signal::SIGTTIN | Signal::SIGTTOU)) => {
                    report(Ok(End::Failed(WANTS_TERMINAL.into())));
                    continue;
                }
                Ok(_) | Err(Errno::EINTR) => continue,
                // This is how nix reports a signal for which it has no name.
                Err(Errno::EINVAL) => {
                    break Ok(End::Failed("ended with a real-time signal".into()));
                }
                Err(error) => break Err(error.into()),
            };
            break Ok(End::Exited(ExitStatus::from_raw(raw)));
        };
        report(end);
    }

    /// Whether a signal to end killed the program, or a child of a shell that passes on its status.
    pub(crate) fn was_asked_to_end(status: ExitStatus) -> bool {
        let signal = status.signal().or(status.code().map(|code| code - 128));
        signal.is_some_and(|signal| ENDING_SIGNALS.contains(&signal))
    }

    /// A group's leader, then its descendants where `/proc` tells of them: some leave the group.
    pub(crate) struct Family(Vec<Pid>);

    impl Family {
        pub(crate) fn of(leader: u32) -> Self {
            let mut others = processes();
            let (mut members, mut next) = (vec![Pid::from_raw(leader as i32)], 0);
            while let Some(&member) = members.get(next) {
                let children = others.extract_if(.., |process| process.parent == member);
                members.extend(children.map(|child| child.id));
                next += 1;
            }
            Self(members)
        }

        pub(crate) fn ask_to_end(&self) {
            self.signal(Signal::SIGTERM);
            // A stopped process handles the signal only once it is continued.
            self.signal(Signal::SIGCONT);
        }

        pub(crate) fn kill(&self) {
            self.signal(Signal::SIGKILL);
        }

        pub(crate) fn has_gone(&self) -> bool {
            let is_member =
                |process: &Process| process.group == self.0[0] || self.0.contains(&process.id);
            match processes() {
                none if none.is_empty() => killpg(self.0[0], None).is_err(),
                // In a container, nothing may ever collect an orphan that has ended.
                all => all.iter().all(|process| process.has_ended || !is_member(process)),
            }
        }

        /// An error only says that the process has gone.
        fn signal(&self, signal: Signal) {
            let _ = killpg(self.0[0], signal);
            for member in &self.0[1..] {
                let _ = kill(*member, signal);
            }
        }
    }

    struct Process {
        id: Pid,
        has_ended: bool,
        parent: Pid,
        group: Pid,
    }

    /// All that `/proc` tells of.
    fn processes() -> Vec<Process> {
        let process = |entry: fs::DirEntry| {
            let id = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?);
            // The file reads `pid (name) state parent group ...`, and the name may hold anything.
            let stat = fs::read(entry.path().join("stat")).ok()?;
            let stat = String::from_utf8_lossy(&stat);
            let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
            let has_ended = fields.next()? == "Z";
            let mut ids = fields.map(|field| field.parse().ok().map(Pid::from_raw));
            Some(Process { id, has_ended, parent: ids.next()??, group: ids.next()?? })
        };
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(process).collect()
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::{Child, Command, ExitStatus};

    use crate::process::End;

    pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub(crate) fn watch(mut child: Child, report: impl Fn(io::Result<End>)) {
        report(child.wait().map(End::Exited));
    }

    /// Whether Ctrl-C, which reaches every process of a console, ended the program.
    pub(crate) fn was_asked_to_end(status: ExitStatus) -> bool {
        status.code() == Some(0xC000_013A_u32 as i32)
    }

    pub(crate) struct Family(u32);

    impl Family {
        pub(crate) fn of(leader: u32) -> Self {
            Self(leader)
        }

        /// A console program cannot be asked.
        pub(crate) fn ask_to_end(&self) {
            self.kill();
        }

        pub(crate) fn has_gone(&self) -> bool {
            true
        }

        pub(crate) fn kill(&self) {
            let _ =
                Command::new("taskkill").args(["/T", "/F", "/PID", &self.0.to_string()]).output();
        }
    }
}
