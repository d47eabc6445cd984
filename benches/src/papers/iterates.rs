//! Finds the iterates of a run among its evaluations.

use std::sync::mpsc::{Sender, channel};

use poised::{Outcome, Recipe};
use poised_policy::Acceptance;
use poised_policy::acceptance::{Needs, Trial};

use crate::Failure;

/// An acceptance rule that also reports the value at each center.
#[derive(Clone)]
struct Watched<A>(A, Sender<f64>);

impl<A: Acceptance> Acceptance for Watched<A> {
    fn accepts(&mut self, trial: &Trial<'_>) -> bool {
        let accepted = self.0.accepts(trial);
        for value in [trial.merit.before].into_iter().chain(accepted.then_some(trial.merit.after)) {
            // The receiver outlives the run.
            let _ = self.1.send(value);
        }
        accepted
    }

    fn needs(&self, ratio: f64) -> Needs {
        self.0.needs(ratio)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

/// The outcome of `run`, and its centers. The recipe must not scale its values, and `acceptance`
/// must be its own. Of points with equal values, the first stands for all.
pub(super) fn watch(
    recipe: Recipe,
    acceptance: impl Acceptance + Clone + Sync + 'static,
    run: impl FnOnce(&Recipe) -> Result<Outcome, poised::Error>,
) -> Result<(Outcome, Vec<Vec<f64>>), Failure> {
    let (sender, values) = channel();
    let outcome = run(&recipe.acceptance(Watched(acceptance, sender)))?;
    let point = |value| outcome.history.iter().find(|r| r.fun == value).map(|r| r.x.to_vec());
    let iterates: Option<Vec<_>> = values.try_iter().map(point).collect();
    let mut iterates = iterates.ok_or("a center's value is not in the history")?;
    iterates.dedup();
    Ok((outcome, iterates))
}
