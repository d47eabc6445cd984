//! A run's view of the black box: it submits points, and reads their samples.

mod coroutine;
mod outage;
mod overlap;
mod queue;
mod sample;
mod sharing;
#[cfg(test)]
mod tests;
mod units;

use poised_linalg::{Matrix, vector};

use self::coroutine::Counter;
pub(crate) use self::coroutine::{Coroutine, Ledger};
pub(crate) use self::outage::LEAST_OUTAGE;
use self::overlap::Overlap;
pub(crate) use self::overlap::Ticket;
pub(crate) use self::queue::{Owner, Queue, Request};
pub use self::sample::Sample;
pub(crate) use self::sharing::{RUN, Standing};
pub(crate) use self::units::{Knee, Units};
use crate::archive::{Archive, Id};
use crate::domain::Domain;
use crate::layout::Layout;
use crate::{Settings, Status};

/// The driver has ended the run with this status, and evaluates no more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop(pub(crate) Status);

/// Translates between a search's variables and units and the user's, and asks the driver for each
/// point once.
pub(crate) struct Evaluator {
    counter: Counter,
    ledger: Box<Ledger>,
    domain: Domain,
    units: Units,
    retries: usize,
    owner: Owner,
    /// The points submitted in this round, their `x`, what has become of them, and how many of them
    /// have been read.
    submitted: Matrix,
    submitted_x: Matrix,
    answers: Vec<Answer>,
    read: usize,
    overlap: Overlap,
    /// The successes that this search has been given, in order. None if it is the only search, and
    /// so owns every evaluation.
    own: Option<Vec<Id>>,
    /// Its center, and its best evaluation in any domain so far.
    center: Option<Id>,
    leader: Option<Id>,
    x: Vec<f64>,
    /// The run's start, whatever the domain is now.
    start: Vec<f64>,
    /// The largest size that each variable has had.
    extent: Vec<f64>,
}

/// What has become of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    Awaited,
    Known(Id),
    /// Rounding has put it outside a linear constraint, or it is overdue. It counts as failed.
    Missing,
}

impl Evaluator {
    /// Suspends `work` until its driver first polls it, and whenever it waits for samples.
    pub(crate) fn spawn<T, F>(
        domain: Domain,
        settings: &Settings,
        owner: Owner,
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
            retries: settings.retries,
            owner,
            submitted: Matrix::default(),
            submitted_x: Matrix::default(),
            answers: Vec::new(),
            read: 0,
            overlap: Overlap::new(settings),
            own: None,
            center: None,
            leader: None,
            x: domain.start().to_vec(),
            start: domain.start().to_vec(),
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

    /// Makes an evaluation's point the origin of every axis whose scale is a guess, and multiplies
    /// some of those scales. Earlier samples must be recalled anew.
    pub(crate) fn rescale_about(&mut self, id: Id, factors: &[(usize, f64)]) {
        self.domain.move_origin(self.ledger.archive.get(id).x);
        factors.iter().for_each(|&(axis, factor)| self.domain.rescale(axis, factor));
    }

    /// The variables whose scales dwarf their sizes at an evaluation, and scales that fit.
    pub(crate) fn dwarfed(&self, id: Id) -> Vec<(usize, f64)> {
        self.domain.dwarfed(self.archive().get(id).x, &self.start)
    }

    /// Goes on in the same feasible set with other axes. Earlier samples must be recalled anew.
    pub(crate) fn set_domain(&mut self, domain: Domain) {
        self.domain = domain;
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
        let first = self.first().map(|id| self.archive().get(id).fun);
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

    /// Asks for a point, unless it has been asked for before.
    pub(crate) fn submit(&mut self, point: &[f64]) {
        if self.read == self.answers.len() {
            self.submitted.reset(0, point.len());
            self.submitted_x.reset(0, self.x.len());
            self.answers.clear();
            self.read = 0;
        }
        let answer = self.request(point);
        self.submitted.push_row(point);
        self.submitted_x.push_row(&self.x);
        self.answers.push(answer);
    }

    /// Queues a point if it is new and legal, and leaves its `x` in `self.x`.
    fn request(&mut self, point: &[f64]) -> Answer {
        debug_assert!(!point.iter().any(|y| y.is_nan()), "a point is made of numbers");
        if self.find(point).is_some() {
            return self.answer(&self.x);
        }
        if !vector::all_finite(&self.x) || !self.domain.admits(&self.x, &mut self.extent) {
            return Answer::Missing;
        }
        self.ledger.wanted.push(&self.x, self.owner, self.retries);
        Answer::Awaited
    }

    /// What has become of an `x` that has been asked for. A failure may be queued for another try.
    fn answer(&self, x: &[f64]) -> Answer {
        let (id, queue) = (self.archive().find(x), &self.ledger.wanted);
        if let Some(id) = id.filter(|id| self.archive().get(*id).failure.is_none()) {
            return Answer::Known(id);
        }
        match queue.slot_of(x) {
            Some(slot) if queue.is_overdue(slot) => Answer::Missing,
            Some(_) => Answer::Awaited,
            None => id.map_or(Answer::Awaited, Answer::Known),
        }
    }

    /// Writes the sample of the earliest submitted point that has not been read.
    pub(crate) async fn next(&mut self, sample: &mut Sample) -> Result<(), Stop> {
        while self.answers[self.read] == Answer::Awaited {
            self.start_spares();
            self.wait().await?;
            for slot in self.read..self.answers.len() {
                if self.answers[slot] == Answer::Awaited {
                    self.answers[slot] = self.answer(self.submitted_x.row(slot));
                }
            }
        }
        let id = if let Answer::Known(id) = self.answers[self.read] { Some(id) } else { None };
        vector::assign(&mut sample.point, self.submitted.row(self.read));
        self.domain.snap(self.submitted_x.row(self.read), &mut sample.point);
        self.fill(id, sample);
        self.claim(sample);
        self.read += 1;
        Ok(())
    }

    /// Waits until some points have been told. The run watches for an outage meanwhile.
    pub(crate) async fn wait(&mut self) -> Result<(), Stop> {
        self.suspend().await?;
        if self.owner == RUN && outage::is_suspected(self.archive()) {
            self.rule_out_outage().await?;
        }
        Ok(())
    }

    /// Lends the ledger to the driver, which records some wanted points or stops the run.
    async fn suspend(&mut self) -> Result<(), Stop> {
        self.ledger.standing = self.standing();
        if self.ledger.stop.is_none() {
            self.counter.suspend(&mut self.ledger).await;
        }
        self.ledger.stop.map_or(Ok(()), |status| Err(Stop(status)))
    }

    /// Asks for new points within a few ulps of an earlier one, and returns their `x`.
    fn ask_for_twins(&mut self, id: Id, count: usize) -> Vec<Vec<f64>> {
        let twins = self.domain.twins(self.archive().get(id).x);
        let twins = Vec::from_iter(twins.filter(|twin| self.is_unasked(twin)).take(count));
        twins.iter().for_each(|twin| self.ledger.wanted.push(twin, self.owner, 0));
        twins
    }

    fn is_unasked(&self, x: &[f64]) -> bool {
        self.archive().find(x).is_none() && self.ledger.wanted.slot_of(x).is_none()
    }

    /// Evaluates such twins in one round.
    pub(crate) async fn twins(&mut self, id: Id, count: usize) -> Result<Vec<Sample>, Stop> {
        let twins = self.ask_for_twins(id, count);
        while twins.iter().any(|twin| self.answer(twin) == Answer::Awaited) {
            self.start_spares();
            self.wait().await?;
        }
        let ids = twins.iter().filter_map(|twin| self.archive().find(twin));
        let samples = Vec::from_iter(ids.map(|id| self.recall(id)));
        samples.iter().for_each(|sample| self.claim(sample));
        Ok(samples)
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

    /// The successful evaluations within `radius` of a point, with their distances, nearest first.
    pub(crate) fn near(&self, point: &[f64], radius: f64) -> Vec<(f64, Sample)> {
        let mut y = Vec::new();
        let mut found: Vec<(f64, Sample)> = (0..self.archive().len())
            .filter_map(|id| {
                self.domain.to_y(self.archive().get(id).x, &mut y);
                let distance = vector::squared_distance(&y, point).sqrt();
                let is_near = distance <= radius
                    && (self.own.is_none() || self.domain.contains(self.archive().get(id).x));
                is_near.then(|| (distance, self.recall(id)))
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
            self.domain.gradient_in_y(self.archive().get(id).x, gradient, &mut sample.gradient);
        }
        self.units.normalize(sample);
    }
}
