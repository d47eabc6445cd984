//! One evaluation: its input files, the commands' runs, and the values that they leave.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;
use std::time::SystemTime;

use poised::Evaluation;

use crate::error::Error;
use crate::interrupt::Interrupt;
use crate::problem::{Command, Executable, Problem, inside};
use crate::process::{End, Runner};
use crate::reading::{Reader, Readings, Sources};
use crate::template::Filling;
use crate::{output, text};

/// The files of an evaluation's folder that keep what it printed.
pub(crate) const STDOUT_LOG: &str = "stdout.log";
const STDERR_LOG: &str = "stderr.log";
/// How many of the last characters of stderr, or of stdout, stay with a failure.
const QUOTED: usize = 2000;

/// A point, and the place where it is evaluated.
pub(crate) struct Simulation<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) filling: Filling,
    /// With none, it runs in the problem file's folder.
    pub(crate) folder: Option<PathBuf>,
}

/// What the commands did.
pub(crate) struct Trace {
    pub(crate) began: SystemTime,
    pub(crate) ended: SystemTime,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
    /// How many were started.
    pub(crate) started: usize,
    /// The values, or why the last of those failed.
    pub(crate) readings: Result<Readings, String>,
}

impl Simulation<'_> {
    /// Where the commands run.
    pub(crate) fn directory(&self) -> &Path {
        self.folder.as_deref().unwrap_or(&self.problem.program.home)
    }

    pub(crate) fn reader<'a>(
        &'a self,
        stdout: &'a str,
        given: &'a [(String, String)],
    ) -> Reader<'a> {
        Reader::new(
            self.problem,
            Sources { stdout, folder: self.directory(), filling: &self.filling, given },
        )
    }

    pub(crate) fn arguments(&self, command: &Command) -> Vec<String> {
        command.arguments.iter().map(|argument| argument.fill_text(&self.filling)).collect()
    }

    /// Writes the input files, and clears the way for the output files.
    pub(crate) fn furnish(&self) -> Result<(), Error> {
        let program = &self.problem.program;
        let put = |name: &Path, write: &dyn Fn(&Path) -> io::Result<()>| {
            let path = self.directory().join(name);
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| write(&path)).map_err(Error::writing(&path))
        };
        for copy in &program.copies {
            put(&copy.name, &|path| {
                if copy.source.is_dir() {
                    fs::create_dir_all(path)
                } else {
                    fs::copy(&copy.source, path).map(drop)
                }
            })?;
        }
        self.set_old_outputs_aside()?;
        for input in &program.inputs {
            put(&input.name, &|path| {
                fs::write(path, input.template.fill(&self.filling))?;
                input
                    .permissions
                    .clone()
                    .map_or(Ok(()), |permissions| fs::set_permissions(path, permissions))
            })?;
        }
        Ok(())
    }

    /// An output file that is there before the program runs would pass for its result. It is only
    /// renamed, since it may be the user's.
    fn set_old_outputs_aside(&self) -> Result<(), Error> {
        for file in self.problem.outputs.iter().filter_map(|output| output.file.as_ref()) {
            let name = file.fill_text(&self.filling);
            let path = self.directory().join(&name);
            let is_ours = self.folder.is_some() && inside(Path::new(&name)).is_some();
            if path.is_file() {
                let aside = self.directory().join(format!("{name}.previous"));
                if is_ours { fs::remove_file(&path) } else { fs::rename(&path, aside) }
                    .map_err(Error::writing(&path))?;
            }
        }
        Ok(())
    }

    /// Writes the input files and runs the commands, until one fails. None after an interrupt. An
    /// error is poised's own, and not a failure of this point.
    pub(crate) fn run(&self, interrupt: &Interrupt) -> Result<Option<Trace>, Error> {
        let (program, began) = (&self.problem.program, SystemTime::now());
        self.furnish()?;
        let mut runner = Runner::new(program.timeout, program.grace, interrupt);
        let (mut stdout, mut stderr, mut started, mut failure) =
            (String::new(), String::new(), 0, None);
        for command in &program.commands {
            let who = if program.commands.len() > 1 {
                format!("`{}`", command.words[0])
            } else {
                "the program".into()
            };
            let finished = runner.run(self.process(command)?, self.logs()?).map_err(|error| {
                let hint = match (error.kind(), &command.executable) {
                    (ErrorKind::NotFound, Ok(Executable::Found(_))) => {
                        ". Does its interpreter exist?"
                    }
                    _ => "",
                };
                Error::Input(format!("cannot start `{}`: {error}{hint}", command.words[0]))
            })?;
            started += 1;
            // Each may have an encoding of its own, and a last line with no end.
            stdout += &(output::decode(&finished.stdout) + "\n");
            stderr += &(output::decode(&finished.stderr) + "\n");
            failure = match finished.end {
                End::Interrupted => return Ok(None),
                End::Failed(reason) => Some(format!("{who} {reason}")),
                End::Exited(status) if !status.success() => {
                    Some(format!("{who} ended with {status}"))
                }
                End::Exited(_) => continue,
            };
            break;
        }
        let readings = failure.map_or_else(|| Ok(self.reader(&stdout, &[]).all()), Err);
        let trace = Trace { began, ended: SystemTime::now(), stdout, stderr, started, readings };
        // The signal may be what made it fail.
        Ok(Some(trace).filter(|trace| !interrupt.has_come() || trace.values(self.problem).is_ok()))
    }

    fn process(&self, command: &Command) -> Result<process::Command, Error> {
        let mut process = process::Command::new(match &command.executable {
            Ok(Executable::Found(path)) => path.clone(),
            Ok(Executable::InFolder(name)) => self.directory().join(name),
            Err(why) => return Err(Error::Input(why.clone())),
        });
        let env = self
            .problem
            .program
            .env
            .iter()
            .map(|(name, value)| (name, value.fill_text(&self.filling)));
        process.args(self.arguments(command)).envs(env).current_dir(self.directory());
        Ok(process)
    }

    fn logs(&self) -> Result<[Option<File>; 2], Error> {
        let log = |name| {
            let path = self.folder.as_ref().map(|folder| folder.join(name));
            let open = |path: PathBuf| {
                File::options().create(true).append(true).open(&path).map_err(Error::writing(&path))
            };
            path.map(open).transpose()
        };
        Ok([log(STDOUT_LOG)?, log(STDERR_LOG)?])
    }
}

impl Trace {
    /// The evaluation, or the bare reason for its failure.
    pub(crate) fn values(&self, problem: &Problem) -> Result<Evaluation, String> {
        let evaluation = self.readings.as_ref().map_err(Clone::clone)?.evaluation(problem)?;
        evaluation.failure().map(str::to_owned).map_or(Ok(evaluation), Err)
    }

    /// The reason, where to look, and the end of what the program said.
    pub(crate) fn explain(&self, mut reason: String, folder: Option<&Path>) -> String {
        if let Some(name) = folder.and_then(Path::file_name) {
            reason += &format!(" (folder {})", name.display());
        }
        let streams = [("stderr", self.stderr.trim()), ("stdout", self.stdout.trim())];
        match streams.into_iter().find(|(_, said)| !said.is_empty()) {
            Some((stream, said)) => format!("{reason}; {stream}: {}", text::ending(said, QUOTED)),
            None => reason,
        }
    }

    /// The last lines of both streams, for a message of several lines.
    pub(crate) fn last_lines(&self) -> String {
        /// They fit on a screen, with the message.
        const LINES: usize = 12;
        let mut text = String::new();
        for (stream, said) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            let lines: Vec<_> = said.lines().filter(|line| !line.trim().is_empty()).collect();
            if !lines.is_empty() {
                text += &format!(
                    "\n{} {stream}:",
                    if lines.len() > LINES { "The end of" } else { "On" }
                );
            }
            for line in &lines[lines.len().saturating_sub(LINES)..] {
                text += &format!("\n  | {}", text::excerpt(line, 200));
            }
        }
        if text.is_empty() { "\nIt printed nothing.".into() } else { text }
    }
}
