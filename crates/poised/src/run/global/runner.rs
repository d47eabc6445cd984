//! One descent of a global search, which can be paused between any two evaluations.

use crate::archive::{Id, Rank};
use crate::domain::Domain;
use crate::evaluator::{Coroutine, Evaluator, Owner, Request, Standing};
use crate::run::Summary;
use crate::run::descent::Descent;
use crate::run::launch::Launcher;

pub(super) struct Runner {
    descent: Coroutine<(Summary, Id)>,
    pub(super) standing: Standing,
    /// The rank of its center after each of its samples, since it was last set going.
    trace: Vec<Rank>,
    /// The points that it wanted when it was paused.
    held: Vec<(Vec<f64>, Request)>,
    pub(super) resumptions: usize,
    /// Whether it goes on to its minimum, however poor that is.
    pub(super) is_finishing: bool,
}

impl Runner {
    pub(super) fn new(launcher: Launcher, whole: Domain, owner: Owner, from: Id) -> Self {
        let settings = launcher.settings().clone();
        let descent = Descent::new(launcher, whole.clone());
        let descent = Evaluator::spawn(whole, &settings, owner, move |mut evaluator| async move {
            let summary = descent.run(Some(from), &mut evaluator).await;
            let result = summary.result(&evaluator).unwrap_or(from);
            (evaluator, (summary, result))
        });
        let (trace, held, resumptions, is_finishing) = Default::default();
        Self {
            descent,
            standing: Standing { center: from, best: from, samples: 0 },
            trace,
            held,
            resumptions,
            is_finishing,
        }
    }

    /// Lets it read what has been told and want more, or end with its result.
    pub(super) fn advance(
        &mut self,
        allowance: usize,
        evaluator: &mut Evaluator,
    ) -> Option<(Summary, Id)> {
        evaluator.restore(std::mem::take(&mut self.held));
        let standing = match evaluator.lend(&mut self.descent, allowance) {
            Ok(ending) => return Some(ending),
            Err(standing) => standing?,
        };
        let rank = evaluator.archive().rank_of(standing.center);
        self.trace.extend((self.standing.samples..standing.samples).map(|_| rank));
        self.standing = standing;
        None
    }

    /// Takes back what it has wanted beyond the first `queued` points.
    pub(super) fn pause(&mut self, queued: usize, evaluator: &mut Evaluator) {
        self.held = evaluator.withdraw(queued);
        self.trace.clear();
    }

    /// Its center's rank this many samples ago, and now.
    pub(super) fn progress(&self, window: usize) -> Option<(Rank, Rank)> {
        Some((self.trace[self.trace.len().checked_sub(window + 1)?], *self.trace.last()?))
    }

    pub(super) fn age(&self) -> usize {
        self.trace.len()
    }
}
