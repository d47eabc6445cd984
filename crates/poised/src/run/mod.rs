//! A whole run: the survey of the problem, then the searches that a strategy directs.

mod drift;
mod examination;
mod launch;
mod noise;
mod sensitivity;
mod strategy;
mod summary;
mod survey;
mod widenings;

use self::launch::Launcher;
use self::strategy::Local;
pub(crate) use self::summary::Summary;
use crate::domain::Domain;
use crate::evaluator::{Coroutine, Evaluator, RUN};
use crate::problem::Problem;
use crate::{Recipe, Search, Settings};

/// Whether the run is one search, which reads each round before it asks for the next.
pub(crate) fn is_in_step(problem: &Problem, settings: &Settings, domain: &Domain) -> bool {
    problem.search(settings) == Search::Local
        && !settings.overlaps()
        && domain.gridded_axes().next().is_none()
}

/// A run that has yet to ask for its first point.
pub(crate) fn start(
    problem: &Problem,
    settings: &Settings,
    recipe: Recipe,
    domain: Domain,
) -> Coroutine<Summary> {
    let strategy = Local::new(Launcher::new(problem.clone(), settings.clone(), recipe));
    Evaluator::spawn(domain, settings, RUN, move |mut evaluator| async move {
        let summary = strategy.run(&mut evaluator).await;
        (evaluator, summary)
    })
}
