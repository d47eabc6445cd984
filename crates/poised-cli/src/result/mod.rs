//! What a run found, for people and as JSON.

mod json;
mod limits;
mod plain;

use std::path::PathBuf;

use poised::{Outcome, Record, Status};

pub(crate) use self::json::Keyed;
use self::limits::Limit;
pub(crate) use self::plain::listing;
use crate::error::{Error, Exit};
use crate::logbook::Logbook;
use crate::problem::Problem;
use crate::text::duration;

pub(crate) struct Summary<'a> {
    problem: &'a Problem,
    outcome: &'a Outcome,
    logbook: &'a Logbook,
    /// Why the run ended.
    message: String,
    /// The evaluation at the user's start, if there is one and it succeeded.
    start: Option<Record<'a>>,
    /// The bounds and constraints that the result touches or breaks.
    limits: Vec<Limit<'a>>,
}

impl<'a> Summary<'a> {
    /// `error` is what broke the run off, if anything did.
    pub(crate) fn new(
        problem: &'a Problem,
        outcome: &'a Outcome,
        logbook: &'a Logbook,
        error: Option<&Error>,
    ) -> Self {
        let first = problem.first_point().ok().filter(|_| problem.has_start());
        let is_start =
            |record: &Record<'_>| Some(record.x) == first.as_deref() && record.failure.is_none();
        Self {
            problem,
            outcome,
            logbook,
            message: message(outcome, error),
            start: outcome.history.iter().find(is_start),
            limits: limits::reached(problem, outcome),
        }
    }

    fn folder(&self, record: Record<'_>) -> Option<PathBuf> {
        self.logbook.folder(record).map(|folder| self.problem.shown(folder))
    }

    /// The folder of a point that has succeeded.
    fn folder_at(&self, x: &[f64]) -> Option<PathBuf> {
        self.folder(
            self.outcome.history.iter().find(|record| record.x == x && record.failure.is_none())?,
        )
    }

    /// The key of the problem file that ended the run, with its value.
    fn ending_key(&self) -> Option<String> {
        let settings = &self.problem.settings;
        let value = match self.outcome.status {
            Status::MaxEvals => settings.max_evals.unwrap_or(self.outcome.nfev).to_string(),
            Status::MaxIterations => settings.max_iterations?.to_string(),
            Status::MaxTime => duration(settings.max_time?.as_secs_f64()),
            Status::Target => format!("{:?}", settings.target?),
            _ => return None,
        };
        Some(format!("{} = {value}", self.outcome.status))
    }
}

/// The evaluation that is the result.
pub(crate) fn best(outcome: &Outcome) -> Option<Record<'_>> {
    outcome.history.get(outcome.index?)
}

pub(crate) fn exit(outcome: &Outcome) -> Exit {
    match outcome.status {
        _ if outcome.success => Exit::Success,
        Status::Stopped => Exit::Interrupted,
        _ => Exit::StoppedEarly,
    }
}

/// The library knows only that its caller stopped the run, and says so in its first sentence.
fn message(outcome: &Outcome, error: Option<&Error>) -> String {
    if outcome.status != Status::Stopped {
        return outcome.message.clone();
    }
    let rest = outcome.message.split_once('.').map_or("", |(_, rest)| rest);
    match error {
        Some(error) => {
            format!("An error ended the run: {}.{rest}", error.to_string().trim_end_matches('.'))
        }
        None => format!("The run was interrupted by a signal.{rest}"),
    }
}
