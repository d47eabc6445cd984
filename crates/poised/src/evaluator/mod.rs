//! A run's view of the black box: it submits points, and reads their samples.

mod coroutine;
mod outage;
mod sample;
#[cfg(test)]
mod tests;
mod units;

use poised_linalg::{Matrix, vector};

use self::coroutine::Counter;
pub(crate) use self::coroutine::{Coroutine, Ledger};
pub(crate) use self::outage::LEAST_OUTAGE;
pub use self::sample::Sample;
pub(crate) use self::units::{Knee, Units};
use crate::Status;
use crate::archive::{Archive, Id};
use crate::domain::Domain;
use crate::layout::Layout;

/// The driver has ended the run with this status, and evaluates no more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop(pub(crate) Status);

/// Translates between the search's variables and units and the user's, and asks the driver for each
/// point once, or again after a failure if there are retries.
pub(crate) struct Evaluator {
    counter: Counter,
    ledger: Box<Ledger>,
    domain: Domain,
    units: Units,
    retries: usize,
    /// The points submitted in this round, their ids, and how many of them have been read.
    submitted: Matrix,
    ids: Vec<Option<Id>>,
    read: usize,
    x: Vec<f64>,
    /// The largest size that each variable has had.
    extent: Vec<f64>,
}

impl Evaluator {
    /// Suspends `work` until its driver first resumes it, and whenever it waits for samples.
    pub(crate) fn spawn<T, F>(
        domain: Domain,
        retries: usize,
        work: impl FnOnce(Self) -> F + Send + 'static,
    ) -> Coroutine<T>
    where
        F: Future<Output = (Self, T)> + Send,
    {
        let counter = Counter::default();
        let mut evaluator = Self {
            counter: counter.clone(),
            ledger: Box::default(),
            units: Units::default(),
            retries,
            submitted: Matrix::zeros(0, domain.dimension()),
            ids: Vec::new(),
            read: 0,
            x: domain.start().to_vec(),
            extent: domain.start().iter().map(|x| x.abs()).collect(),
            domain,
        };
        Coroutine::new(counter, async move {
            evaluator.counter.exchange(&mut evaluator.ledger);
            evaluator.ledger.wanted.reset(0, evaluator.x.len());
            let (mut evaluator, value) = work(evaluator).await;
            evaluator.counter.exchange(&mut evaluator.ledger);
            value
        })
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Multiplies the scale of an axis. That moves every point whose entry for it is not zero.
    pub(crate) fn rescale(&mut self, axis: usize, factor: f64) {
        self.domain.rescale(axis, factor);
    }

    pub(crate) fn archive(&self) -> &Archive {
        &self.ledger.archive
    }

    pub(crate) fn units(&self) -> &Units {
        &self.units
    }

    /// Makes an evaluation's point the origin of every axis whose scale is a guess, and multiplies
    /// some of those scales. Earlier samples must be recalled anew.
    pub(crate) fn rescale_about(&mut self, id: Id, factors: &[(usize, f64)]) {
        self.domain.move_origin(self.ledger.archive.get(id).x);
        factors.iter().for_each(|&(axis, factor)| self.domain.rescale(axis, factor));
    }

    pub(crate) fn set_units(&mut self, units: Units) {
        self.units = units;
    }

    /// For judging feasibility. Only the driver records evaluations.
    pub(crate) fn archive_mut(&mut self) -> &mut Archive {
        &mut self.ledger.archive
    }

    /// How far the objective has come from the first success to this value, in its unit.
    pub(crate) fn gained(&self, objective: f64) -> f64 {
        let first = self.archive().first_success().map(|id| self.archive().get(id).fun);
        first.map_or(0.0, |first| (first / self.units.of_objective() - objective).abs())
    }

    /// The layout of the samples' outputs.
    pub(crate) fn layout(&self) -> Layout {
        self.archive().layout().map(|layout| self.units.normalized(layout)).unwrap_or_default()
    }

    pub(crate) fn iterations(&self) -> usize {
        self.ledger.iterations
    }

    pub(crate) fn count_iteration(&mut self) {
        self.ledger.iterations += 1;
    }

    /// Asks for a point, unless it has been asked for before. None if rounding has put it outside a
    /// linear constraint: it then fails unasked.
    pub(crate) fn submit(&mut self, point: &[f64]) -> Option<Id> {
        if self.read == self.ids.len() {
            self.submitted.reset(0, point.len());
            self.ids.clear();
            self.read = 0;
        }
        debug_assert!(!point.iter().any(|y| y.is_nan()), "a point is made of numbers");
        let id = self.find(point).or_else(|| {
            let is_legal =
                vector::all_finite(&self.x) && self.domain.admits(&self.x, &mut self.extent);
            is_legal.then(|| self.ledger.want(&self.x))
        });
        self.submitted.push_row(point);
        self.ids.push(id);
        id
    }

    /// Writes the sample of the earliest submitted point that has not been read.
    pub(crate) async fn next(&mut self, sample: &mut Sample) -> Result<(), Stop> {
        if self.ledger.wanted.rows() > 0 {
            self.finish_round().await?;
        }
        let id = self.ids[self.read];
        vector::assign(&mut sample.point, self.submitted.row(self.read));
        if let Some(id) = id {
            self.domain.snap(self.archive().get(id).x, &mut sample.point);
        }
        self.fill(id, sample);
        self.read += 1;
        Ok(())
    }

    /// Has the wanted points evaluated, and those that fail again while there are retries.
    async fn finish_round(&mut self) -> Result<(), Stop> {
        let (first_new, mut retries) = (self.archive().len(), self.retries);
        while self.ledger.wanted.rows() > 0 {
            self.ask().await?;
            if outage::is_suspected(self.archive()) {
                self.rule_out_outage().await?;
            }
            let Some(left) = retries.checked_sub(1) else { break };
            retries = left;
            for id in self.ids.iter_mut().flatten().filter(|id| **id >= first_new) {
                let record = self.ledger.archive.get(*id);
                if record.failure.is_some() {
                    self.x.copy_from_slice(record.x);
                    *id = self.ledger.want(&self.x);
                }
            }
        }
        Ok(())
    }

    /// Lends the ledger to the driver, which records the wanted points or stops the run.
    async fn ask(&mut self) -> Result<(), Stop> {
        self.counter.suspend(&mut self.ledger).await;
        self.ledger.wanted.reset(0, self.x.len());
        self.ledger.stop.map_or(Ok(()), |status| Err(Stop(status)))
    }

    /// Evaluates new points within a few ulps of an earlier one, in one round.
    pub(crate) async fn twins(&mut self, id: Id, count: usize) -> Result<Vec<Sample>, Stop> {
        let (archive, first) = (self.archive(), self.archive().len());
        let is_new = |twin: &Vec<f64>| archive.find(twin).is_none();
        let twins: Vec<_> =
            self.domain.twins(archive.get(id).x).filter(is_new).take(count).collect();
        twins.iter().for_each(|twin| _ = self.ledger.want(twin));
        if !twins.is_empty() {
            self.ask().await?;
        }
        Ok((first..self.archive().len()).map(|id| self.recall(id)).collect())
    }

    /// Evaluates the samples' points in one round.
    pub(crate) async fn evaluate(&mut self, samples: &mut [Sample]) -> Result<(), Stop> {
        for sample in samples.iter() {
            self.submit(&sample.point);
        }
        for sample in samples {
            self.next(sample).await?;
        }
        Ok(())
    }

    /// The evaluation at a point, if there is one.
    pub(crate) fn find(&mut self, point: &[f64]) -> Option<Id> {
        self.domain.to_x(point, &mut self.x);
        self.archive().find(&self.x)
    }

    /// An earlier evaluation, as a sample.
    pub(crate) fn recall(&self, id: Id) -> Sample {
        let mut sample = Sample::default();
        self.domain.to_y(self.archive().get(id).x, &mut sample.point);
        self.fill(Some(id), &mut sample);
        sample
    }

    /// The successful evaluations within `radius` of a point, each with its distance, nearest first.
    pub(crate) fn near(&self, point: &[f64], radius: f64) -> Vec<(f64, Sample)> {
        let mut y = Vec::new();
        let mut found: Vec<(f64, Sample)> = (0..self.archive().len())
            .filter_map(|id| {
                self.domain.to_y(self.archive().get(id).x, &mut y);
                let distance = vector::squared_distance(&y, point).sqrt();
                (distance <= radius).then(|| (distance, self.recall(id)))
            })
            .filter(|(_, sample)| sample.is_ok())
            .collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found
    }

    /// The evaluation that a sample stands for, also where the sample has lost its id.
    pub(crate) fn identify(&mut self, sample: &Sample) -> Option<Id> {
        // The point of a recalled evaluation need not lead back to its very `x`.
        let nearest = |this: &Self| this.near(&sample.point, 0.0).first()?.1.id;
        sample.id.or_else(|| self.find(&sample.point)).or_else(|| nearest(self))
    }

    pub(crate) fn is_feasible(&mut self, sample: &Sample) -> bool {
        self.identify(sample).is_some_and(|id| self.archive().is_feasible(id))
    }

    fn fill(&self, id: Option<Id>, sample: &mut Sample) {
        sample.id = id;
        sample.gradient.clear();
        let Some(id) = id else { return sample.fail() };
        vector::assign(&mut sample.outputs, self.archive().get(id).outputs);
        let gradient = self.archive().gradient(id);
        if let Some(gradient) = gradient.filter(|gradient| gradient.len() == self.x.len()) {
            self.domain.gradient_in_y(gradient, &mut sample.gradient);
        }
        self.units.normalize(sample);
    }
}
