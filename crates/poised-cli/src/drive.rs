//! `poised run`: asks for points, runs the program on each, and tells the values as they come.

use std::path::Path;
use std::sync::mpsc;
use std::thread;

use poised::{Evaluation, Optimizer, Status};

use crate::error::{Error, Exit};
use crate::folders::Folders;
use crate::interrupt::Interrupt;
use crate::logbook::{Logbook, Told};
use crate::note;
use crate::prefixes::Prefixes;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::result::{self, Summary};
use crate::simulation::{Simulation, Trace};
use crate::text::quoted;

struct Run<'a> {
    problem: &'a Problem,
    optimizer: Optimizer,
    logbook: Logbook,
    folders: Folders<'a>,
    prefixes: Prefixes,
    progress: Progress<'a>,
    /// The points whose programs are running.
    under_way: Vec<Vec<f64>>,
    /// The first evaluations that lacked a value. They are held back until another shows whether
    /// the problem file or the point is at fault. None once an evaluation has been told.
    doubtful: Option<Vec<Ended<'a>>>,
}

struct Ended<'a> {
    x: Vec<f64>,
    simulation: Simulation<'a>,
    trace: Trace,
}

pub(crate) fn run(path: &Path, json: bool, quiet: bool) -> Result<Exit, Error> {
    let problem = &Problem::read(path)?;
    problem.check_commands()?;
    let (optimizer, journal) = problem.resume()?;
    let interrupt = Interrupt::listen();
    let opening = optimizer.outcome();
    opening.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    let logbook = Logbook::new(&journal, &problem.program.home);
    let mut run = Run {
        problem,
        folders: Folders::new(problem, &logbook, 0),
        prefixes: Prefixes::default(),
        progress: Progress::new(problem, &opening, quiet),
        under_way: Vec::new(),
        doubtful: journal.history().is_empty().then(Vec::new),
        optimizer,
        logbook,
    };
    run.folders.lead(run.optimizer.best().and_then(|best| run.logbook.folder(best)));
    let ending = run.work(&interrupt);

    let Run { mut optimizer, logbook, folders, prefixes, progress, .. } = run;
    progress.finish();
    optimizer.stop();
    let mut outcome = optimizer.into_outcome();
    for warning in outcome.warnings.iter().filter(|warning| !opening.warnings.contains(warning)) {
        note(format_args!("warning: {warning}"));
    }
    outcome.warnings.extend(prefixes.into_warnings());
    folders.close(result::best(&outcome).and_then(|best| logbook.folder(best)));
    let error = match ending {
        Err(error) if outcome.nfev == opening.nfev => return Err(error),
        ending => ending.err().inspect(|error| note(format_args!("error: {error}"))),
    };
    let summary = Summary::new(problem, &outcome, &logbook, error.as_ref());
    crate::print(&if json { summary.json() } else { summary.plain() })?;
    advise(problem, outcome.status);
    Ok(if error.is_some() { Exit::Broken } else { result::exit(&outcome) })
}

impl<'a> Run<'a> {
    /// Keeps a program running for each point that waits. After an error none is started, but
    /// those under way are still finished and told.
    fn work(&mut self, interrupt: &Interrupt) -> Result<(), Error> {
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            let mut ending = Ok(());
            loop {
                while ending.is_ok()
                    && !interrupt.has_come()
                    && let Some(x) = self.next_point()
                {
                    ending = self.folders.place(&x).map(|simulation| {
                        self.under_way.push(x.clone());
                        let sender = sender.clone();
                        scope.spawn(move || {
                            let trace = simulation.run(interrupt);
                            let _ = sender.send((x, simulation, trace));
                        });
                    });
                }
                if self.optimizer.is_done() {
                    // What is still under way is long overdue.
                    interrupt.raise();
                }
                let next = (!self.under_way.is_empty()).then(|| results.recv().ok());
                let Some((x, simulation, trace)) = next.flatten() else {
                    return ending.and_then(|()| self.refuse_missing_value());
                };
                let index = self.under_way.iter().position(|point| *point == x);
                index.map(|index| self.under_way.swap_remove(index));
                let taken = match trace {
                    Ok(Some(trace)) => self.take(Ended { x, simulation, trace }),
                    broken_off => {
                        simulation.folder.iter().for_each(|folder| self.folders.abandon(folder));
                        broken_off.map(drop)
                    }
                };
                ending = ending.and(taken);
            }
        })
    }

    /// A point that waits and has not been started. With noise, the same one may wait twice.
    fn next_point(&self) -> Option<Vec<f64>> {
        let doubtful = self.doubtful.iter().flatten().map(|ended| &ended.x);
        let mut started: Vec<_> = self.under_way.iter().chain(doubtful).collect();
        self.optimizer.ask().into_iter().find(|x| {
            let index = started.iter().position(|point| *point == x);
            index.map(|index| started.swap_remove(index)).is_none()
        })
    }

    fn take(&mut self, ended: Ended<'a>) -> Result<(), Error> {
        if let Ok(readings) = &ended.trace.readings {
            let warn = |warning: &str| self.progress.note(format_args!("warning: {warning}"));
            self.prefixes.watch(readings, warn).map_err(Error::Input)?;
        }
        if self.may_be_misread(&ended)
            && let Some(doubtful) = &mut self.doubtful
        {
            doubtful.push(ended);
            return Ok(());
        }
        // A success releases the held evaluations. If none is held, a failure is told at once too,
        // so that it does not hold up its worker.
        let is_clear = ended.trace.values(self.problem).is_ok()
            || self.doubtful.as_ref().is_some_and(Vec::is_empty);
        let cleared = self.doubtful.take_if(|_| is_clear).into_iter().flatten();
        let told: Vec<_> = cleared.chain([ended]).map(|ended| self.tell(&ended)).collect();
        told.into_iter().collect()
    }

    /// Whether the program worked but a value is missing, as when the problem file misspells it.
    fn may_be_misread(&self, Ended { trace, .. }: &Ended<'_>) -> bool {
        let missing = trace.readings.as_ref().ok().and_then(|readings| readings.missing());
        missing.is_some_and(|missing| {
            // At a point that nobody chose, a program may well say that it could not measure it.
            let is_mentioned = |said: &str| {
                said.split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| word == missing.name)
            };
            !missing.name.is_empty()
                && (self.problem.has_start()
                    || !is_mentioned(&trace.stdout) && !is_mentioned(&trace.stderr))
        })
    }

    fn refuse_missing_value(&self) -> Result<(), Error> {
        let Some(Ended { simulation, trace, .. }) =
            self.doubtful.iter().flatten().min_by_key(|ended| ended.simulation.filling.number)
        else {
            return Ok(());
        };
        let folder = simulation
            .folder
            .as_ref()
            .map(|folder| format!("\nIts files are in {}.", quoted(&self.problem.shown(folder))));
        Err(Error::Input(format!(
            "the first evaluation ran, but {}{}{}\n`poised check` shows all that is written, run and read. If the \
             value is missing at this point only, give the variables another `start`.",
            trace.values(self.problem).err().unwrap_or_default(),
            trace.last_lines(),
            folder.unwrap_or_default(),
        )))
    }

    fn tell(&mut self, Ended { x, simulation, trace }: &Ended<'_>) -> Result<(), Error> {
        let folder = simulation.folder.as_deref();
        let first_value =
            trace.readings.as_ref().ok().and_then(|readings| readings.first_value(self.problem));
        let mut values = trace.values(self.problem);
        let (told, failure) = loop {
            let evaluation =
                values.unwrap_or_else(|reason| Evaluation::failed(trace.explain(reason, folder)));
            let failure = evaluation.failure().map(str::to_owned);
            let told = Told { evaluation, first_value, began: trace.began, ended: trace.ended };
            match self.logbook.tell(&mut self.optimizer, x, told, simulation) {
                // A list of residuals that was cut short is a missing value like any other.
                Err(poised::Error::WrongShape { reason, .. }) => values = Err(reason),
                told => break (told, failure),
            }
        };
        self.progress.show(&self.optimizer, &self.logbook, failure.as_deref());
        if let Some(folder) = folder {
            let best = self.optimizer.best().and_then(|best| self.logbook.folder(best));
            self.folders.finish(folder, failure.is_some(), best);
        }
        Ok(told?)
    }
}

/// Says what to do next.
fn advise(problem: &Problem, status: Status) {
    let again = format!("poised run {}", quoted(&problem.path));
    match (status, &problem.journal) {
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
}
