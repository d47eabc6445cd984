//! `poised ask`.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serialize;

use super::Desk;
use super::register::Ticket;
use crate::error::{Error, Exit};
use crate::problem::Problem;
use crate::result::{self, Keyed, Summary};
use crate::text::{counted, quoted};
use crate::value::Value;
use crate::{note, print};

#[derive(clap::Args)]
pub(crate) struct Ask {
    /// The problem file
    #[arg(default_value = "problem.toml")]
    problem: PathBuf,
    /// Leave out the points that have been printed before
    #[arg(long)]
    new: bool,
    /// Print JSON, with the result once the run has ended
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Point<'a> {
    id: usize,
    x: Keyed<'a, Value>,
    folder: Option<String>,
    new: bool,
}

pub(crate) fn ask(arguments: &Ask) -> Result<Exit, Error> {
    let problem = &Problem::read(&arguments.problem)?;
    let mut desk = Desk::open(problem)?;
    if desk.optimizer.is_done() {
        let outcome = desk.optimizer.into_outcome();
        let summary = Summary::new(problem, &outcome, &desk.logbook, None);
        if arguments.json {
            print(&format!(r#"{{"done":true,"points":[],"result":{}}}"#, summary.json()))?;
        } else {
            // Stdout holds only points, so that a script may loop over its lines.
            note(summary.plain());
        }
        return Ok(result::exit(&outcome));
    }
    let mut points = waiting(problem, &mut desk)?;
    let count = counted(points.len(), "point");
    points.retain(|point| point.new || !arguments.new);
    if arguments.json {
        let points = serde_json::to_string(&points).expect("every key is a string");
        print(&format!(r#"{{"done":false,"points":{points},"result":null}}"#))?;
    } else if points.is_empty() {
        note(format_args!("There is no new point. The run waits for the values of {count}."));
    } else {
        print(&points.iter().map(Point::line).collect::<Vec<_>>().join("\n"))?;
    }
    Ok(Exit::Success)
}

/// The points that wait. Each that has no number yet gets one, with its folder and input files.
fn waiting<'a>(problem: &'a Problem, desk: &mut Desk<'a>) -> Result<Vec<Point<'a>>, Error> {
    let digest = problem.digest();
    let mut open = desk.register.tickets.clone();
    open.retain(|ticket| !ticket.is_told && ticket.problem == digest);
    let (mut points, mut tickets) = (Vec::new(), Vec::new());
    for x in desk.optimizer.ask() {
        let known = open.iter().position(|ticket| ticket.x == x).map(|index| open.remove(index));
        let known = known.map(|ticket| desk.folders.simulation(&x, ticket.number));
        let known = known.filter(|simulation| simulation.directory().exists());
        let new = known.is_none();
        let simulation = known.map_or_else(|| desk.folders.place(&x), Ok)?;
        let id = simulation.filling.number;
        let folder = simulation
            .folder
            .as_ref()
            .map(|folder| problem.shown(folder).to_string_lossy().into_owned());
        points.push(Point { id, x: Keyed(problem.named(&x)), folder, new });
        if new {
            simulation.furnish()?;
            tickets.push(Ticket {
                number: id,
                x,
                asked: SystemTime::now(),
                problem: digest.clone(),
                is_told: false,
            });
        }
    }
    // No point is printed until all have their input files, so none counts as asked before then.
    tickets.into_iter().try_for_each(|ticket| desk.register.write(ticket))?;
    Ok(points)
}

impl Point<'_> {
    /// Its number, its folder if it has one, and `name=value` for each variable.
    fn line(&self) -> String {
        let values = self.x.0.iter().map(|(name, value)| format!("{name}={value}"));
        let words = std::iter::once(self.id.to_string()).chain(self.folder.clone()).chain(values);
        words.map(|word| quoted(Path::new(&word))).collect::<Vec<_>>().join(" ")
    }
}
