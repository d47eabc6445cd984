//! One descent of a global search, which can be paused between any two evaluations.

use crate::Status;
use crate::archive::{Id, Rank};
use crate::domain::Domain;
use crate::evaluator::{Coroutine, Evaluator, Owner, Request, Standing};
use crate::run::Summary;
use crate::run::descent::Descent;
use crate::run::launch::Launcher;

/// A descent cannot catch up if, over `WINDOW · (n + 1)` evaluations, it has gained less than the
/// share `PACE` of its gap to the best value.
const WINDOW: f64 = 3.0;
const PACE: f64 = 0.3;

/// An evaluation made while k are under way is less informative than one made alone. It counts as
/// `k^-CROWDING` in a window, since k workers are about `k^0.7` times as fast as one.
const CROWDING: f64 = 0.3;

/// A descent is only adding digits if, over `PATIENCE · (n + 1)` evaluations, it has gained less
/// than the share `MERE_DIGITS` of its depth below the sample. Other basins come first then.
const PATIENCE: f64 = 3.0;
const MERE_DIGITS: f64 = 1e-6;
/// Each pause after which a descent goes on adds this multiple of `PATIENCE`, so that an
/// examination has time to end.
const MORE_PATIENCE: f64 = 4.0;

pub(super) struct Runner {
    descent: Coroutine<(Summary, Id)>,
    standing: Standing,
    /// The rank of its center after each of its samples, since it was last set going.
    trace: Vec<Rank>,
    /// The points that it wanted when it was paused.
    held: Vec<(Vec<f64>, Request)>,
    /// The fraction of an evaluation that `trace` has no entry for yet.
    effort: f64,
    resumptions: usize,
    /// Whether it goes on to its minimum, however poor that is.
    is_finishing: bool,
}

impl Runner {
    pub(super) fn new(launcher: Launcher, whole: Domain, owner: Owner, from: Id) -> Self {
        let settings = launcher.settings().clone();
        let descent = Descent::new(launcher, whole.clone());
        let descent = Evaluator::spawn(whole, &settings, owner, move |mut evaluator| async move {
            let summary = descent.run(Some(from), &mut evaluator).await;
            let result = summary.result(&evaluator).unwrap_or(from);
            (evaluator, (summary, result))
        });
        let standing = Standing { center: from, best: from, samples: 0, under_way: 0 };
        let (trace, held, resumptions, is_finishing) = Default::default();
        Self { descent, standing, effort: 0.0, trace, held, resumptions, is_finishing }
    }

    /// Its best evaluation so far.
    pub(super) fn best(&self) -> Id {
        self.standing.best
    }

    pub(super) fn resumptions(&self) -> usize {
        self.resumptions
    }

    /// Runs it until it waits for more points. Returns its summary and result if it ends instead.
    pub(super) fn advance(
        &mut self,
        allowance: usize,
        evaluator: &mut Evaluator,
    ) -> Option<(Summary, Id)> {
        evaluator.restore(std::mem::take(&mut self.held));
        let standing = match evaluator.lend(&mut self.descent, allowance) {
            Ok(ending) => return Some(ending),
            Err(standing) => standing?,
        };
        let rank = evaluator.archive().rank_of(standing.center);
        let width = self.standing.under_way.clamp(1, allowance.max(1)) as f64;
        self.effort += (standing.samples - self.standing.samples) as f64 / width.powf(CROWDING);
        self.trace.extend((0..self.effort as usize).map(|_| rank));
        self.effort = self.effort.fract();
        self.standing = standing;
        None
    }

    /// Takes back what it has wanted beyond the first `queued` points, until it next advances.
    pub(super) fn hold(&mut self, queued: usize, evaluator: &mut Evaluator) {
        self.held = evaluator.withdraw(queued);
    }

    /// The same, and its progress so far is forgotten.
    pub(super) fn pause(&mut self, queued: usize, evaluator: &mut Evaluator) {
        self.hold(queued, evaluator);
        self.trace.clear();
    }

    pub(super) fn resume(&mut self, is_finishing: bool) {
        (self.resumptions, self.is_finishing) = (self.resumptions + 1, is_finishing);
    }

    /// Ends it with no more evaluations.
    pub(super) fn stop(mut self, why: Status, evaluator: &mut Evaluator) -> Option<(Summary, Id)> {
        evaluator.stop(why);
        evaluator.lend(&mut self.descent, 0).ok()
    }

    /// Whether it has had more than a first sample since it was last set going.
    pub(super) fn has_stepped(&self, dimension: usize) -> bool {
        self.trace.len() > dimension + 1
    }

    /// Whether it gains too slowly to catch up with the best, or to matter if it is the best.
    pub(super) fn lags(&self, depth_of: impl Fn(f64) -> f64, evaluator: &Evaluator) -> bool {
        let size = (evaluator.domain().dimension() + 1) as f64;
        let patience = PATIENCE * size * (1.0 + MORE_PATIENCE * self.resumptions as f64);
        let adds_digits = self.progress(patience as usize).is_some_and(|(old, new)| {
            new.0 == 0.0 && (old.1 - new.1).abs() <= MERE_DIGITS * depth_of(new.1)
        });
        !self.is_finishing && (adds_digits || self.is_losing(evaluator))
    }

    fn is_losing(&self, evaluator: &Evaluator) -> bool {
        let (archive, n) = (evaluator.archive(), evaluator.domain().dimension());
        let window = (WINDOW * (n + 1) as f64) as usize;
        let Some(best) = archive.best_id().map(|id| archive.rank_of(id)) else { return false };
        // The first sample gains nothing, and is no part of the window.
        let is_behind = archive.rank_of(self.best()) > best && self.trace.len() > window + n;
        self.progress(window).filter(|_| is_behind).is_some_and(|(old, new)| {
            if best.0 > 0.0 {
                old.0 - new.0 < PACE * (new.0 - best.0)
            } else {
                (old.1 - new.1).abs() < PACE * (new.1 - best.1)
            }
        })
    }

    /// Its center's rank this many samples ago, and now.
    fn progress(&self, window: usize) -> Option<(Rank, Rank)> {
        Some((self.trace[self.trace.len().checked_sub(window + 1)?], *self.trace.last()?))
    }
}
