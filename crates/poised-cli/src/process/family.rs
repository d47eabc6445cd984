//! Ends a program together with all that it has started.

pub(super) use self::system::{Family, spawn, was_asked_to_end};

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus};
    use std::{fs, io};

    use nix::sys::signal::{Signal, kill, killpg};
    use nix::unistd::Pid;

    /// Starts the program in a process group of its own, which its children inherit.
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    /// Whether a signal to end killed the program, or a child of a shell that passes on its status.
    pub(crate) fn was_asked_to_end(status: ExitStatus) -> bool {
        let signal = status.signal().or(status.code().map(|code| code - 128));
        [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]
            .iter()
            .any(|end| Some(*end as i32) == signal)
    }

    /// A group's leader, then its descendants where `/proc` tells of them: some leave the group.
    pub(crate) struct Family(Vec<Pid>);

    impl Family {
        pub(crate) fn of(leader: u32) -> Self {
            let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
            let mut others: Vec<_> =
                processes.filter_map(|entry| child_and_parent(&entry)).collect();
            let (mut members, mut next) = (vec![Pid::from_raw(leader as i32)], 0);
            while let Some(&member) = members.get(next) {
                let children = others.extract_if(.., |(_, parent)| *parent == member);
                members.extend(children.map(|(child, _)| child));
                next += 1;
            }
            Self(members)
        }

        pub(crate) fn ask_to_end(&self) {
            self.signal(Signal::SIGTERM);
        }

        pub(crate) fn kill(&self) {
            self.signal(Signal::SIGKILL);
        }

        /// An error only says that the process has gone.
        fn signal(&self, signal: Signal) {
            let _ = killpg(self.0[0], signal);
            for member in &self.0[1..] {
                let _ = kill(*member, signal);
            }
        }
    }

    fn child_and_parent(entry: &fs::DirEntry) -> Option<(Pid, Pid)> {
        let child = entry.file_name().to_str()?.parse().ok()?;
        // The file reads `pid (name) state parent ...`, and the name may hold anything.
        let stat = fs::read(entry.path().join("stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let parent = stat.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?;
        Some((Pid::from_raw(child), Pid::from_raw(parent)))
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::process::{Child, Command, ExitStatus};

    pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
        command.spawn()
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

        pub(crate) fn kill(&self) {
            let _ =
                Command::new("taskkill").args(["/T", "/F", "/PID", &self.0.to_string()]).output();
        }
    }
}
