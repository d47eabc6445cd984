//! Points that are started without waiting for them, and taken as they arrive.

use poised_interp::Metric;
use poised_linalg::vector;

use super::{Answer, Evaluator, Sample, Stop};
use crate::Settings;
use crate::domain::Prober;

/// A *spare* is a random point near the best one, for a worker that would otherwise be idle. Its
/// distance is log-uniform between `NEAREST_SPARE` and 1 times the reach. Each draw that gives no
/// new point moves that range outward, and `SPARE_TRIES` of them end the attempt.
const NEAREST_SPARE: f64 = 0.1;
const SPARE_TRIES: usize = 8;

/// Identifies a point that was [started](Evaluator::start).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

pub(super) struct Overlap {
    /// Whether points are told one by one, so that a worker which has none is idle.
    is_on: bool,
    /// The `x` of each point that has been started and not taken.
    started: Vec<(Ticket, Vec<f64>)>,
    tickets: u64,
    pub(super) claimed: usize,
    spare_reach: f64,
    prober: Prober,
}

impl Overlap {
    pub(super) fn new(settings: &Settings) -> Self {
        let (is_on, prober) = (settings.overlaps(), Prober::new(settings.seed.rotate_left(32) ^ 1));
        Self { is_on, started: Vec::new(), tickets: 0, claimed: 0, spare_reach: 0.0, prober }
    }
}

impl Evaluator {
    /// Whether a new point is wanted as soon as any one is told.
    pub(crate) fn overlaps(&self) -> bool {
        self.overlap.is_on
    }

    /// Whether this search should start another point now. It may always have one under way.
    pub(crate) fn has_room(&self) -> bool {
        self.free_workers() > 0 || !self.expects_any()
    }

    /// How many more points this search should start now.
    pub(crate) fn free_workers(&self) -> usize {
        let queue = &self.ledger.wanted;
        if !self.is_shared() {
            return queue.free_workers();
        }
        queue.free_workers().min(self.ledger.allowance.saturating_sub(queue.awaited_by(self.owner)))
    }

    /// Whether a point has neither been evaluated nor asked for.
    pub(crate) fn is_new(&mut self, point: &[f64]) -> bool {
        self.domain.to_x(point, &mut self.x);
        self.is_unasked(&self.x)
    }

    /// Asks for a point, which will [`arrive`](Self::arrival). None if it is not new or not legal.
    pub(crate) fn start(&mut self, point: &[f64]) -> Option<Ticket> {
        if !self.is_new(point) || self.request(point) != Answer::Awaited {
            return None;
        }
        self.overlap.tickets += 1;
        let ticket = Ticket(self.overlap.tickets);
        self.overlap.started.push((ticket, self.x.clone()));
        Some(ticket)
    }

    /// The points that have been started and not taken.
    pub(crate) fn under_way(&self) -> Vec<Vec<f64>> {
        let point = |(_, x): &(Ticket, Vec<f64>)| {
            let mut y = Vec::new();
            self.domain.to_y(x, &mut y);
            y
        };
        self.overlap.started.iter().map(point).collect()
    }

    /// Whether any point has been started and not taken.
    pub(crate) fn expects_any(&self) -> bool {
        !self.overlap.started.is_empty()
    }

    /// Takes the first started point that has its value. Those that are overdue are forgotten, as
    /// are those of another domain.
    pub(crate) fn arrival(&mut self) -> Option<(Ticket, Sample)> {
        loop {
            let answers = self.overlap.started.iter().map(|(_, x)| self.answer(x));
            let (slot, answer) =
                answers.enumerate().find(|(_, answer)| *answer != Answer::Awaited)?;
            let (ticket, x) = self.overlap.started.remove(slot);
            if let (Answer::Known(id), true) = (answer, self.domain.contains(&x)) {
                let sample = self.recall(id);
                self.claim(&sample);
                return Some((ticket, sample));
            }
        }
    }

    /// Waits for an [`arrival`](Self::arrival). None if no point is under way.
    ///
    /// `employ` may start points: at first, and whenever another search leaves this one a worker.
    pub(crate) async fn next_arrival(
        &mut self,
        mut employ: impl FnMut(&mut Self),
    ) -> Result<Option<(Ticket, Sample)>, Stop> {
        loop {
            if self.has_room() {
                employ(self);
            }
            let arrival = self.arrival();
            if arrival.is_some() || !self.expects_any() {
                return Ok(arrival);
            }
            if self.has_straggler(self.now()) {
                self.start_spares();
            }
            self.wait().await?;
            if let arrival @ Some(_) = self.arrival() {
                return Ok(arrival);
            }
        }
    }

    /// Whether every wanted point has been told, or is overdue.
    pub(crate) fn is_drained(&self) -> bool {
        (0..self.queued()).all(|slot| self.ledger.wanted.is_overdue(slot))
    }

    /// The run's clock, which counts the points that have been told.
    pub(crate) fn now(&self) -> usize {
        self.ledger.wanted.finished()
    }

    /// Whether a point that began before this time is slow enough that it may never come back. It
    /// becomes overdue only as other points finish.
    pub(crate) fn has_straggler(&self, before: usize) -> bool {
        self.ledger.wanted.has_straggler(before)
    }

    /// Waits for the points under way. A spare that is slow in its turn gets no further spares, or
    /// there might be no end to them.
    pub(crate) async fn drain(&mut self) -> Result<(), Stop> {
        let end = self.now();
        while !self.is_drained() {
            if self.has_straggler(end) {
                self.start_spares();
            }
            self.wait().await?;
        }
        Ok(())
    }

    /// While the search waits for particular points, idle workers get random ones within this
    /// distance of the best. They arrive like any that the search has started.
    pub(crate) fn place_spares_within(&mut self, reach: f64) {
        self.overlap.spare_reach = reach;
    }

    /// Gives each idle worker a spare point, unless other searches share the workers and can use
    /// them.
    pub(super) fn start_spares(&mut self) {
        if !self.overlaps() || self.is_shared() || self.free_workers() == 0 {
            return;
        }
        let n = self.domain.dimension();
        let center = self.best().map_or(vec![0.0; n], |id| self.recall(id).point);
        let (mut direction, mut point, mut misses) = (Vec::new(), Vec::new(), 0);
        while self.free_workers() > 0 && misses < SPARE_TRIES {
            let Overlap { prober, spare_reach, .. } = &mut self.overlap;
            vector::reset(&mut direction, n);
            prober.perturb(&mut direction);
            let distance =
                *spare_reach * NEAREST_SPARE.powf(prober.uniform() - 0.5 * misses as f64);
            prober.toward(
                &self.domain,
                &Metric::identity(),
                &center,
                &direction,
                distance,
                &mut point,
            );
            misses += usize::from(self.start(&point).is_none());
        }
    }
}
