//! `poised run`: asks for points, runs the program on each, and tells the values as they come.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use poised::{Evaluation, Optimizer, Outcome, Status};

use crate::error::{Error, Exit};
use crate::interrupt::Interrupt;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::text::quoted;
use crate::{note, result, simulation};

struct Run<'a> {
    problem: &'a Problem,
    optimizer: Optimizer,
    progress: Progress,
    /// The number of the last evaluation's folder.
    folder: usize,
}

pub(crate) fn run(path: &Path, json: bool, quiet: bool) -> Result<Exit, Error> {
    let (problem, optimizer) = Problem::open(path)?;
    let interrupt = Interrupt::listen();
    let opening = optimizer.outcome();
    opening.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let progress = Progress::new(&problem, &opening, quiet);
    let mut run = Run { problem: &problem, optimizer, progress, folder: opening.history.len() };
    let mut ending = Ok(());
    while ending.is_ok() && !run.optimizer.is_done() && !interrupt.has_come() {
        ending = run.round(&interrupt);
    }
    run.progress.finish();
    run.optimizer.stop();
    let outcome = run.optimizer.into_outcome();
    for warning in outcome.warnings.iter().filter(|warning| !opening.warnings.contains(warning)) {
        note(format_args!("warning: {}", result::with_names(&problem, warning)));
    }
    if let Err(error) = ending {
        if outcome.nfev == opening.nfev {
            return Err(error);
        }
        note(format_args!("error: {error}"));
        conclude(&problem, &outcome, path, json)?;
        return Ok(Exit::Broken);
    }
    conclude(&problem, &outcome, path, json)?;
    Ok(match outcome.status {
        _ if outcome.success => Exit::Success,
        Status::Stopped => Exit::Interrupted,
        _ => Exit::StoppedEarly,
    })
}

impl Run<'_> {
    /// Evaluates the waiting points, all at once. After an error the others are still finished and
    /// told.
    fn round(&mut self, interrupt: &Interrupt) -> Result<(), Error> {
        let (problem, points) = (self.problem, self.optimizer.ask());
        let workdir = problem.program.workdir.as_deref();
        let mut folder =
            || workdir.map(|workdir| simulation::new_folder(workdir, &mut self.folder));
        let folders: Vec<_> =
            points.iter().map(|_| folder().transpose()).collect::<Result<_, _>>()?;
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for (x, folder) in points.iter().zip(&folders) {
                let sender = sender.clone();
                scope.spawn(move || {
                    let _ = sender
                        .send((x, simulation::evaluate(problem, x, folder.as_deref(), interrupt)));
                });
            }
            drop(sender);
            let told = results
                .iter()
                .map(|(x, result)| result?.map_or(Ok(()), |found| self.tell(x, found)));
            told.collect::<Vec<_>>().into_iter().collect()
        })
    }

    fn tell(&mut self, x: &[f64], evaluation: Evaluation) -> Result<(), Error> {
        let failure = evaluation.failure().map(str::to_owned);
        match self.optimizer.tell(x, evaluation) {
            // A list of residuals that was cut short is a missing value like any other.
            Err(poised::Error::WrongShape { reason, .. }) => {
                self.tell(x, Evaluation::failed(reason))
            }
            told => {
                self.progress.show(&self.optimizer, failure.as_deref());
                Ok(told?)
            }
        }
    }
}

/// Prints the result, and what to do next.
fn conclude(problem: &Problem, outcome: &Outcome, path: &Path, json: bool) -> Result<(), Error> {
    crate::print(&if json {
        result::json(problem, outcome)
    } else {
        result::plain(problem, outcome)
    })?;
    let again = format!("poised run {}", quoted(path));
    match (outcome.status, &problem.journal) {
        (Status::Stopped | Status::MaxTime, Some(_)) => note(format_args!("To resume: {again}")),
        (Status::Outage, Some(_)) => {
            note(format_args!("Once the program works again, resume with: {again}"));
        }
        (status @ (Status::MaxEvals | Status::MaxIterations), Some(_)) => {
            note(format_args!("To resume, raise {status}, then: {again}"));
        }
        (Status::AllFailed, Some(journal)) => note(format_args!(
            "The journal keeps these failures. Once the program is mended, remove {}, then: {again}",
            quoted(journal)
        )),
        (
            Status::Stopped
            | Status::MaxTime
            | Status::MaxEvals
            | Status::MaxIterations
            | Status::Outage,
            None,
        ) => {
            note(
                "This run has no journal to resume from. To keep one, add: journal = \"run.jsonl\"",
            );
        }
        _ => {}
    }
    Ok(())
}
