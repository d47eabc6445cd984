//! Ask and tell: the one way in which a run is driven.

mod replay;
mod report;
mod shape;

use std::fmt;
use std::time::Instant;

use crate::archive::Archive;
use crate::domain::Domain;
use crate::error::ensure;
use crate::evaluation::evaluation_of;
use crate::evaluator::{Coroutine, Ledger};
use crate::journal::Writer;
use crate::problem::Problem;
use crate::run::{self, Summary};
use crate::{Error, Evaluation, Outcome, Recipe, Record, Response, Settings, Status};

/// A run that asks for points and is told their values, so that its caller decides where and when
/// they are evaluated. It makes the very run that [`Solver::minimize`](crate::Solver::minimize)
/// makes.
///
/// ```
/// let mut optimizer = poised::Solver::new([0.0, 0.0]).batch(4).optimizer()?;
/// while !optimizer.is_done() {
///     for x in optimizer.ask() {
///         optimizer.tell(&x, (x[0] - 1.0).powi(2) + (x[1] + 2.0).powi(2))?;
///     }
/// }
/// assert!(optimizer.into_outcome().fun < 1e-10);
/// # Ok::<(), poised::Error>(())
/// ```
pub struct Optimizer {
    problem: Problem,
    settings: Settings,
    /// The start, within the bounds and linear constraints.
    start: Vec<f64>,
    began: Instant,
    ledger: Box<Ledger>,
    state: State,
    /// What has been told of each of the ledger's wanted points that the budget allows.
    told: Vec<Option<Evaluation>>,
    rounds: usize,
    warnings: Vec<String>,
    journal: Option<Writer>,
    /// What the journal holds beyond this run's limits.
    surplus: Vec<(Vec<f64>, Evaluation)>,
}

enum State {
    Running(Coroutine<Summary>),
    Ended(Summary),
}

impl Optimizer {
    pub(crate) fn new(
        problem: Problem,
        settings: Settings,
        recipe: Recipe,
        known: Vec<(Vec<f64>, Evaluation)>,
    ) -> Result<Self, Error> {
        problem.check()?;
        settings.check(problem.x0.len())?;
        recipe.check(&problem)?;
        let domain = Domain::new(&problem, &settings, recipe.scales)?;
        recipe.check_size(&problem, &domain)?;
        let mut optimizer = Self {
            start: domain.start().to_vec(),
            began: Instant::now(),
            ledger: Box::new(Ledger {
                archive: Archive::new(settings.tolerance()),
                ..Ledger::default()
            }),
            state: State::Running(run::start(&problem, &settings, recipe, domain.clone())),
            told: Vec::new(),
            rounds: 0,
            warnings: Vec::new(),
            journal: None,
            surplus: Vec::new(),
            problem,
            settings,
        };
        optimizer.learn(known, &domain)?;
        optimizer.advance();
        Ok(optimizer)
    }

    /// Whether the run has ended.
    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Ended(_))
    }

    /// The points that wait for a value: at most `batch`, and none once the run has ended. Asking
    /// changes nothing; new points come when all of these have been told.
    pub fn ask(&self) -> Vec<Vec<f64>> {
        self.waiting().map(|(_, x)| x.to_vec()).collect()
    }

    /// The first of the points that [`ask`](Self::ask) gives, without a copy.
    pub fn next_point(&self) -> Option<&[f64]> {
        self.waiting().next().map(|(_, x)| x)
    }

    /// Tells the value at one of the points that wait for one, in any order. NaN, `None` or
    /// [`Evaluation::failed`] says that the evaluation failed.
    ///
    /// # Errors
    /// If the point is not waiting, or the response is an error or has the wrong number of values.
    /// Nothing changes then. After an [`Error::Journal`] the value has been taken and the run can
    /// go on; its line is written with the next.
    pub fn tell(&mut self, x: &[f64], response: impl Response) -> Result<(), Error> {
        let evaluation = evaluation_of(response)?;
        let slot = self.slot_of(x, &[])?;
        self.admit(&evaluation)?;
        self.take([(slot, evaluation)])
    }

    /// Tells several values. If one is wrong, none is told.
    ///
    /// # Errors
    /// As [`tell`](Self::tell).
    pub fn tell_all(
        &mut self,
        results: impl IntoIterator<Item = (impl AsRef<[f64]>, impl Response)>,
    ) -> Result<(), Error> {
        let (mut slots, mut evaluations) = (Vec::new(), Vec::new());
        for (x, response) in results {
            slots.push(self.slot_of(x.as_ref(), &slots)?);
            evaluations.push(evaluation_of(response)?);
        }
        let had_layout = self.ledger.archive.layout().is_some();
        if let Err(error) = evaluations.iter().try_for_each(|evaluation| self.admit(evaluation)) {
            if !had_layout {
                self.ledger.archive.set_layout(None);
            }
            return Err(error);
        }
        self.take(slots.into_iter().zip(evaluations))
    }

    /// Ends the run with [`Status::Stopped`], keeping all that has been told. It does nothing to a
    /// run that has ended.
    pub fn stop(&mut self) {
        self.commit();
        self.end(Status::Stopped);
        self.journal = None;
    }

    /// The best point of the finished rounds: the best feasible one, or else the least infeasible.
    pub fn best(&self) -> Option<Record<'_>> {
        self.ledger.archive.best()
    }

    /// The number of evaluations told so far.
    pub fn nfev(&self) -> usize {
        self.ledger.archive.evaluations() + self.told.iter().flatten().count()
    }

    /// The number of iterations begun so far.
    pub fn nit(&self) -> usize {
        self.ledger.iterations
    }

    /// The number of finished rounds.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The result so far, with a copy of the history. Before the end its status is
    /// [`Status::Running`].
    pub fn outcome(&self) -> Outcome {
        let mut archive = self.ledger.archive.clone();
        for (x, evaluation) in self.ledger.wanted.iter_rows().zip(&self.told) {
            evaluation.iter().for_each(|evaluation| archive.record(x, evaluation.clone()));
        }
        self.conclude(archive)
    }

    /// The result, as [`outcome`](Self::outcome) gives it, with no copy.
    pub fn into_outcome(mut self) -> Outcome {
        self.commit();
        let archive = std::mem::take(&mut self.ledger.archive);
        self.conclude(archive)
    }

    fn waiting(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.ledger
            .wanted
            .iter_rows()
            .take(self.told.len())
            .enumerate()
            .filter(|(slot, _)| self.told[*slot].is_none())
    }

    fn slot_of(&self, x: &[f64], taken: &[usize]) -> Result<usize, Error> {
        let n = self.start.len();
        ensure!(x.len() == n, "points", "a point has {} entries for {n} variables", x.len());
        let found = self.waiting().find(|(slot, point)| *point == x && !taken.contains(slot));
        found.map(|(slot, _)| slot).ok_or(Error::UnknownPoint)
    }

    /// Checks an evaluation's shape. The first that succeeds sets the layout.
    fn admit(&mut self, evaluation: &Evaluation) -> Result<(), Error> {
        match self.ledger.archive.layout() {
            _ if evaluation.failure().is_some() => {}
            Some(layout) => shape::check(&self.problem, layout, evaluation)?,
            None => self.ledger.archive.set_layout(Some(shape::infer(&self.problem, evaluation)?)),
        }
        Ok(())
    }

    /// Enters the evaluations of a warm start.
    fn learn(&mut self, known: Vec<(Vec<f64>, Evaluation)>, domain: &Domain) -> Result<(), Error> {
        for (i, (x, evaluation)) in known.iter().enumerate() {
            let fits = x.len() == self.start.len() && x.iter().all(|x| x.is_finite());
            ensure!(
                fits,
                "warm_start",
                "point {i} must be finite, with {} entries",
                self.start.len()
            );
            self.admit(evaluation)
                .map_err(|error| Error::invalid("warm_start", format!("point {i}: {error}")))?;
            if domain.contains(x) {
                self.ledger.archive.record_known(x, evaluation.clone());
            }
        }
        if let left_out @ 1.. = known.len() - self.ledger.archive.known() {
            self.warnings.push(format!("{left_out} points of the warm start break the bounds or linear constraints, and were left out."));
        }
        Ok(())
    }

    fn accept(&mut self, slot: usize, evaluation: Evaluation) {
        self.told[slot] = Some(evaluation);
        if self.told.iter().all(Option::is_some) {
            let cut_short = self.told.len() < self.ledger.wanted.rows();
            self.commit();
            self.rounds += 1;
            if cut_short { self.end(Status::MaxEvals) } else { self.advance() }
        }
    }

    /// Moves what was told to the history, in the order asked: the order told must not matter.
    fn commit(&mut self) {
        let Ledger { archive, wanted, .. } = &mut *self.ledger;
        archive.begin_round();
        for (x, evaluation) in wanted.iter_rows().zip(self.told.drain(..)) {
            if let Some(evaluation) = evaluation {
                archive.record(x, evaluation);
            }
        }
    }

    /// Runs the run until it wants points that the limits allow, or ends.
    fn advance(&mut self) {
        self.resume();
        if self.is_done() {
            return;
        }
        match self.limit_reached() {
            Some(status) => self.end(status),
            None => {
                let left =
                    self.settings.budget(self.start.len()) - self.ledger.archive.evaluations();
                self.told.resize(self.ledger.wanted.rows().min(left), None);
            }
        }
    }

    fn limit_reached(&self) -> Option<Status> {
        let (settings, evaluations) = (&self.settings, self.ledger.archive.evaluations());
        if self.has_reached_target(&self.ledger.archive) {
            Some(Status::Target)
        } else if evaluations >= settings.budget(self.start.len()) {
            Some(Status::MaxEvals)
        } else if evaluations > 0
            && settings.max_time.is_some_and(|limit| self.began.elapsed() >= limit)
        {
            Some(Status::MaxTime)
        } else {
            None
        }
    }

    fn has_reached_target(&self, archive: &Archive) -> bool {
        let best = self.settings.target.zip(archive.best_id());
        best.is_some_and(|(target, id)| archive.get(id).fun <= target && archive.is_proven(id))
    }

    fn end(&mut self, status: Status) {
        self.ledger.stop = Some(status);
        self.resume();
    }

    fn resume(&mut self) {
        if let State::Running(run) = &mut self.state
            && let Some(summary) = run.resume(&mut self.ledger)
        {
            self.state = State::Ended(summary);
        }
    }
}

impl fmt::Debug for Optimizer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Optimizer")
            .field("nfev", &self.nfev())
            .field("done", &self.is_done())
            .finish_non_exhaustive()
    }
}
