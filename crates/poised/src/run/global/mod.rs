//! A search of the whole box: a sample, and descents from its best points that race one another.

mod basins;
mod design;
mod runner;

use self::basins::{Basin, Basins};
use self::design::Design;
use self::runner::Runner;
use super::Summary;
use super::launch::Launcher;
use crate::Status;
use crate::archive::{Id, Rank};
use crate::evaluator::{Evaluator, Stop};

pub(super) struct Global {
    launcher: Launcher,
    design: Design,
    /// The points that are to be sampled before any random one, last first.
    planned: Vec<Vec<f64>>,
    /// The successes of the sample that no search has started from, and the values of all.
    pool: Vec<Id>,
    values: Vec<f64>,
    /// The points of the sample that have come back, less those that the searches so far called for.
    credit: f64,
    hop: Option<crate::evaluator::Ticket>,
    next_start: Option<Id>,
    is_hop_decided: bool,
    active: Vec<Runner>,
    /// Each with its basin.
    paused: Vec<(usize, Runner)>,
    basins: Basins,
    launched: usize,
    started_from: Vec<Id>,
    /// The best value when a search last clearly bettered it, and the searches since.
    record: Option<Rank>,
    fruitless: usize,
    finished: usize,
    points: f64,
}

impl Global {
    pub(super) fn new(launcher: Launcher) -> Self {
        let design = Design::new(launcher.settings().seed);
        Self {
            launcher,
            design,
            planned: vec![],
            pool: vec![],
            values: vec![],
            credit: 0.0,
            hop: None,
            next_start: None,
            is_hop_decided: false,
            active: vec![],
            paused: vec![],
            basins: Basins::default(),
            launched: 0,
            started_from: vec![],
            record: None,
            fruitless: 0,
            finished: 0,
            points: 0.0,
        }
    }

    pub(super) async fn run(mut self, evaluator: &mut Evaluator) -> Summary {
        let limit = match self.search(evaluator).await {
            Ok(()) => None,
            Err(Stop(status)) => Some(status),
        };
        self.conclude(limit, evaluator)
    }

    async fn search(&mut self, evaluator: &mut Evaluator) -> Result<(), Stop> {
        let n = evaluator.domain().dimension();
        self.points = evaluator.domain().count_points(100_000);
        self.planned = vec![self.design.middle(evaluator.domain()), vec![0.0; n]];
        if knob!("MIDDLE", 1) == 0.0 {
            self.planned.remove(0);
        }
        self.credit = -(knob!("FIRST", 2) * n as f64 + knob!("FIRST0", 1));
        (0..evaluator.archive().known()).for_each(|id| self.take_sample(id, evaluator));
        loop {
            if self.launcher.has_run_out(evaluator) {
                return Err(Stop(Status::MaxIterations));
            }
            while let Some((ticket, sample)) = evaluator.arrival() {
                if self.hop == Some(ticket) {
                    self.hop = None;
                    self.next_start = sample.id.filter(|_| sample.is_ok());
                } else {
                    sample.id.into_iter().for_each(|id| self.take_sample(id, evaluator));
                }
            }
            let archive = evaluator.archive();
            self.active.sort_by(|a, b| {
                archive
                    .rank_of(a.standing.best)
                    .partial_cmp(&archive.rank_of(b.standing.best))
                    .unwrap()
            });
            for runner in std::mem::take(&mut self.active) {
                self.advance(runner, evaluator);
            }
            while (evaluator.free_workers() > 0
                || (self.active.is_empty() && evaluator.is_drained()))
                && self.employ(evaluator)
            {}
            if self.active.is_empty() && evaluator.is_drained() {
                return Ok(());
            }
            evaluator.wait().await?;
        }
    }

    fn take_sample(&mut self, id: Id, evaluator: &Evaluator) {
        self.credit += 1.0;
        let record = evaluator.archive().get(id);
        if record.failure.is_none() {
            self.pool.push(id);
            self.values
                .insert(self.values.partition_point(|value| *value < record.fun), record.fun);
        }
    }

    /// Finds work for a free worker, and says whether there was any.
    fn employ(&mut self, evaluator: &mut Evaluator) -> bool {
        let n = evaluator.domain().dimension();
        if let Some(best) = self.unclaimed_best(evaluator).filter(|_| self.launched > 0) {
            self.pool.retain(|id| *id != best);
            self.launch(best, knob!("R0", 0.2), evaluator);
            return true;
        }
        let is_over = self.is_over(evaluator);
        if let Some(slot) = self.next_to_resume(is_over, evaluator) {
            let (basin, mut runner) = self.paused.swap_remove(slot);
            self.basins.all[basin].count -= 1;
            runner.resumptions += 1;
            runner.is_finishing = is_over;
            self.finished += usize::from(is_over);
            self.advance(runner, evaluator);
            return true;
        }
        if is_over {
            return false;
        }
        if let Some(id) = self.next_start.take() {
            self.launch(id, knob!("HOPR0", 0.2), evaluator);
            return true;
        }
        if !std::mem::replace(&mut self.is_hop_decided, true)
            && self.hop.is_none()
            && let Some(point) = self.hop_point(evaluator)
        {
            self.hop = evaluator.start(&point);
            if self.hop.is_some() {
                return true;
            }
        }
        if self.credit >= 0.0
            && let Some(id) = self.take_start(evaluator)
        {
            self.credit -= knob!("LATER", 1) * n as f64 + knob!("LATER0", 0);
            self.launch(id, knob!("R0", 0.2), evaluator);
            return true;
        }
        for _ in 0..1000 {
            let point = self.planned.pop().unwrap_or_else(|| self.design.next(evaluator.domain()));
            if evaluator.start(&point).is_some() {
                return true;
            }
        }
        // Nearly every point is known.
        self.take_start(evaluator).map(|id| self.launch(id, knob!("R0", 0.2), evaluator)).is_some()
    }

    fn hop_point(&mut self, evaluator: &mut Evaluator) -> Option<Vec<f64>> {
        let best = self.basins.best(evaluator, |_| true)?.point.clone();
        let n = best.len();
        let is_mixed = evaluator.domain().gridded_axes().next().is_some();
        if self.design.uniform() >= if is_mixed { knob!("HOPM", 0.5) } else { knob!("HOP", 0.0) } {
            return None;
        }
        let fresh = self.design.next(evaluator.domain());
        let sure = (self.design.uniform() * n as f64) as usize;
        let mut step = Vec::new();
        let is_redraw = self.design.uniform() < knob!("REDRAW", 1.0);
        for axis in 0..n {
            let share = if is_redraw {
                f64::from(axis == sure || self.design.uniform() < knob!("HOPSHARE", 0.3))
            } else {
                knob!("HOPSIZE", 0.3)
            };
            step.push(share * (fresh[axis] - best[axis]));
        }
        let mut point = Vec::new();
        evaluator.domain().displace(&best, &step, &mut point);
        Some(point)
    }

    /// The best point of the sample that lies in no known basin.
    fn take_start(&mut self, evaluator: &Evaluator) -> Option<Id> {
        let archive = evaluator.archive();
        self.pool.sort_by(|a, b| archive.rank_of(*b).partial_cmp(&archive.rank_of(*a)).unwrap());
        while let Some(id) = self.pool.pop() {
            let point = evaluator.recall(id).point;
            let inside = self
                .basins
                .near(&point, knob!("BASIN", 0.05), evaluator)
                .find(|k| archive.rank_of(self.basins.all[*k].id) <= archive.rank_of(id));
            if inside.is_none() || self.credit > 10.0 * point.len() as f64 {
                return Some(id);
            }
        }
        None
    }

    /// The best evaluation, if it is clearly better than where any search has got to.
    fn unclaimed_best(&self, evaluator: &Evaluator) -> Option<Id> {
        let (archive, best) = (evaluator.archive(), evaluator.archive().best_id()?);
        let (violation, value, _) = archive.rank_of(best);
        let is_beaten = |id: Id, margin: f64| {
            (violation, value + margin) < (archive.rank_of(id).0, archive.rank_of(id).1)
        };
        let is_unclaimed = self.basins.all.iter().all(|basin| is_beaten(basin.id, basin.margin()))
            && self.active.iter().all(|runner| is_beaten(runner.standing.best, 0.0))
            && !self.started_from.contains(&best);
        (is_unclaimed && (self.active.is_empty() || knob!("EAGER", 0) > 0.0)).then_some(best)
    }

    fn is_over(&self, evaluator: &Evaluator) -> bool {
        let (archive, n) = (evaluator.archive(), evaluator.domain().dimension());
        if archive.best_id().is_none() {
            return archive.evaluations() >= 20 * (n + 1);
        }
        (self.launched > 0 && archive.len() as f64 >= self.points)
            || (self.fruitless as f64 >= knob!("FRUITLESS", 12)
                && self.basins.chance_of_better() < knob!("CHANCE", 0.025))
    }

    fn next_to_resume(&self, is_over: bool, evaluator: &Evaluator) -> Option<usize> {
        let rank = |slot: &usize| evaluator.archive().rank_of(self.paused[*slot].1.standing.best);
        let slot = (0..self.paused.len())
            .reduce(|best, new| if rank(&new) < rank(&best) { new } else { best })?;
        let (basin, runner) = &self.paused[slot];
        let leads = self
            .basins
            .best(evaluator, |_| true)
            .is_some_and(|best| std::ptr::eq(best, &self.basins.all[*basin]));
        let is_due =
            self.fruitless as f64 >= knob!("WAIT", 1) * (1 << runner.resumptions.min(20)) as f64;
        (if is_over { leads || self.finished < 10 } else { leads && is_due }).then_some(slot)
    }

    fn launch(&mut self, from: Id, radius: f64, evaluator: &mut Evaluator) {
        self.launched += 1;
        self.is_hop_decided = false;
        self.started_from.push(from);
        let spread = self
            .values
            .get((self.values.len() as f64 * knob!("SPREADQ", 0.25)).ceil() as usize)
            .map(|value| value - self.values[0]);
        let is_noisy = self.basins.all.iter().any(|basin| {
            basin.summary.as_ref().is_some_and(|summary| summary.rated_best.is_some())
        });
        let launcher = self.launcher.for_one_of_many(
            self.launched,
            radius,
            spread,
            is_noisy,
            evaluator.domain(),
        );
        let runner = Runner::new(launcher, evaluator.domain().clone(), self.launched, from);
        self.advance(runner, evaluator);
    }

    /// Lets a search go on, and then keeps it going, pauses it or drops it.
    fn advance(&mut self, mut runner: Runner, evaluator: &mut Evaluator) {
        let (queued, n) = (evaluator.queued(), evaluator.domain().dimension());
        let batch = self.launcher.settings().batch as f64;
        let allowance = if self.active.is_empty() {
            (knob!("WLEAD", 2) * (n + 1) as f64).min(batch * knob!("WSHARE", 1.0))
        } else {
            knob!("WOTHER", 0.5) * (n + 1) as f64
        };
        if let Some((summary, id)) = runner.advance(allowance.ceil() as usize, evaluator) {
            self.settle(id, Some(summary), evaluator);
            return;
        }
        let archive = evaluator.archive();
        let (point, rank) =
            (evaluator.recall(runner.standing.best).point, archive.rank_of(runner.standing.best));
        let leads_to = |k: &usize| {
            let basin = &self.basins.all[*k];
            basin.count > 0
                && archive.rank_of(basin.id) <= rank
                && (basin.summary.is_some() || runner.resumptions == 0)
        };
        let distance = if runner.resumptions > 0 { 1e-3 } else { knob!("KNOWN", 0.02) };
        let known = self
            .basins
            .near(&point, distance, evaluator)
            .find(leads_to)
            .filter(|_| runner.age() > n + 1);
        if let Some(k) = known {
            runner.pause(queued, evaluator);
            self.basins.all[k].count += 1;
            self.fruitless += 1;
        } else if !runner.is_finishing && self.lags(&runner, evaluator) {
            runner.pause(queued, evaluator);
            let basin = self.settle(runner.standing.best, None, evaluator);
            self.paused.push((basin, runner));
            if self.paused.len() > 20 {
                let rank =
                    |slot: &usize| evaluator.archive().rank_of(self.paused[*slot].1.standing.best);
                let worst = (0..self.paused.len())
                    .reduce(|a, b| if rank(&b) > rank(&a) { b } else { a })
                    .unwrap();
                self.paused.swap_remove(worst);
            }
        } else {
            self.active.push(runner);
        }
    }

    /// Whether a search gains too slowly to catch up with the best, or to matter if it is the best.
    fn lags(&self, runner: &Runner, evaluator: &Evaluator) -> bool {
        let (archive, n) = (evaluator.archive(), evaluator.domain().dimension());
        let is_mixed = evaluator.domain().gridded_axes().next().is_some();
        let (window, pace) = if is_mixed {
            (knob!("WINDOWM", 3), knob!("PACEM", 0.2))
        } else {
            (knob!("WINDOW", 2), knob!("PACE", 0.3))
        };
        let window = (window * (n + 1) as f64 + knob!("WINDOW0", 0)) as usize;
        let Some(best) = archive.best_id().map(|id| archive.rank_of(id)) else { return false };
        if let Some((old, new)) = runner
            .progress(window)
            .filter(|_| runner.age() > window + n && archive.rank_of(runner.standing.best) > best)
        {
            let is_losing = if best.0 > 0.0 {
                old.0 - new.0 < pace * (new.0 - best.0)
            } else {
                (old.1 - new.1).abs() < pace * (new.1 - best.1)
            };
            if is_losing {
                return true;
            }
        }
        let gap = |value: f64| {
            self.values
                .get((self.values.len() as f64 * knob!("GAPQ", 0)) as usize)
                .map_or(0.0, |first| first - value)
        };
        let patience = (knob!("IDLE", 4) * (n + 1) as f64) as usize * (1 + 4 * runner.resumptions);
        runner.progress(patience).is_some_and(|(old, new)| {
            new.0 == 0.0 && (old.1 - new.1).abs() <= knob!("IDLEGAIN", 1e-6) * gap(new.1)
        })
    }

    /// Notes where a search has ended or been left, and returns the basin.
    fn settle(&mut self, id: Id, summary: Option<Summary>, evaluator: &Evaluator) -> usize {
        let (archive, point) = (evaluator.archive(), evaluator.recall(id).point);
        let rank = archive.rank_of(id);
        let least = 1e-4 * self.values.first().map_or(0.0, |first| (first - rank.1).abs());
        if self.record.is_none_or(|record| (rank.0, rank.1 + least) < (record.0, record.1)) {
            (self.record, self.fruitless) = (Some(rank), 0);
        } else {
            self.fruitless += 1;
        }
        let new = Basin { id, point, count: 1, summary };
        let same = self
            .basins
            .near(&new.point, 1e-3, evaluator)
            .find(|k| new.summary.is_some() || !self.basins.all[*k].is_minimum());
        let Some(k) = same else {
            self.basins.all.push(new);
            return self.basins.all.len() - 1;
        };
        let old = &mut self.basins.all[k];
        let count = old.count + 1;
        if rank <= archive.rank_of(old.id) || (new.is_minimum() && !old.is_minimum()) {
            *old = new;
        }
        old.count = count;
        k
    }

    fn conclude(mut self, limit: Option<Status>, evaluator: &mut Evaluator) -> Summary {
        let archive = evaluator.archive();
        let Some(best) = archive.best_id() else {
            return Summary { status: limit.unwrap_or(Status::AllFailed), ..Summary::running() };
        };
        self.basins
            .all
            .sort_by(|a, b| archive.rank_of(a.id).partial_cmp(&archive.rank_of(b.id)).unwrap());
        let searches = self.basins.searches() + self.active.len();
        let minima = Vec::from_iter(
            self.basins
                .all
                .iter()
                .filter(|basin| basin.is_minimum())
                .map(|basin| (basin.id, basin.count)),
        );
        let leader = self
            .basins
            .best(evaluator, Basin::is_minimum)
            .filter(|basin| archive.get(basin.id).fun - archive.get(best).fun <= basin.margin());
        let mut summary = leader
            .or(self.basins.all.first())
            .and_then(|basin| basin.summary.clone())
            .unwrap_or_else(Summary::running);
        let is_spent = |status: Status| {
            matches!(status, Status::MaxEvals | Status::MaxTime | Status::MaxIterations)
        };
        summary.status = match (limit, leader) {
            (Some(status), Some(_)) if is_spent(status) => {
                summary.remarks.push(status.explanation().into());
                Status::Converged
            }
            (Some(status), _) => status,
            (None, Some(_)) => Status::Converged,
            (None, None) if matches!(summary.status, Status::Converged | Status::Running) => {
                Status::Stalled
            }
            (None, None) => summary.status,
        };
        if let Some(leader) = leader {
            summary
                .remarks
                .push(format!("{} of {searches} searches reached the best value.", leader.count));
        }
        Summary { minima, ..summary }
    }
}
