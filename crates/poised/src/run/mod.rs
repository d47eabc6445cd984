//! A whole run: the survey of the problem, then one or more searches, local or global.

mod descent;
mod drift;
mod examination;
mod global;
mod launch;
mod local;
mod noise;
mod sensitivity;
mod summary;
mod survey;
mod widenings;

use self::descent::Descent;
use self::global::Global;
use self::launch::{Launcher, Relaunch};
use self::local::Local;
pub(crate) use self::summary::Summary;
use crate::domain::{Domain, Scaling};
use crate::evaluator::{Coroutine, Evaluator, RUN, Stop};
use crate::problem::Problem;
use crate::{Recipe, Search, Settings, Status};

/// The most new searches that a local run begins because a point that was still under way at its
/// end proved better than the result.
const MOST_SEQUELS: usize = 5;

/// Whether the run is one search, which reads each round before it asks for the next.
pub(crate) fn is_in_step(problem: &Problem, settings: &Settings, domain: &Domain) -> bool {
    problem.search(settings) == Search::Local
        && !settings.overlaps()
        && domain.gridded_axes().next().is_none()
}

/// A run that has yet to ask for its first point. `domain` is that of a local search.
pub(crate) fn start(
    problem: &Problem,
    settings: &Settings,
    recipe: Recipe,
    domain: Domain,
) -> Result<Coroutine<Summary>, crate::Error> {
    let search = problem.search(settings);
    // Later domains are built from other starts, which must not change the kind of search.
    let settings = &Settings { search: Some(search), ..settings.clone() };
    let is_global = search == Search::Global && domain.dimension() > 0;
    let has_grids = domain.gridded_axes().next().is_some();
    let domain = if is_global || has_grids {
        Domain::new(problem, settings, Scaling::Width)?
    } else {
        domain
    };
    let launcher = Launcher::new(problem.clone(), settings.clone(), recipe);
    Ok(Evaluator::spawn(domain, settings, RUN, move |mut evaluator| async move {
        let summary = if is_global {
            Global::new(launcher, &evaluator).run(&mut evaluator).await
        } else {
            descend(launcher, has_grids, &mut evaluator).await
        };
        (evaluator, summary)
    }))
}

/// Descends from the start. Points that were under way at the end may show that it was not the end.
async fn descend(launcher: Launcher, has_grids: bool, evaluator: &mut Evaluator) -> Summary {
    let (whole, mut from, mut sequels) = (evaluator.domain().clone(), None, 0);
    loop {
        let mut summary = if has_grids {
            Descent::new(launcher.clone(), whole.clone()).run(from, evaluator).await
        } else {
            Local::new(launcher.clone()).run(from.map(|id| Relaunch::at(id, 0.0)), evaluator).await
        };
        if summary.status != Status::Converged {
            return summary;
        }
        let limit = evaluator.drain().await.err();
        from = summary.rival(evaluator.archive());
        sequels += 1;
        if from.is_none() {
            return summary;
        }
        if limit.is_some() || sequels > MOST_SEQUELS {
            summary.status = limit.map_or(Status::Stalled, |Stop(status)| status);
            return summary;
        }
    }
}
