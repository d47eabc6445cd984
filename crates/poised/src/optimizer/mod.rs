//! Ask and tell: the one way in which a run is driven.

mod replay;
mod report;
mod shape;

use std::fmt;
use std::time::{Instant, SystemTime};

use poised_linalg::vector;

use crate::archive::Archive;
use crate::domain::Domain;
use crate::error::ensure;
use crate::evaluation::evaluation_of;
use crate::evaluator::{Coroutine, Ledger, Queue};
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
    /// One for each of the first wanted points, which have been handed out.
    asked: Vec<Asked>,
    /// Whether one search reads each round before the next, and so needs no older gradient.
    is_in_step: bool,
    /// The outputs of the best evaluation with the user's sign, under `maximize`.
    best_outputs: Vec<f64>,
    rounds: usize,
    warnings: Vec<String>,
    journal: Option<Writer>,
    /// What the journal holds beyond this run's limits.
    surplus: Vec<(Vec<f64>, Evaluation)>,
}

/// A point that has been handed out. Its value stays here until its round is complete.
struct Asked {
    /// None if there is no journal to note it in.
    since: Option<SystemTime>,
    told: Option<Evaluation>,
}

enum State {
    Running(Coroutine<Summary>),
    Ended(Box<Summary>),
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
        problem.check_for(&settings)?;
        recipe.check(&problem)?;
        let domain = Domain::new(&problem, &settings, recipe.scaling())?;
        recipe.check_size(&problem, &domain)?;
        let mut optimizer = Self {
            start: domain.start().to_vec(),
            began: Instant::now(),
            ledger: Box::new(Ledger::new(
                Archive::new(settings.tolerance()),
                Queue::new(problem.x0.len(), settings.batch),
            )),
            is_in_step: run::is_in_step(&problem, &settings, &domain),
            best_outputs: Vec::new(),
            state: State::Running(run::start(&problem, &settings, recipe, domain.clone())?),
            asked: Vec::new(),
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

    /// Whether the run has ended. An asynchronous run first waits for the points under way, unless
    /// they are long overdue. Such a point may still be told afterwards.
    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Ended(_)) && !self.awaits_any()
    }

    /// The points that wait for a value: at most `batch`, and none once the run has ended. Asking
    /// changes nothing, so points that are under way are among them. New points come when all of
    /// these have been told, or in an [asynchronous](Settings::asynchronous) run when any one has.
    pub fn ask(&self) -> Vec<Vec<f64>> {
        if self.is_done() {
            return Vec::new();
        }
        self.waiting().map(|(_, x)| x.to_vec()).collect()
    }

    /// The first of the points that [`ask`](Self::ask) gives, without a copy.
    pub fn next_point(&self) -> Option<&[f64]> {
        self.waiting().next().map(|(_, x)| x).filter(|_| !self.is_done())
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
        self.take(&mut [(slot, evaluation)])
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
        self.take(&mut Vec::from_iter(slots.into_iter().zip(evaluations)))
    }

    /// Ends the run with [`Status::Stopped`], keeping all that has been told. It does nothing to a
    /// run that has ended.
    pub fn stop(&mut self) {
        self.commit();
        self.asked.clear();
        self.end(Status::Stopped);
        self.close_journal_if_done();
    }

    /// The best point of the finished rounds: the best feasible one, or else the least infeasible.
    pub fn best(&self) -> Option<Record<'_>> {
        let best = self.ledger.archive.best()?;
        Some(if self.settings.maximize {
            Record { fun: -best.fun, outputs: &self.best_outputs, ..best }
        } else {
            best
        })
    }

    /// The number of evaluations told so far.
    pub fn nfev(&self) -> usize {
        self.ledger.archive.evaluations()
            + self.asked.iter().filter(|asked| asked.told.is_some()).count()
    }

    /// The number of iterations begun so far.
    pub fn nit(&self) -> usize {
        self.ledger.iterations
    }

    /// The number of finished rounds. In an asynchronous run, each evaluation is one.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The result so far. Before the end its status is [`Status::Running`]. It shares the history's
    /// storage, so it is cheap enough to call every round.
    pub fn outcome(&self) -> Outcome {
        let mut archive = self.ledger.archive.snapshot();
        for (x, asked) in self.ledger.wanted.points().zip(&self.asked) {
            asked.told.iter().for_each(|evaluation| archive.record(x, evaluation.clone()));
        }
        self.conclude(archive)
    }

    /// The result, as [`outcome`](Self::outcome) gives it.
    pub fn into_outcome(mut self) -> Outcome {
        self.commit();
        let archive = std::mem::take(&mut self.ledger.archive);
        self.conclude(archive)
    }

    fn waiting(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let points = self.ledger.wanted.points().take(self.asked.len()).enumerate();
        points.filter(|(slot, _)| self.asked[*slot].told.is_none())
    }

    /// Whether a point is under way that is not overdue.
    fn awaits_any(&self) -> bool {
        (0..self.asked.len()).any(|slot| !self.ledger.wanted.is_overdue(slot))
    }

    /// The evaluation of the objective that the run minimizes.
    fn minimized(&self, mut evaluation: Evaluation) -> Evaluation {
        if self.settings.maximize {
            evaluation.negate();
        }
        evaluation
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
                let evaluation = self.minimized(evaluation.clone());
                self.ledger.archive.record_known(x, evaluation);
            }
        }
        if let left_out @ 1.. = known.len() - self.ledger.archive.known() {
            self.warnings.push(format!("{left_out} points of the warm start break the bounds or linear constraints, or have values that their variables cannot take, and were left out."));
        }
        Ok(())
    }

    fn accept(&mut self, slot: usize, evaluation: Evaluation) {
        self.asked[slot].told = Some(self.minimized(evaluation));
        if self.settings.asynchronous || self.asked.iter().all(|asked| asked.told.is_some()) {
            self.commit();
            self.rounds += 1;
            self.advance();
        }
    }

    /// Moves what was told to the history, in the order asked: within a round, the order told must
    /// not matter.
    fn commit(&mut self) {
        let Ledger { archive, wanted, .. } = &mut *self.ledger;
        if self.is_in_step {
            archive.forget_gradients();
        }
        let mut slot = 0;
        self.asked.retain_mut(|asked| {
            let Some(evaluation) = asked.told.take() else {
                slot += 1;
                return true;
            };
            archive.record(wanted.point(slot), evaluation);
            wanted.finish(slot, archive.streak() > 0);
            false
        });
    }

    /// Advances the run until it wants points, and hands out those that the limits allow.
    fn advance(&mut self) {
        self.resume();
        if let Some(best) = self.ledger.archive.best().filter(|_| self.settings.maximize) {
            vector::assign(&mut self.best_outputs, best.outputs);
            self.best_outputs[0] = -best.fun;
        }
        match self.limit_reached() {
            _ if matches!(self.state, State::Ended(_)) => {}
            Some(_) if self.awaits_any() => {}
            Some(status) => self.end(status),
            None => {
                let count =
                    self.ledger.wanted.len().min(self.settings.batch).min(self.budget_left());
                let since = self.journal.is_some().then(SystemTime::now);
                self.asked.resize_with(count, || Asked { since, told: None });
            }
        }
    }

    /// The evaluations that the budget allows, those under way included.
    fn budget_left(&self) -> usize {
        self.settings.budget(self.start.len()) - self.ledger.archive.evaluations()
    }

    fn limit_reached(&self) -> Option<Status> {
        let is_late =
            |limit| self.ledger.archive.evaluations() > 0 && self.began.elapsed() >= limit;
        if self.has_reached_target(&self.ledger.archive) {
            Some(Status::Target)
        } else if self.budget_left() == self.asked.len() {
            Some(Status::MaxEvals)
        } else {
            self.settings.max_time.is_some_and(is_late).then_some(Status::MaxTime)
        }
    }

    fn has_reached_target(&self, archive: &Archive) -> bool {
        let best = self.settings.least_target().zip(archive.best_id());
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
            self.state = State::Ended(Box::new(summary));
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
