//! `poised tell`.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use poised::Evaluation;

use super::Desk;
use super::register::Ticket;
use crate::error::{Error, Exit};
use crate::logbook::Told;
use crate::output;
use crate::prefixes::Prefixes;
use crate::problem::Problem;
use crate::simulation::{STDOUT_LOG, Simulation};
use crate::text::{self, counted, quoted};

#[derive(clap::Args)]
#[command(override_usage = "poised tell [OPTIONS] [PROBLEM] <ID> [NAME=VALUE]...")]
pub(crate) struct Tell {
    /// The problem file if it is not problem.toml, the point's number, and its values. Values left
    /// out are read from its folder
    #[arg(required = true, value_name = "ID")]
    words: Vec<String>,
    /// Read what the program printed from this file, or from stdin for `-`
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Say that the evaluation failed, and why
    #[arg(long, value_name = "REASON", num_args = 0..=1, default_missing_value = "no reason was given", conflicts_with = "from")]
    failed: Option<String>,
}

pub(crate) fn tell(arguments: &Tell) -> Result<Exit, Error> {
    let (path, words) = match &arguments.words[..] {
        [path, rest @ ..] if path.parse::<usize>().is_err() && Path::new(path).is_file() => {
            (path.as_str(), rest)
        }
        words => ("problem.toml", words),
    };
    let Some((Ok(number), values)) =
        words.split_first().map(|(id, values)| (id.parse::<usize>(), values))
    else {
        return Err(Error::Input("give the problem file if it is not problem.toml, then the point's number from `poised ask`, then its values.".into()));
    };
    let problem = &Problem::read(Path::new(path))?;
    let given = given(problem, values)?;
    if arguments.failed.is_some() && !given.is_empty() {
        return Err(Error::Input(
            "a failed evaluation has no values; give one or the other.".into(),
        ));
    }
    // The program at the other end of a pipe may run for hours, and must not hold up the others.
    let stdout = arguments.from.as_deref().map(read_from).transpose()?;

    let mut desk = Desk::open(problem)?;
    let ticket = ticket(&desk, problem, number)?;
    let simulation = desk.folders.simulation(&ticket.x, number);
    let (evaluation, first_value) = match &arguments.failed {
        Some(reason) => (Evaluation::failed(reason), None),
        None => read(&simulation, stdout, &given)?,
    };
    let failure = evaluation.failure().map(str::to_owned);
    let told = Told { evaluation, first_value, began: ticket.asked, ended: SystemTime::now() };
    desk.logbook.tell(&mut desk.optimizer, &ticket.x, told, &simulation).map_err(|error| match error {
        poised::Error::UnknownPoint => Error::Input(format!(
            "the run no longer waits for point {number}: it has its value, or the problem file or the journal has changed. `poised ask` lists those that wait."
        )),
        error => error.into(),
    })?;
    desk.register.write(Ticket { is_told: true, ..ticket })?;

    let verdict =
        failure.map_or("is recorded".into(), |reason| format!("is recorded as failed: {reason}"));
    let next = match desk.optimizer.ask().len() {
        0 => format!("The run has ended; `poised ask {}` shows its result.", quoted(&problem.path)),
        count => format!("The run waits for {}.", counted(count, "point")),
    };
    crate::note(format_args!("Point {number} {verdict}. {next}"));
    Ok(Exit::Success)
}

/// The name and text of each value on the command line.
fn given(problem: &Problem, words: &[String]) -> Result<Vec<(String, String)>, Error> {
    let mut names = problem.wanted();
    if names.is_empty() {
        names.push(String::new());
    }
    if let ([name], true) =
        (&names[..], !words.is_empty() && words.iter().all(|word| !word.contains('=')))
    {
        return Ok(vec![(name.clone(), words.join(" "))]);
    }
    let mut given: Vec<(String, String)> = Vec::new();
    for word in words {
        let refusal = match word.rsplit_once('=').map(|(name, value)| (name.trim(), value)) {
            _ if names[0].is_empty() => {
                "the objective has no name, so give just its number.".to_owned()
            }
            None => {
                format!("write each value with its name and no space, as in `{}=1.5`.", names[0])
            }
            Some((name, _)) if !names.iter().any(|known| known == name) => {
                format!("the problem has no value `{name}`; {}", text::suggest(name, &names))
            }
            Some((name, _)) if given.iter().any(|(known, _)| known == name) => {
                "it is given twice.".to_owned()
            }
            Some((name, value)) => {
                given.push((name.to_owned(), value.to_owned()));
                continue;
            }
        };
        return Err(Error::Input(format!("`{word}`: {refusal}")));
    }
    Ok(given)
}

fn read_from(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        fs::read(path)
    };
    read.map_err(|error| Error::Input(format!("cannot read {}: {error}", path.display())))
}

fn ticket(desk: &Desk<'_>, problem: &Problem, number: usize) -> Result<Ticket, Error> {
    let refusal = match desk.register.tickets.iter().find(|ticket| ticket.number == number) {
        None => "has not been asked for",
        Some(ticket) if ticket.is_told => "has been told already",
        Some(ticket) if ticket.problem != problem.digest() => {
            "was asked for before the problem's inputs or outputs changed"
        }
        Some(ticket) => return Ok(ticket.clone()),
    };
    Err(Error::Input(format!("point {number} {refusal}. `poised ask` lists those that wait.")))
}

/// A value that cannot be read is the user's slip, and so is no failed evaluation.
fn read(
    simulation: &Simulation<'_>,
    stdout: Option<Vec<u8>>,
    given: &[(String, String)],
) -> Result<(Evaluation, Option<f64>), Error> {
    let log = || fs::read(simulation.folder.as_ref()?.join(STDOUT_LOG)).ok();
    let stdout = output::decode(&stdout.or_else(log).unwrap_or_default());
    let readings = simulation.reader(&stdout, given).all();
    let warn = |warning: &str| crate::note(format_args!("warning: {warning}"));
    Prefixes::default().watch(&readings, warn).map_err(Error::Input)?;
    let evaluation = readings.evaluation(simulation.problem).map_err(|reason| {
        Error::Input(format!(
            "{reason}\nNothing is recorded. Give values as NAME=VALUE or with --from FILE, or say --failed."
        ))
    })?;
    Ok((evaluation, readings.first_value(simulation.problem)))
}
