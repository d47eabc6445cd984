//! The loops that call a user's function for an [`Optimizer`].

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;

use poised_linalg::vector;
use poised_subproblem::Outer;
use rayon::prelude::*;

use crate::evaluation::evaluation_of;
use crate::solver::{Callback, ConstraintFn};
use crate::{Error, Evaluation, Objective, Optimizer, Outcome, Response, Solver};

type ConstraintFns<'s, 'a> = &'s [((f64, f64), ConstraintFn<'a>)];

/// Running it.
impl Solver<'_> {
    /// Minimizes `function`, which may return any [`Response`].
    ///
    /// # Errors
    /// Before any evaluation, if an argument makes no sense or the method cannot take the problem.
    /// Later, [`Error::Aborted`] if the function returns an error or changes its number of values.
    pub fn minimize<R: Response>(
        self,
        mut function: impl FnMut(&[f64]) -> R,
    ) -> Result<Outcome, Error> {
        let mut x = Vec::new();
        self.drive(|optimizer, constraint_fns| {
            let round = optimizer.rounds();
            while let Some(point) = optimizer.next_point().filter(|_| optimizer.rounds() == round) {
                vector::assign(&mut x, point);
                optimizer.tell(&x, complete(function(&x), &x, constraint_fns)?)?;
            }
            Ok(())
        })
    }

    /// Minimizes the sum of the squares of the `residuals`. Knowing them takes far fewer
    /// evaluations than knowing their sum.
    ///
    /// # Errors
    /// As [`minimize`](Self::minimize).
    pub fn least_squares<R: Response>(
        self,
        residuals: impl FnMut(&[f64]) -> R,
    ) -> Result<Outcome, Error> {
        self.objective(Objective::LeastSquares).minimize(residuals)
    }

    /// Minimizes `outer` of the `components`, plus a smooth term if they come as
    /// `Evaluation::new(smooth).with_components(..)`.
    ///
    /// # Errors
    /// As [`minimize`](Self::minimize).
    pub fn minimize_composite<R: Response>(
        self,
        outer: Outer,
        components: impl FnMut(&[f64]) -> R,
    ) -> Result<Outcome, Error> {
        self.objective(Objective::Composite(outer)).minimize(components)
    }

    /// Like [`minimize`](Self::minimize), but evaluates the points of each [`batch`](Self::batch)
    /// at once, on the current rayon pool. The run is the same as if they were evaluated in turn.
    ///
    /// In an [asynchronous](Self::asynchronous) run, each point has a thread of its own instead,
    /// and the next starts as soon as one has finished.
    ///
    /// # Errors
    /// As [`minimize`](Self::minimize). The other points of the round are finished and kept first.
    pub fn minimize_parallel<R: Response>(
        self,
        function: impl Fn(&[f64]) -> R + Sync,
    ) -> Result<Outcome, Error> {
        if self.settings.overlaps() {
            return self.minimize_asynchronously(&function);
        }
        self.drive(|optimizer, constraint_fns| {
            let points = optimizer.ask();
            // Each value is told as it comes, so that a journal has it at once.
            let optimizer = Mutex::new(optimizer);
            let evaluate = |x: &Vec<f64>| {
                let evaluation = complete(function(x), x, constraint_fns)?;
                optimizer.lock().unwrap_or_else(PoisonError::into_inner).tell(x, evaluation)
            };
            let told: Vec<_> = points.par_iter().with_max_len(1).map(evaluate).collect();
            told.into_iter().collect()
        })
    }

    fn minimize_asynchronously<R: Response>(
        mut self,
        function: &(impl Fn(&[f64]) -> R + Sync),
    ) -> Result<Outcome, Error> {
        let mut optimizer = self.start()?;
        let (constraint_fns, (sender, finished)) = (&self.constraint_fns, mpsc::channel());
        let (mut running, mut cause, mut is_ending) = (Vec::new(), None, false);
        thread::scope(|scope| {
            loop {
                for x in optimizer.ask() {
                    if !is_ending && !running.contains(&x) {
                        running.push(x.clone());
                        let sender = sender.clone();
                        scope.spawn(move || {
                            let evaluate = || complete(function(&x), &x, constraint_fns);
                            let evaluation = panic::catch_unwind(AssertUnwindSafe(evaluate));
                            // The run may have ended, and then nobody wants the value.
                            _ = sender.send((x, evaluation));
                        });
                    }
                }
                let Some(Ok((x, evaluation))) = (!running.is_empty()).then(|| finished.recv())
                else {
                    return;
                };
                running.retain(|other| *other != x);
                let evaluation = evaluation.unwrap_or_else(|payload| panic::resume_unwind(payload));
                let told = evaluation.and_then(|evaluation| optimizer.tell(&x, evaluation));
                cause = cause.take().or(told.err());
                is_ending =
                    is_ending || cause.is_some() || is_stopped(&mut self.callback, &optimizer);
            }
        });
        conclude(optimizer, cause)
    }

    fn drive(
        mut self,
        mut round: impl FnMut(&mut Optimizer, ConstraintFns<'_, '_>) -> Result<(), Error>,
    ) -> Result<Outcome, Error> {
        let mut optimizer = self.start()?;
        while !optimizer.is_done() {
            if let Err(cause) = round(&mut optimizer, &self.constraint_fns) {
                return conclude(optimizer, Some(cause));
            }
            if is_stopped(&mut self.callback, &optimizer) {
                break;
            }
        }
        conclude(optimizer, None)
    }
}

/// Shows the best point to the callback, and says whether it stops the run.
fn is_stopped(callback: &mut Option<Callback<'_>>, optimizer: &Optimizer) -> bool {
    callback
        .as_mut()
        .zip(optimizer.best())
        .is_some_and(|(callback, best)| callback(best).is_break())
}

/// The result, or the error that broke the run off together with the result so far.
fn conclude(mut optimizer: Optimizer, cause: Option<Error>) -> Result<Outcome, Error> {
    optimizer.stop();
    let outcome = optimizer.into_outcome();
    match cause {
        Some(cause) => Err(Error::Aborted { cause: Box::new(cause), outcome: Box::new(outcome) }),
        None => Ok(outcome),
    }
}

/// Adds the values of the separate constraint functions, unless the point has already failed.
fn complete(
    response: impl Response,
    x: &[f64],
    constraint_fns: ConstraintFns<'_, '_>,
) -> Result<Evaluation, Error> {
    let mut evaluation = evaluation_of(response)?;
    for (_, function) in constraint_fns {
        if evaluation.failure().is_some() {
            break;
        }
        let constraint = function(x)?;
        evaluation.push_constraints(&constraint.objective_outputs().collect::<Vec<_>>());
        evaluation.failure = constraint.failure;
    }
    Ok(evaluation)
}
