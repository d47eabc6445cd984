//! A search of the whole box: a sample, and descents from its best points that race one another.

mod basins;
mod conclusion;
mod design;
mod runner;
mod starts;

use self::basins::{Basins, SAME_MINIMUM};
use self::runner::Runner;
use self::starts::{Offer, Starts};
use super::Summary;
use super::launch::Launcher;
use crate::Status;
use crate::archive::Id;
use crate::evaluator::{Evaluator, Stop};

/// The best descent may keep `LEADERS_WORKERS · (n + 1)` workers busy, and any other
/// `OTHERS_WORKERS · (n + 1)`. Beyond that, another descent is the better use of a worker.
const LEADERS_WORKERS: f64 = 3.0;
const OTHERS_WORKERS: f64 = 0.5;

/// A descent within this distance of a better basin is on its way there.
const NEARING: f64 = 0.05;

/// A descent improves the best value only if it lowers it by this share of its own depth (see
/// `Starts::depth_of`).
const CLEAR_GAIN: f64 = 1e-4;

/// At most `MOST_PAUSED` paused descents are kept, since each holds a model. At the end, the best
/// `MOST_FINISHED` go on to their minima, for the result's list.
const MOST_PAUSED: usize = 20;
const MOST_FINISHED: usize = 10;

/// The search gives up if its first `MOST_FAILURES · (n + 1)` points have all failed.
const MOST_FAILURES: usize = 20;

/// A lattice's points are counted up to this many. The descents stop long before they could exhaust
/// a larger one.
const MOST_COUNTED: usize = 100_000;

pub(super) struct Global {
    launcher: Launcher,
    starts: Starts,
    basins: Basins,
    /// The descents that are under way, best first.
    active: Vec<Runner>,
    /// Each with the number of its basin, best first.
    paused: Vec<(usize, Runner)>,
    /// Where each descent began.
    origins: Vec<Id>,
    /// The paused descents that have been taken up since the search was over.
    finished: usize,
    /// When the search was found to be over, by the evaluator's clock.
    over_since: Option<usize>,
    legal_points: f64,
}

impl Global {
    pub(super) fn new(launcher: Launcher, evaluator: &Evaluator) -> Self {
        let (basins, active, paused, origins, finished, over_since) = Default::default();
        let starts = Starts::new(launcher.settings(), evaluator);
        let legal_points = evaluator.domain().count_points(MOST_COUNTED);
        Self {
            launcher,
            starts,
            basins,
            active,
            paused,
            origins,
            finished,
            over_since,
            legal_points,
        }
    }

    pub(super) async fn run(mut self, evaluator: &mut Evaluator) -> Summary {
        let limit = self.search(evaluator).await.err().map(|Stop(status)| status);
        if let Some(status) = limit {
            self.hear_the_best(status, evaluator);
        }
        conclusion::conclude(&self.basins, self.origins.len(), limit, evaluator)
    }

    async fn search(&mut self, evaluator: &mut Evaluator) -> Result<(), Stop> {
        loop {
            if self.launcher.has_run_out(evaluator) {
                return Err(Stop(Status::MaxIterations));
            }
            while let Some((ticket, sample)) = evaluator.arrival() {
                self.starts.receive(ticket, &sample, evaluator);
            }
            self.active.sort_by(|a, b| evaluator.archive().compare(a.best(), b.best()));
            for runner in std::mem::take(&mut self.active) {
                self.advance(runner, evaluator);
            }
            while (evaluator.free_workers() > 0 || self.is_idle(evaluator))
                && self.employ(evaluator)
            {}
            if self.is_idle(evaluator) {
                return Ok(());
            }
            evaluator.wait().await?;
        }
    }

    fn is_idle(&self, evaluator: &Evaluator) -> bool {
        self.active.is_empty() && evaluator.is_drained()
    }

    /// Finds work for a free worker, and says whether there was any.
    fn employ(&mut self, evaluator: &mut Evaluator) -> bool {
        let is_over = self.is_over(evaluator);
        // The end is put off for as long as a descent goes on.
        let since = self.over_since.filter(|_| self.active.is_empty());
        self.over_since = is_over.then(|| since.unwrap_or(evaluator.now()));
        if let Some(best) = self.unclaimed_best(evaluator) {
            self.launch(best, evaluator);
        } else if self.should_resume(is_over, evaluator) {
            let (basin, mut runner) = self.paused.remove(0);
            self.basins.leave(basin);
            self.finished += usize::from(is_over);
            runner.resume(is_over);
            self.advance(runner, evaluator);
        } else if self.over_since.is_some_and(|end| !evaluator.has_straggler(end)) {
            return false;
        } else {
            match self.starts.offer(&self.basins, evaluator) {
                Some(Offer::Start(id)) => self.launch(id, evaluator),
                Some(Offer::Sampling) => {}
                None => return false,
            }
        }
        true
    }

    /// The best evaluation, if it is clearly better than where any descent has got to. A probe of
    /// the sample, or a late point of a dropped descent, may be.
    fn unclaimed_best(&self, evaluator: &Evaluator) -> Option<Id> {
        let (archive, best) = (evaluator.archive(), evaluator.archive().best_id()?);
        let (violation, value, _) = archive.rank_of(best);
        let beats = |id: Id, doubt: f64| {
            let (other_violation, other_value, _) = archive.rank_of(id);
            (violation, value + doubt) < (other_violation, other_value)
        };
        let is_unclaimed = !self.origins.is_empty()
            && self.active.iter().all(|runner| beats(runner.best(), 0.0))
            && self.basins.iter().all(|basin| beats(basin.id, basin.doubt()))
            && !self.origins.contains(&best);
        is_unclaimed.then_some(best)
    }

    /// Whether no more descents should begin.
    fn is_over(&self, evaluator: &Evaluator) -> bool {
        let (archive, n) = (evaluator.archive(), evaluator.domain().dimension());
        if archive.best_id().is_none() {
            return archive.evaluations() >= MOST_FAILURES * (n + 1);
        }
        let has_tried_all = !self.origins.is_empty() && archive.len() as f64 >= self.legal_points;
        has_tried_all || self.basins.seem_complete()
    }

    /// Whether the best paused descent should go on. While its basin is the best it gets further
    /// turns, each after twice as many fruitless descents as the last.
    fn should_resume(&mut self, is_over: bool, evaluator: &Evaluator) -> bool {
        let archive = evaluator.archive();
        self.paused.sort_by(|a, b| archive.compare(a.1.best(), b.1.best()));
        self.paused.truncate(MOST_PAUSED);
        let Some((basin, runner)) = self.paused.first() else { return false };
        let leads = self.basins.leads(*basin, archive);
        if is_over {
            return leads || self.finished < MOST_FINISHED;
        }
        leads && self.basins.fruitless() as f64 >= 2f64.powi(runner.resumptions() as i32)
    }

    fn launch(&mut self, from: Id, evaluator: &mut Evaluator) {
        self.starts.strike_off(from, evaluator.domain());
        self.origins.push(from);
        let is_noisy = |summary: &Summary| summary.rated_best.is_some();
        let is_noisy = self.basins.iter().flat_map(|basin| &basin.summary).any(is_noisy);
        let (number, domain) = (self.origins.len(), evaluator.domain());
        let launcher = self.launcher.for_one_of_many(number, is_noisy, domain);
        self.advance(Runner::new(launcher, domain.clone(), number, from), evaluator);
    }

    /// Lets a descent go on, and then keeps it going, pauses it or drops it.
    fn advance(&mut self, mut runner: Runner, evaluator: &mut Evaluator) {
        let (queued, free) = (evaluator.queued(), evaluator.free_workers());
        let n = evaluator.domain().dimension();
        let share = if self.active.is_empty() { LEADERS_WORKERS } else { OTHERS_WORKERS };
        let allowance =
            ((share * (n + 1) as f64).ceil() as usize).min(self.launcher.settings().batch);
        if let Some((summary, id)) = runner.advance(allowance, evaluator) {
            evaluator.withdraw(queued);
            self.settle(id, Some(summary), evaluator);
        } else if let Some(basin) = self.destination_of(&runner, evaluator) {
            runner.pause(queued, evaluator);
            self.basins.join(basin);
        } else if runner.lags(|value| self.starts.depth_of(value), evaluator) {
            runner.pause(queued, evaluator);
            let basin = self.settle(runner.best(), None, evaluator);
            self.paused.push((basin, runner));
        } else {
            // A point that waited in the queue would take the next worker from a better descent.
            runner.hold(queued + free, evaluator);
            self.active.push(runner);
        }
    }

    /// The number of a better basin that a descent is approaching. One that has gone on after a
    /// pause is only merged with a finished descent, and only at the same minimum.
    fn destination_of(&self, runner: &Runner, evaluator: &Evaluator) -> Option<usize> {
        let (archive, domain) = (evaluator.archive(), evaluator.domain());
        if !runner.has_stepped(domain.dimension()) {
            return None;
        }
        let (point, is_fresh) = (evaluator.recall(runner.best()).point, runner.resumptions() == 0);
        let distance = if is_fresh { NEARING } else { SAME_MINIMUM };
        let found = self.basins.near(&point, distance, domain).find(|(_, basin)| {
            basin.count > 0
                && archive.compare(basin.id, runner.best()).is_le()
                && (is_fresh || basin.summary.is_some())
        });
        found.map(|(number, _)| number)
    }

    fn settle(&mut self, id: Id, mut summary: Option<Summary>, evaluator: &Evaluator) -> usize {
        let least_gain = CLEAR_GAIN * self.starts.depth_of(evaluator.archive().get(id).fun);
        // One outlier can make an examination so coarse that its margin would hide a better basin.
        if let Some(summary) = summary.as_mut().filter(|summary| summary.noise.is_none()) {
            summary.margin = summary.margin.min(least_gain);
        }
        self.basins.settle(id, summary, least_gain, evaluator)
    }

    /// Stops the best unfinished descent, to get its summary for the result.
    fn hear_the_best(&mut self, limit: Status, evaluator: &mut Evaluator) {
        let runners = self.active.drain(..).chain(self.paused.drain(..).map(|(_, runner)| runner));
        let best = runners.min_by(|a, b| evaluator.archive().compare(a.best(), b.best()));
        if let Some((summary, id)) = best.and_then(|runner| runner.stop(limit, evaluator)) {
            self.basins.settle(id, Some(summary), 0.0, evaluator);
        }
    }
}
