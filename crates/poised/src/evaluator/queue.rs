//! The points that a run wants and that have no value yet, in the order wanted.

/// A point is *overdue* once more than `OVERTAKEN · workers` others have finished since it began.
/// Where the times vary tenfold, the slowest sees only about `3 · workers` finish.
const OVERTAKEN: usize = 8;

/// After `STRAGGLING · workers` others it is a *straggler*, and idle workers get points so that it
/// can become overdue.
const STRAGGLING: usize = 2;

/// The search that wants a point.
pub(crate) type Owner = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) owner: Owner,
    /// How often it is tried again if it fails.
    pub(crate) retries: usize,
    /// The number of points that had left the queue when a worker became free for it.
    began: usize,
}

/// The first `workers` points are under way, as far as a run knows. The others wait their turn.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queue {
    workers: usize,
    dimension: usize,
    points: Vec<f64>,
    requests: Vec<Request>,
    finished: usize,
}

impl Queue {
    pub(crate) fn new(dimension: usize, workers: usize) -> Self {
        Self { workers, dimension, ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.requests.len()
    }

    pub(crate) fn free_workers(&self) -> usize {
        self.workers.saturating_sub(self.len())
    }

    pub(crate) fn point(&self, slot: usize) -> &[f64] {
        &self.points[slot * self.dimension..][..self.dimension]
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.len()).map(|slot| self.point(slot))
    }

    pub(crate) fn slot_of(&self, x: &[f64]) -> Option<usize> {
        self.points().position(|point| point == x)
    }

    /// The number of points that this owner may still expect.
    pub(crate) fn awaited_by(&self, owner: Owner) -> usize {
        let is_awaited =
            |slot: &usize| self.requests[*slot].owner == owner && !self.is_overdue(*slot);
        (0..self.len()).filter(is_awaited).count()
    }

    /// Whether a point has been under way for so long that nothing should wait for it.
    pub(crate) fn is_overdue(&self, slot: usize) -> bool {
        self.is_overtaken(slot, OVERTAKEN)
    }

    /// The number of points that have left the queue.
    pub(crate) fn finished(&self) -> usize {
        self.finished
    }

    /// Whether a point has been under way for long, but is not yet overdue. Only those count that
    /// began before this many had [`finished`](Self::finished).
    pub(crate) fn has_straggler(&self, before: usize) -> bool {
        let straggles = |slot| self.is_overtaken(slot, STRAGGLING) && !self.is_overdue(slot);
        (0..self.len()).any(|slot| self.requests[slot].began < before && straggles(slot))
    }

    fn is_overtaken(&self, slot: usize, times: usize) -> bool {
        slot < self.workers
            && self.finished - self.requests[slot].began > times.saturating_mul(self.workers)
    }

    /// Adds a point, unless it is there already.
    pub(crate) fn push(&mut self, x: &[f64], owner: Owner, retries: usize) {
        if self.slot_of(x).is_none() {
            self.points.extend_from_slice(x);
            self.requests.push(Request { owner, retries, began: self.finished });
        }
    }

    /// Takes out a point that has been told. If it has `failed`, it may go to the back instead.
    pub(crate) fn finish(&mut self, slot: usize, failed: bool) {
        let Request { owner, retries, .. } = self.requests.remove(slot);
        self.finished += 1;
        self.points[slot * self.dimension..].rotate_left(self.dimension);
        if failed && retries > 0 {
            self.requests.push(Request { owner, retries: retries - 1, began: self.finished });
        }
        self.points.truncate(self.len() * self.dimension);
        if let Some(next) = self.requests.get_mut(self.workers - 1) {
            next.began = self.finished;
        }
    }

    /// Takes out the points from this slot on.
    pub(crate) fn withdraw(&mut self, first: usize) -> Vec<(Vec<f64>, Request)> {
        let first = first.min(self.len());
        let points = Vec::from_iter(self.points().skip(first).map(<[f64]>::to_vec));
        self.points.truncate(first * self.dimension);
        points.into_iter().zip(self.requests.split_off(first)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_goes_to_the_back_and_only_a_point_under_way_becomes_overdue() {
        let mut queue = Queue::new(1, 2);
        [0.0, 1.0, 1.0, 2.0].iter().for_each(|x| queue.push(&[*x], 0, 100));
        for turn in 0..=2 * OVERTAKEN {
            assert!(!queue.is_overdue(0));
            assert_eq!(queue.points, [0.0, 1.0 + (turn % 2) as f64, 2.0 - (turn % 2) as f64]);
            queue.finish(1, true);
        }
        assert!(queue.is_overdue(0) && queue.awaited_by(0) == 2);
    }
}
