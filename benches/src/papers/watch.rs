//! Follows a run's first search, and notes when a paper's stop test fires. The examination of the
//! result, and any search after it, is no part of the paper's method.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use poised::{Outcome, Solver};
use poised_policy::acceptance::{Needs, Trial};
use poised_policy::criticality::{Demand, Stationarity};
use poised_policy::{Acceptance, Criticality};
use poised_problems::Problem;

use crate::{Failure, runs};

/// A paper's stop test, from the state of a criticality test and the policy's answer.
pub(super) type StopTest = fn(&Stationarity, Demand) -> bool;

/// The state of a run as an iteration begins.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub(super) evaluations: usize,
    /// Those of them that were at trial points, if the acceptance rule is watched.
    pub(super) trials: usize,
    /// The value at the iterate.
    pub(super) value: f64,
}

#[derive(Debug, Default)]
struct Log {
    now: Moment,
    /// The evaluations when a policy was last asked.
    seen: usize,
    moments: Vec<Moment>,
    has_stopped: bool,
    searches: usize,
}

impl Log {
    fn is_over(&self) -> bool {
        self.has_stopped || self.searches > 1
    }
}

/// The observer of one run. The recipe must not scale its values.
#[derive(Clone, Default)]
pub(super) struct Watch(Arc<Mutex<Log>>);

/// What it saw.
pub(super) struct Watched {
    pub(super) outcome: Outcome,
    /// Each iteration's, and at last the stop's.
    pub(super) moments: Vec<Moment>,
    has_stopped: bool,
}

impl Watch {
    /// The policy, which now reports each iteration, and ends the run when `stop` holds.
    pub(super) fn criticality<C>(&self, policy: C, stop: StopTest) -> WatchedTest<C> {
        WatchedTest { policy, stop, watch: self.clone(), is_new: true }
    }

    /// The rule, which now counts the trial points.
    pub(super) fn acceptance<A>(&self, rule: A) -> WatchedRule<A> {
        WatchedRule { rule, watch: self.clone() }
    }

    /// Runs a solver whose recipe has this watch's policies.
    pub(super) fn run(
        self,
        problem: &Problem,
        solver: Solver<'_>,
        gradient: bool,
    ) -> Result<Watched, Failure> {
        let watch = self.clone();
        let solver = solver.gradient(gradient).callback(move |_| {
            if watch.log().is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = solver.minimize(|x| {
            self.log().now.evaluations += 1;
            runs::evaluate(problem, x, gradient)
        })?;
        let Log { moments, has_stopped, .. } = std::mem::take(&mut *self.log());
        Ok(Watched { outcome, moments, has_stopped })
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Watched {
    /// When the stop test fired, if it did.
    pub(super) fn stop(&self) -> Option<Moment> {
        self.moments.last().copied().filter(|_| self.has_stopped)
    }

    /// The evaluations up to the stop, or else up to the last iteration.
    pub(super) fn spent(&self) -> usize {
        self.moments.last().map_or(0, |moment| moment.evaluations)
    }

    /// The value at the last iterate.
    pub(super) fn last_value(&self) -> f64 {
        self.moments.last().map_or(f64::NAN, |moment| moment.value)
    }

    /// The iterates, found by their values. Of points with equal values, the first stands for all.
    pub(super) fn iterates(&self) -> Vec<&[f64]> {
        let history = &self.outcome.history;
        let point = |moment: &Moment| history.iter().find(|r| r.fun == moment.value).map(|r| r.x);
        let moves = self.moments.chunk_by(|a, b| a.value == b.value);
        moves.filter_map(|stay| point(&stay[0])).collect()
    }
}

#[derive(Clone)]
pub(super) struct WatchedTest<C> {
    policy: C,
    stop: StopTest,
    watch: Watch,
    /// Each search has a fresh copy of the policy.
    is_new: bool,
}

impl<C: Criticality> Criticality for WatchedTest<C> {
    fn check(&mut self, state: &Stationarity) -> Demand {
        let (demand, log) = (self.policy.check(state), &mut *self.watch.log());
        (log.now.value, log.seen) = (state.value, log.now.evaluations);
        log.searches += usize::from(std::mem::take(&mut self.is_new));
        if !log.is_over() {
            log.has_stopped = (self.stop)(state, demand);
            if log.has_stopped || state.certifications == 0 {
                log.moments.push(log.now);
            }
        }
        demand
    }

    fn reset(&mut self) {
        self.policy.reset();
    }
}

#[derive(Clone)]
pub(super) struct WatchedRule<A> {
    rule: A,
    watch: Watch,
}

impl<A: Acceptance> Acceptance for WatchedRule<A> {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        let log = &mut *self.watch.log();
        // A step to a known point is judged too, but costs nothing.
        log.now.trials += log.now.evaluations - log.seen;
        log.seen = log.now.evaluations;
        self.rule.accepts(trial)
    }

    fn needs(&self, ratio: f64) -> Needs {
        self.rule.needs(ratio)
    }

    fn reset(&mut self) {
        self.rule.reset();
    }
}
