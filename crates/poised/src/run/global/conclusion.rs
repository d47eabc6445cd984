//! The summary of a global search.

use super::basins::{Basin, Basins, SAME_MINIMUM};
use crate::Status;
use crate::archive::Id;
use crate::evaluator::Evaluator;
use crate::run::Summary;

/// `limit` is what has cut the search short, if anything.
pub(super) fn conclude(
    basins: &Basins,
    descents: usize,
    limit: Option<Status>,
    evaluator: &Evaluator,
) -> Summary {
    let archive = evaluator.archive();
    let Some(best) = archive.best_id() else {
        return Summary { status: limit.unwrap_or(Status::AllFailed), ..Summary::running() };
    };
    let mut minima = Vec::from_iter(basins.iter().filter(|basin| basin.is_minimum()));
    minima.sort_by(|a, b| archive.compare(a.id, b.id));
    let is_level =
        |basin: &Basin, id: Id| archive.get(basin.id).fun - archive.get(id).fun <= basin.doubt();
    let listed = Vec::from_iter(minima.iter().map(|basin| (basin.id, basin.count)));
    let Some(leader) = minima.first().filter(|leader| is_level(leader, best)) else {
        return Summary { minima: listed, ..unexamined(basins, best, limit, evaluator) };
    };

    let mut summary = leader.summary.clone().unwrap_or_else(Summary::running);
    // Another descent may have found the same point to one more digit.
    let point = evaluator.recall(best).point;
    let mut near = basins.near(&point, SAME_MINIMUM, evaluator.domain());
    if !(archive.is_proven(best) && near.any(|(_, basin)| basin.id == leader.id)) {
        summary.rated_best = Some(leader.id);
    }
    let level = minima.iter().filter(|basin| is_level(basin, leader.id));
    let reached: usize = level.map(|basin| basin.count).sum();
    summary.remarks.push(format!(
        "{reached} of {descents} local searches reached the best value, which is no proof that it \
         is the global minimum."
    ));
    match limit {
        None => summary.remarks.push("More searches are unlikely to find a better one.".into()),
        Some(status @ (Status::MaxEvals | Status::MaxTime | Status::MaxIterations)) => {
            summary.remarks.push(status.explanation().into());
        }
        Some(status) => summary.status = status,
    }
    Summary { minima: listed, ..summary }
}

/// The summary where the best point has not passed the examination.
fn unexamined(basins: &Basins, best: Id, limit: Option<Status>, evaluator: &Evaluator) -> Summary {
    let archive = evaluator.archive();
    // Only the summary of the descent that found the best value applies to it.
    let holds_best = |basin: &&Basin| {
        !basin.is_minimum() && archive.get(basin.id).fun <= archive.get(best).fun + basin.doubt()
    };
    let summary = basins.leader(archive).filter(holds_best).and_then(|basin| basin.summary.clone());
    let summary = summary.unwrap_or(Summary { status: Status::Stalled, ..Summary::running() });
    Summary { status: limit.unwrap_or(summary.status), ..summary }
}
