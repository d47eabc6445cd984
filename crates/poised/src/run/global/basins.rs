//! Where the descents have ended, and what that says of the minima yet to be found.

use poised_linalg::vector;

use crate::Status;
use crate::archive::{Archive, Id, Rank};
use crate::domain::Domain;
use crate::evaluator::Evaluator;
use crate::run::Summary;

/// Two descents that end within this distance have found the same minimum.
pub(super) const SAME_MINIMUM: f64 = 1e-3;

/// The global search is over once `LEAST_FRUITLESS` descents in a row have not improved the best
/// value, and the next one's chance to do so is below `NEGLIGIBLE_CHANCE`. That takes 19 descents
/// if all end at one minimum, and 39 if no two do.
const LEAST_FRUITLESS: usize = 12;
const NEGLIGIBLE_CHANCE: f64 = 0.025;

/// The place where one or more descents ended or were paused.
pub(super) struct Basin {
    pub(super) id: Id,
    pub(super) point: Vec<f64>,
    pub(super) count: usize,
    /// The descent's summary. None if it was only paused.
    pub(super) summary: Option<Summary>,
}

impl Basin {
    /// Whether it has passed the examination.
    pub(super) fn is_minimum(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| summary.status == Status::Converged)
    }

    /// The margin by which another value must be lower to count as better.
    pub(super) fn doubt(&self) -> f64 {
        self.summary.as_ref().map_or(0.0, Summary::doubt)
    }
}

#[derive(Default)]
pub(super) struct Basins {
    all: Vec<Basin>,
    /// The best rank when a descent last clearly improved it, and the *fruitless* descents: those
    /// that have ended since.
    record: Option<Rank>,
    fruitless: usize,
}

impl Basins {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Basin> {
        self.all.iter()
    }

    pub(super) fn fruitless(&self) -> usize {
        self.fruitless
    }

    /// The basins near a point, each with its number. A distance is the root mean square over the
    /// variables, in widths of the box. Points that differ in a discrete variable are never near.
    pub(super) fn near(
        &self,
        point: &[f64],
        distance: f64,
        domain: &Domain,
    ) -> impl Iterator<Item = (usize, &Basin)> {
        let most = distance * distance * point.len() as f64;
        self.all.iter().enumerate().filter(move |(_, Basin { point: other, .. })| {
            let agrees = |axis| !domain.grid(axis).is_discrete() || other[axis] == point[axis];
            vector::squared_distance(other, point) <= most && domain.gridded_axes().all(agrees)
        })
    }

    /// The one with the best value.
    pub(super) fn leader(&self, archive: &Archive) -> Option<&Basin> {
        self.all.iter().min_by(|a, b| archive.compare(a.id, b.id))
    }

    pub(super) fn leads(&self, number: usize, archive: &Archive) -> bool {
        self.leader(archive).is_some_and(|leader| leader.id == self.all[number].id)
    }

    /// Notes that a descent has ended or been paused at an evaluation, and returns its basin's
    /// number. It is fruitless unless it has improved the record by `least_gain`.
    pub(super) fn settle(
        &mut self,
        id: Id,
        summary: Option<Summary>,
        least_gain: f64,
        evaluator: &Evaluator,
    ) -> usize {
        let archive = evaluator.archive();
        let (new, rank) = (
            Basin { id, point: evaluator.recall(id).point, count: 1, summary },
            archive.rank_of(id),
        );
        let least_gain = least_gain.max(new.doubt());
        if self.record.is_none_or(|record| (rank.0, rank.1 + least_gain) < (record.0, record.1)) {
            (self.record, self.fruitless) = (Some(rank), 0);
        } else {
            self.fruitless += 1;
        }
        // A pause is no reason to replace a minimum that has been examined.
        let same = self
            .near(&new.point, SAME_MINIMUM, evaluator.domain())
            .find(|(_, old)| new.summary.is_some() || !old.is_minimum());
        let Some((number, old)) = same else {
            self.all.push(new);
            return self.all.len() - 1;
        };
        let count = old.count + 1;
        let is_clearly_better = rank.1 < archive.get(old.id).fun - old.doubt();
        let replaces = match (new.is_minimum(), old.is_minimum()) {
            (true, false) => true,
            (false, true) => is_clearly_better,
            _ => archive.compare(id, old.id).is_le(),
        };
        if replaces {
            self.all[number] = new;
        }
        self.all[number].count = count;
        number
    }

    /// Notes that a descent has been dropped on its way to this basin.
    pub(super) fn join(&mut self, number: usize) {
        self.all[number].count += 1;
        self.fruitless += 1;
    }

    /// Notes that a descent which was paused in this basin goes on.
    pub(super) fn leave(&mut self, number: usize) {
        self.all[number].count -= 1;
    }

    /// Whether more descents are unlikely to find a better minimum.
    pub(super) fn seem_complete(&self) -> bool {
        self.fruitless >= LEAST_FRUITLESS && self.chance_of_better() < NEGLIGIBLE_CHANCE
    }

    /// The chance that one more descent finds a better minimum: `(s + 1) / (d + 2) / (w + 1)`,
    /// after `d` descents have found `w` minima, `s` of them only once. The first ratio is a
    /// smoothed Good-Turing estimate of the chance of a new minimum, which is then as likely to be
    /// the best of the `w + 1` as any other.
    fn chance_of_better(&self) -> f64 {
        let counts = || self.all.iter().map(|basin| basin.count).filter(|count| *count > 0);
        let singles = counts().filter(|count| *count == 1).count();
        (singles + 1) as f64 / (counts().sum::<usize>() + 2) as f64 / (counts().count() + 1) as f64
    }
}
