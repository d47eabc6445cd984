//! Several searches on one archive: what is each one's own, and how one of them runs the others.

use super::{Coroutine, Evaluator, Owner, Request, Sample, Units};
use crate::Status;
use crate::archive::Id;
use crate::domain::Domain;

/// The owner of the points that the run wants for itself.
pub(crate) const RUN: Owner = 0;

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub(crate) center: Id,
    pub(crate) best: Id,
    /// The number of successes that it has been given.
    pub(crate) samples: usize,
    /// The number of its points that are under way.
    pub(crate) under_way: usize,
}

impl Evaluator {
    /// Goes on in another domain, for a search from this evaluation. Only that and what follows
    /// are the search's own.
    pub(crate) fn enter(&mut self, domain: Domain, from: Id) {
        (self.domain, self.units) = (domain, Units::default());
        (self.own, self.center) = (Some(vec![from]), Some(from));
        self.leader = self.leader.or(Some(from));
    }

    pub(super) fn claim(&mut self, sample: &Sample) {
        if let Some(own) = self.own.as_mut().filter(|_| sample.is_ok()) {
            let is_new = |id: &Id| !own.contains(id);
            own.extend(sample.id.filter(is_new));
            self.overlap.claimed += 1;
            let rank = |id: Option<Id>| id.map(|id| self.ledger.archive.rank_of(id));
            if rank(sample.id) < rank(self.leader) {
                self.leader = sample.id;
            }
        }
    }

    /// The search's first success.
    pub(crate) fn first(&self) -> Option<Id> {
        self.own.as_ref().map_or(self.archive().first_success(), |own| own.first().copied())
    }

    /// The search's best evaluation.
    pub(crate) fn best(&self) -> Option<Id> {
        let Some(own) = &self.own else { return self.archive().best_id() };
        let ranks = own.iter().map(|id| (self.archive().rank_of(*id), *id));
        ranks.reduce(|best, new| if new.0 < best.0 { new } else { best }).map(|(_, id)| id)
    }

    /// Whether other searches share the archive.
    pub(crate) fn is_shared(&self) -> bool {
        self.owner != RUN
    }

    /// Records the search's center, for the global search to read.
    pub(crate) fn stand_at(&mut self, center: &Sample) {
        if self.is_shared() {
            self.center = center.id.or_else(|| self.find(&center.point)).or(self.center);
        }
    }

    pub(super) fn standing(&self) -> Option<Standing> {
        Some(Standing {
            center: self.center?,
            best: self.leader?,
            samples: self.overlap.claimed,
            under_way: self.ledger.wanted.awaited_by(self.owner),
        })
    }

    /// Runs another search until it waits or ends, with this many points under way at most.
    pub(crate) fn lend<T>(
        &mut self,
        search: &mut Coroutine<T>,
        allowance: usize,
    ) -> Result<T, Option<Standing>> {
        self.ledger.allowance = allowance;
        search.resume(&mut self.ledger).ok_or(self.ledger.standing)
    }

    /// Makes every search that waits from now on end with this status.
    pub(crate) fn stop(&mut self, status: Status) {
        self.ledger.stop.get_or_insert(status);
    }

    /// The number of points that are wanted.
    pub(crate) fn queued(&self) -> usize {
        self.ledger.wanted.len()
    }

    /// Takes back all but the first `count` wanted points. No driver may have seen them.
    pub(crate) fn withdraw(&mut self, count: usize) -> Vec<(Vec<f64>, Request)> {
        self.ledger.wanted.withdraw(count)
    }

    /// Wants those points again.
    pub(crate) fn restore(&mut self, requests: Vec<(Vec<f64>, Request)>) {
        for (x, Request { owner, retries, .. }) in requests {
            if self.archive().find(&x).is_none() {
                self.ledger.wanted.push(&x, owner, retries);
            }
        }
    }
}
