//! Where the next descent begins: at a good point of the sample, or beside the best minimum.

use super::basins::Basins;
use super::design::Design;
use crate::Settings;
use crate::archive::Id;
use crate::domain::Domain;
use crate::evaluator::{Evaluator, Sample, Ticket};

/// The sample gets `FIRST_SAMPLE · n` random points before the first descent, and
/// `LATER_SAMPLE · n` more before each later one. These are few, since a descent's own points are
/// more informative.
const FIRST_SAMPLE: f64 = 0.5;
const LATER_SAMPLE: f64 = 1.0;

/// A point of the sample is taken to lie in a better basin that is within this distance.
const BASIN_RADIUS: f64 = 0.05;

/// Once the sample has `COVERED · n` more points than the descents called for, the known basins
/// seem to cover the box, and a descent may begin inside one.
const COVERED: f64 = 10.0;

/// With discrete variables, this share of the descents begin at a *hop*: the best minimum with some
/// variables drawn anew. A descent on a lattice often ends with most variables right.
const HOPS: f64 = 0.5;
/// A hop draws one variable of the best point anew, and each other with this chance.
const REDRAWN: f64 = 0.3;

/// If this many draws give no new point, nearly every point is taken to be known.
const MOST_DRAWS: usize = 1000;

/// What a free worker was given.
pub(super) enum Offer {
    /// A descent should begin at this evaluation.
    Start(Id),
    /// A point that may become a start is under way.
    Sampling,
}

pub(super) struct Starts {
    design: Design,
    /// The points that come before any random one, last first.
    planned: Vec<Vec<f64>>,
    /// The successes of the sample that no descent has begun at.
    pool: Vec<Id>,
    /// The lowest value of the whole sample.
    lowest: Option<f64>,
    /// The sample's finished points, minus those required for the descents so far and the next. A
    /// descent may begin once it is not negative.
    credit: f64,
    /// Whether the next descent should begin at a hop.
    is_hop_due: bool,
    /// The hops that are under way, and those that have succeeded.
    hops: Vec<Ticket>,
    landed: Vec<Id>,
}

impl Starts {
    /// The sample begins with the warm start, the user's start and the middle of the box.
    pub(super) fn new(settings: &Settings, evaluator: &Evaluator) -> Self {
        let (mut design, n) = (Design::new(settings.seed), evaluator.domain().dimension());
        let planned = vec![design.middle(evaluator.domain()), vec![0.0; n]];
        // All workers have a point of the sample anyway, so the first descent may as well use them.
        let credit = -(FIRST_SAMPLE * n as f64 + planned.len() as f64).max(settings.batch as f64);
        let (pool, lowest, is_hop_due, hops, landed) = Default::default();
        let mut starts = Self { design, planned, pool, lowest, credit, is_hop_due, hops, landed };
        (0..evaluator.archive().known()).for_each(|id| starts.add_to_sample(id, evaluator));
        starts
    }

    /// Takes a point that has come back.
    pub(super) fn receive(&mut self, ticket: Ticket, sample: &Sample, evaluator: &Evaluator) {
        if self.hops.contains(&ticket) {
            self.hops.retain(|other| *other != ticket);
            self.landed.extend(sample.id.filter(|_| sample.is_ok()));
        } else if let Some(id) = sample.id {
            self.add_to_sample(id, evaluator);
        }
    }

    fn add_to_sample(&mut self, id: Id, evaluator: &Evaluator) {
        self.credit += 1.0;
        let record = evaluator.archive().get(id);
        if record.failure.is_none() {
            self.pool.push(id);
            self.lowest = Some(self.lowest.map_or(record.fun, |lowest| lowest.min(record.fun)));
        }
    }

    /// A value's *depth*: its distance from the lowest value of the sample.
    pub(super) fn depth_of(&self, value: f64) -> f64 {
        self.lowest.map_or(0.0, |lowest| (lowest - value).abs())
    }

    /// Notes that a descent begins at this evaluation.
    pub(super) fn strike_off(&mut self, id: Id, domain: &Domain) {
        self.pool.retain(|other| *other != id);
        self.landed.retain(|other| *other != id);
        self.is_hop_due = domain.has_discrete_axes() && self.design.uniform() < HOPS;
    }

    /// None if there is neither a start nor a new point.
    pub(super) fn offer(&mut self, basins: &Basins, evaluator: &mut Evaluator) -> Option<Offer> {
        if let Some(id) = self.landed.pop() {
            return Some(Offer::Start(id));
        }
        if std::mem::take(&mut self.is_hop_due)
            && let Some(ticket) = self.start_hop(basins, evaluator)
        {
            self.hops.push(ticket);
            return Some(Offer::Sampling);
        }
        if self.credit >= 0.0
            && let Some(id) = self.best_outside(basins, evaluator)
        {
            self.credit -= LATER_SAMPLE * evaluator.domain().dimension() as f64;
            return Some(Offer::Start(id));
        }
        for _ in 0..MOST_DRAWS {
            let point = self.planned.pop().unwrap_or_else(|| self.design.next(evaluator.domain()));
            if evaluator.start(&point).is_some() {
                return Some(Offer::Sampling);
            }
        }
        self.best_outside(basins, evaluator).map(Offer::Start)
    }

    fn start_hop(&mut self, basins: &Basins, evaluator: &mut Evaluator) -> Option<Ticket> {
        let (domain, best) = (evaluator.domain(), &basins.leader(evaluator.archive())?.point);
        let fresh = self.design.next(domain);
        let certain = (self.design.uniform() * best.len() as f64) as usize;
        let step = Vec::from_iter((0..best.len()).map(|axis| {
            let is_redrawn = axis == certain || self.design.uniform() < REDRAWN;
            if is_redrawn { fresh[axis] - best[axis] } else { 0.0 }
        }));
        let mut point = Vec::new();
        domain.displace(best, &step, &mut point);
        evaluator.start(&point)
    }

    /// Takes the best point of the sample that lies in no known basin.
    fn best_outside(&mut self, basins: &Basins, evaluator: &Evaluator) -> Option<Id> {
        let archive = evaluator.archive();
        self.pool.sort_by(|a, b| archive.compare(*b, *a));
        let is_covered = self.credit > COVERED * evaluator.domain().dimension() as f64;
        while let Some(id) = self.pool.pop() {
            let point = evaluator.recall(id).point;
            let mut near = basins.near(&point, BASIN_RADIUS, evaluator.domain());
            if is_covered || !near.any(|(_, basin)| archive.compare(basin.id, id).is_le()) {
                return Some(id);
            }
        }
        None
    }
}
