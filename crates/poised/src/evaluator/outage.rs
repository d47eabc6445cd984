//! Detects an *outage*: a black box that has stopped working, as opposed to one that fails by
//! chance or in some places.

use super::{Answer, Evaluator, Stop};
use crate::Status;
use crate::archive::Archive;

/// An outage is suspected after at least `LEAST_STREAK` failures in a row, and confirmed by at
/// least `LEAST_PROBES` more beside known successes. A search along the edge of a failing region
/// seldom has so long a streak, and chance seldom fails so many.
const LEAST_STREAK: usize = 8;
const LEAST_PROBES: usize = 6;

/// The fewest failures in a row of any outage.
pub(crate) const LEAST_OUTAGE: usize = LEAST_STREAK + LEAST_PROBES;

/// The streak at which an outage is suspected where a success has no twins, as with discrete
/// variables. Neighbours on the grids then take their place.
const STREAK_ON_A_LATTICE: usize = 40;
/// The streak that counts as an outage where no neighbour is left to try either. The last points of
/// a small lattice may well all fail.
const UNCONFIRMED_STREAK: usize = 100;
/// Where failures are common, both stages are lengthened until chance alone would pass each with at
/// most this probability.
const CHANCE: f64 = 1e-4;

/// A higher rate of failures counts as this one, so that an outage still ends within 100 of them.
const HIGHEST_RATE: f64 = 0.8;

/// The least `k` with `rate^k ≤ CHANCE`, for the run's rate of failures before this streak.
fn unlikely_streak(archive: &Archive) -> usize {
    let (failures, all) = (archive.failures(), archive.evaluations());
    let rate = (failures - archive.streak()) as f64 / (all - archive.streak() + 1) as f64;
    (CHANCE.ln() / rate.min(HIGHEST_RATE).ln()).ceil() as usize
}

pub(super) fn is_suspected(archive: &Archive) -> bool {
    archive.streak() >= LEAST_STREAK && archive.streak() >= unlikely_streak(archive)
}

impl Evaluator {
    /// Stops the run if the latest evaluations have failed, and so do points that differ from known
    /// successes only in their last digit.
    pub(crate) async fn rule_out_outage(&mut self) -> Result<(), Stop> {
        let archive = self.archive();
        // The first success is the less likely of the two to lie on an edge.
        let Some(known) = archive.first_success().zip(archive.best_id()) else { return Ok(()) };
        let unlikely = unlikely_streak(archive);
        let probes = LEAST_PROBES.max(unlikely);
        let end = archive.streak().max(LEAST_STREAK).max(unlikely) + probes;
        let (mut asked, mut sources) = (Vec::<Vec<f64>>::new(), [known.0, known.1]);
        while self.archive().streak() > 0 {
            let failed = asked.iter().filter(|twin| self.archive().find(twin).is_some()).count();
            if failed >= probes && self.archive().streak() >= end {
                return Err(Stop(Status::Outage));
            }
            // Idle workers get twins too, so that one slow worker does not delay the verdict.
            let is_awaited = |this: &Self, twin: &Vec<f64>| this.answer(twin) == Answer::Awaited;
            let is_idle = !asked.iter().any(|twin| is_awaited(self, twin));
            let wanted = if self.overlaps() { self.free_workers() } else { 0 };
            for _ in 0..wanted.max(is_idle.into()) {
                asked.extend(self.ask_for_twins(sources[0], 1));
                sources.reverse();
            }
            if !asked.iter().any(|twin| is_awaited(self, twin)) {
                let streak = self.archive().streak();
                if streak < STREAK_ON_A_LATTICE.max(2 * unlikely) {
                    return Ok(());
                }
                match self.ask_for_a_neighbour() {
                    Some(neighbour) => asked.push(neighbour),
                    None if streak < UNCONFIRMED_STREAK => return Ok(()),
                    None => return Err(Stop(Status::Outage)),
                }
            }
            self.start_spares();
            self.suspend().await?;
        }
        Ok(())
    }

    /// Asks for a new point one grid step from a success, and returns its `x`. If that fails it
    /// proves less than a twin would, but if it succeeds there is no outage.
    fn ask_for_a_neighbour(&mut self) -> Option<Vec<f64>> {
        let successes = self.archive().history().iter().filter(|record| record.failure.is_none());
        let mut steps = successes.flat_map(|record| self.domain.steps_from(record.x));
        let point = steps.find(|point| self.is_unasked(point));
        drop(steps);
        point.inspect(|point| self.ledger.wanted.push(point, self.owner, 0))
    }
}
