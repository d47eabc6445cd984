//! A run's view of the black box: it submits points, and reads their samples.

mod coroutine;
mod sample;
#[cfg(test)]
mod tests;
mod units;

use poised_linalg::{Matrix, vector};

use self::coroutine::Counter;
pub(crate) use self::coroutine::{Coroutine, Ledger};
pub use self::sample::Sample;
pub(crate) use self::units::Units;
use crate::Status;
use crate::archive::{Archive, Id};
use crate::domain::Domain;
use crate::layout::Layout;

/// The driver has ended the run with this status, and evaluates no more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop(pub(crate) Status);

/// Translates between the search's variables and units and the user's, and asks the driver for each
/// point at most once.
pub(crate) struct Evaluator {
    counter: Counter,
    ledger: Box<Ledger>,
    domain: Domain,
    units: Units,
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
            submitted: Matrix::zeros(0, domain.dimension()),
            ids: Vec::new(),
            read: 0,
            x: domain.start().to_vec(),
            extent: domain.start().iter().map(|x| x.abs()).collect(),
            domain,
        };
        Coroutine::new(counter, async move {
            evaluator.counter.exchange(&mut evaluator.ledger);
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

    /// Sets the outputs' units, and the constraints' tolerances.
    pub(crate) fn calibrate(&mut self, units: Units, tolerances: Vec<f64>) {
        self.units = units;
        self.ledger.archive.set_tolerances(tolerances);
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
            self.ledger.wanted.reset(0, self.x.len());
            self.ids.clear();
            self.read = 0;
        }
        let id = self.find(point).or_else(|| {
            self.domain.admits(&self.x, &mut self.extent).then(|| self.ledger.want(&self.x))
        });
        self.submitted.push_row(point);
        self.ids.push(id);
        id
    }

    /// Writes the sample of the earliest submitted point that has not been read.
    pub(crate) async fn next(&mut self, sample: &mut Sample) -> Result<(), Stop> {
        if self.read == 0 && self.ledger.wanted.rows() > 0 {
            self.counter.suspend(&mut self.ledger).await;
        }
        if let Some(status) = self.ledger.stop {
            return Err(Stop(status));
        }
        vector::assign(&mut sample.point, self.submitted.row(self.read));
        self.fill(self.ids[self.read], sample);
        self.read += 1;
        Ok(())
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

    /// Whether a sample's outputs, with this layout of them, pass the archive's test.
    pub(crate) fn is_feasible(&self, layout: &Layout, outputs: &[f64]) -> bool {
        let units = self.units.of_outputs().iter().skip(layout.first_constraint());
        let violations = layout.violations(outputs).zip(units);
        self.archive().tolerates(violations.map(|(violation, unit)| violation * unit))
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
