//! `poised ask` and `poised tell`: the run of a journal, one step for each command.

mod ask;
mod register;
mod tell;

use poised::Optimizer;

pub(crate) use self::ask::{Ask, ask};
use self::register::Register;
pub(crate) use self::tell::{Tell, tell};
use crate::error::Error;
use crate::folders::Folders;
use crate::logbook::Logbook;
use crate::problem::Problem;

/// The run as far as its journal goes.
struct Desk<'a> {
    optimizer: Optimizer,
    logbook: Logbook,
    folders: Folders<'a>,
    /// It is dropped last, so the next command's turn comes when the journal is free.
    register: Register,
}

impl<'a> Desk<'a> {
    fn open(problem: &'a Problem) -> Result<Self, Error> {
        problem.check_output_files()?;
        let register = Register::open(problem.required_journal("a run by ask and tell")?)?;
        let (optimizer, journal) = problem.resume()?;
        for warning in optimizer.outcome().warnings {
            crate::note(format_args!("warning: {warning}"));
        }
        let logbook = Logbook::new(&journal, &problem.program.home);
        let folders = Folders::new(problem, &logbook, register.last_number());
        Ok(Self { optimizer, logbook, folders, register })
    }
}
