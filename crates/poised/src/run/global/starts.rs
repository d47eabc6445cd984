//! Where the next descent begins: at a good point of the sample, or beside the best minimum.

use super::basins::Basins;
use super::design::Design;
use crate::archive::Id;
use crate::evaluator::{Evaluator, Sample, Ticket};

/// The sample has this many points for each variable before the first descent, and this many more
/// before each later one. A descent's own points teach more than random ones, so these are few.
const FIRST_SAMPLE: f64 = 1.0;
const LATER_SAMPLE: f64 = 1.0;

/// A point of the sample within this distance of a better end of a descent lies in its basin.
const BASIN_RADIUS: f64 = 0.05;

/// Once the sample has this many points to spare for each variable, the known basins seem to cover
/// the box, and a descent may begin inside one.
const COVERED: f64 = 10.0;

/// The share of the descents that begin with a hop, with discrete variables and without. A descent on
/// a lattice often ends with most variables right.
const DISCRETE_HOPS: f64 = 0.5;
const REAL_HOPS: f64 = 0.0;
/// A hop draws one variable of the best point anew, and each other with this chance.
const REDRAWN: f64 = 0.3;

/// The draws after which nearly every point is taken to be known.
const MOST_DRAWS: usize = 1000;

/// The sample's spread runs from its best value to the one at this share of the way to its worst.
const SPREAD_QUANTILE: f64 = 0.25;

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
    /// The values of the whole sample, in ascending order.
    values: Vec<f64>,
    /// The points of the sample that have come back, less those that the descents have called for.
    credit: f64,
    hops: Hops,
}

/// Points that differ from the best in a few variables. The next descent begins at the best of them.
#[derive(Default)]
struct Hops {
    /// How many are yet to be started. None until that has been decided.
    left: Option<usize>,
    under_way: Vec<Ticket>,
    best: Option<Id>,
}

impl Starts {
    /// The sample begins with the warm start, the user's start and the middle of the box.
    pub(super) fn new(seed: u64, evaluator: &Evaluator) -> Self {
        let (mut design, n) = (Design::new(seed), evaluator.domain().dimension());
        let planned = vec![design.middle(evaluator.domain()), vec![0.0; n]];
        let credit = -(k!(FIRST_SAMPLE) * n as f64 + knob!("FIRST0", 1));
        let mut starts =
            Self { design, planned, pool: vec![], values: vec![], credit, hops: Hops::default() };
        (0..evaluator.archive().known()).for_each(|id| starts.add_to_sample(id, evaluator));
        starts
    }

    /// Takes a point that has come back.
    pub(super) fn receive(&mut self, ticket: Ticket, sample: &Sample, evaluator: &Evaluator) {
        if self.hops.under_way.contains(&ticket) {
            self.hops.under_way.retain(|other| *other != ticket);
            let landed = sample.id.filter(|_| sample.is_ok()).into_iter().chain(self.hops.best);
            self.hops.best = landed.min_by(|a, b| evaluator.archive().compare(*a, *b));
        } else if let Some(id) = sample.id {
            self.add_to_sample(id, evaluator);
        }
    }

    fn add_to_sample(&mut self, id: Id, evaluator: &Evaluator) {
        self.credit += 1.0;
        let record = evaluator.archive().get(id);
        if record.failure.is_none() {
            self.pool.push(id);
            let slot = self.values.partition_point(|value| *value < record.fun);
            self.values.insert(slot, record.fun);
        }
    }

    /// How far a value lies below the best of the sample.
    pub(super) fn depth_of(&self, value: f64) -> f64 {
        self.values.first().map_or(0.0, |least| (least - value).abs())
    }

    /// How much the better values of the sample differ.
    pub(super) fn spread(&self) -> Option<f64> {
        let slot = (k!(SPREAD_QUANTILE) * self.values.len() as f64).ceil() as usize;
        Some(self.values.get(slot)? - self.values[0])
    }

    /// Notes that a descent begins at this evaluation.
    pub(super) fn strike_off(&mut self, id: Id) {
        self.pool.retain(|other| *other != id);
        self.hops.best.take_if(|best| *best == id);
        self.hops.left.take_if(|left| *left == 0);
    }

    /// None if there is neither a start nor a new point.
    pub(super) fn offer(&mut self, basins: &Basins, evaluator: &mut Evaluator) -> Option<Offer> {
        let left = self.hops.left.unwrap_or_else(|| self.count_hops(evaluator));
        for left in (0..left).rev() {
            if let Some(ticket) = self.start_hop(basins, evaluator) {
                self.hops.left = Some(left);
                self.hops.under_way.push(ticket);
                return Some(Offer::Sampling);
            }
        }
        self.hops.left = Some(0);
        if let Some(id) = self.hops.best.filter(|_| self.hops.under_way.is_empty()) {
            return Some(Offer::Start(id));
        }
        if self.credit >= 0.0
            && let Some(id) = self.best_outside(basins, evaluator)
        {
            self.credit -= k!(LATER_SAMPLE) * evaluator.domain().dimension() as f64;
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

    fn count_hops(&mut self, evaluator: &Evaluator) -> usize {
        let domain = evaluator.domain();
        let (share, size) = if domain.has_discrete_axes() { (k!(DISCRETE_HOPS), knob!("DHOPN", 0)) } else { (k!(REAL_HOPS), knob!("HOPN", 0)) };
        usize::from(self.design.uniform() < share) * (1 + (size * domain.dimension() as f64) as usize)
    }

    fn start_hop(&mut self, basins: &Basins, evaluator: &mut Evaluator) -> Option<Ticket> {
        let (domain, best) = (evaluator.domain(), &basins.leader(evaluator.archive())?.point);
        let fresh = self.design.next(domain);
        let certain = (self.design.uniform() * best.len() as f64) as usize;
        let step = Vec::from_iter((0..best.len()).map(|axis| {
            let is_redrawn = axis == certain || self.design.uniform() < k!(REDRAWN);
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
            let mut near = basins.near(&point, k!(BASIN_RADIUS), evaluator.domain());
            if is_covered || !near.any(|(_, basin)| archive.compare(basin.id, id).is_le()) {
                return Some(id);
            }
        }
        None
    }
}
