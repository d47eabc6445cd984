//! A whole run: the survey of the problem, then the searches that a strategy directs.

mod examination;
mod sensitivity;
mod strategy;
mod summary;
mod survey;

use self::strategy::Local;
pub(crate) use self::summary::Summary;
use crate::domain::Domain;
use crate::evaluator::{Coroutine, Evaluator};
use crate::problem::Problem;
use crate::{Recipe, Settings};

/// A run that has yet to ask for its first point.
pub(crate) fn start(
    problem: &Problem,
    settings: &Settings,
    recipe: Recipe,
    domain: Domain,
) -> Coroutine<Summary> {
    let (parts, settings) = (recipe.parts(problem, &domain), settings.clone());
    Evaluator::spawn(domain, move |mut evaluator| async move {
        let summary = Local::new(&settings, &recipe).run(parts, &mut evaluator).await;
        (evaluator, summary)
    })
}
