//! The `poised` command, which optimizes any program. [`run`] is all of it, so that other front
//! ends can carry the same command.
//!
//! ```
//! assert_eq!(poised_cli::run(["poised", "--version"]), 0);
//! assert_eq!(poised_cli::run(["poised", "run", "no-such-problem.toml"]), 2);
//! ```

// A bare `pub` is a promise to users.
#![warn(unreachable_pub, unnameable_types)]

mod approach;
mod check;
mod drive;
mod error;
mod exchange;
mod folders;
mod init;
mod interrupt;
mod logbook;
mod output;
mod prefixes;
mod problem;
mod process;
mod progress;
mod reading;
// For the Python package, which is released with this crate. It is no promise to others.
#[doc(hidden)]
pub mod report;
mod result;
mod simulation;
mod table;
mod template;
mod text;
mod value;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::error::{Error, Exit};

const EXIT_CODES: &str = "\
Exit codes:
    0  converged, or reached the target
    1  stopped early: out of budget or time, infeasible, or every evaluation failed
    2  bad input; nothing was recorded
    3  a file or the program gave out on the way
  130  interrupted";

/// Minimizes what a program prints, with few runs of it and no derivatives.
#[derive(Parser)]
#[command(name = "poised", bin_name = "poised", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Optimize the program that a problem file describes, or resume from its journal
    #[command(after_help = EXIT_CODES)]
    Run {
        /// The problem file
        #[arg(default_value = "problem.toml")]
        problem: PathBuf,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
        /// Show no progress
        #[arg(long, short)]
        quiet: bool,
    },
    /// Make one evaluation, and show what it wrote, ran and read
    Check {
        /// The problem file
        #[arg(default_value = "problem.toml")]
        problem: PathBuf,
    },
    /// Print the points that wait for values, to evaluate them in a queue or a laboratory
    Ask(exchange::Ask),
    /// Give the values of a point that `poised ask` has printed
    Tell(exchange::Tell),
    /// Write a commented problem file to start from
    Init {
        /// The file to write, which must not exist
        #[arg(default_value = "problem.toml")]
        path: PathBuf,
    },
    /// Show what a run has found, even while it goes on
    Report(report::Arguments),
}

/// Runs the command with these arguments, the first of which is its own name, and gives its exit
/// code.
///
/// `poised run` and `poised check` take over Ctrl-C and the other signals that end a process, so
/// the process should exit afterwards.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = arguments.into_iter().map(Into::into).map(shield_negative_number);
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { Exit::BadInput } else { Exit::Success } as u8;
        }
    };
    let exit = match arguments.command {
        Command::Run { problem, json, quiet } => drive::run(&problem, json, quiet),
        Command::Check { problem } => check::run(&problem),
        Command::Ask(arguments) => exchange::ask(&arguments),
        Command::Tell(arguments) => exchange::tell(&arguments),
        Command::Init { path } => init::write(&path),
        Command::Report(arguments) => report::run(arguments),
    };
    exit.unwrap_or_else(|error| {
        note(format_args!("error: {error}"));
        error.exit()
    }) as u8
}

/// The parser would take `-2.5e-3` for options, but not after a space.
fn shield_negative_number(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(word) if word.starts_with('-') && output::number(word).is_some() => {
            format!(" {word}").into()
        }
        _ => argument,
    }
}

/// Writes a line to stderr. A run must outlive its terminal, so a failure is ignored.
fn note(line: impl std::fmt::Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes a result to stdout. A reader that has seen enough may close the pipe.
fn print(text: &str) -> Result<(), Error> {
    let mut stdout = std::io::stdout();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(source) if source.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "the result".into(), source })
        }
        _ => Ok(()),
    }
}
