//! Where the searches have ended, and what that says of the minima yet to be found.

use poised_linalg::vector;

use crate::Status;
use crate::archive::Id;
use crate::evaluator::Evaluator;
use crate::run::Summary;

/// The place where one or more searches ended or were left.
pub(super) struct Basin {
    pub(super) id: Id,
    pub(super) point: Vec<f64>,
    pub(super) count: usize,
    /// What the search had to say, if it ended by itself.
    pub(super) summary: Option<Summary>,
}

impl Basin {
    pub(super) fn is_minimum(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| summary.status == Status::Converged)
    }

    /// A value that is lower by less than this does not put it in doubt.
    pub(super) fn margin(&self) -> f64 {
        self.summary.as_ref().map_or(0.0, |summary| summary.margin)
    }
}

#[derive(Default)]
pub(super) struct Basins {
    pub(super) all: Vec<Basin>,
}

impl Basins {
    /// The basin that holds a point, by a distance in widths of the box for each variable. Points
    /// that differ in a discrete variable are never in one.
    pub(super) fn near(
        &self,
        point: &[f64],
        distance: f64,
        evaluator: &Evaluator,
    ) -> impl Iterator<Item = usize> {
        let (domain, most) = (evaluator.domain(), distance * distance * point.len() as f64);
        (0..self.all.len()).filter(move |&k| {
            let other = &self.all[k].point;
            vector::squared_distance(other, point) <= most
                && domain
                    .gridded_axes()
                    .all(|axis| !domain.grid(axis).is_discrete() || other[axis] == point[axis])
        })
    }

    /// The best of those that pass a test.
    pub(super) fn best(
        &self,
        evaluator: &Evaluator,
        test: impl Fn(&Basin) -> bool,
    ) -> Option<&Basin> {
        let rank = |basin: &Basin| evaluator.archive().rank_of(basin.id);
        self.all
            .iter()
            .filter(|basin| test(basin))
            .reduce(|best, new| if rank(new) < rank(best) { new } else { best })
    }

    pub(super) fn searches(&self) -> usize {
        self.all.iter().map(|basin| basin.count).sum()
    }

    /// The chance that one more search finds a better minimum. It finds a new one about as often
    /// as searches have found one that no other did (Good and Turing), and of the `w + 1` minima that
    /// are then known, the new one is as likely to be the best as any other.
    pub(super) fn chance_of_better(&self) -> f64 {
        let singles = self.all.iter().filter(|basin| basin.count == 1).count();
        let known = self.all.iter().filter(|basin| basin.count > 0).count();
        (singles + 1) as f64 / (self.searches() + 2) as f64 / (known + 1) as f64
    }
}
