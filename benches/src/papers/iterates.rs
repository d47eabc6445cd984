//! Finds the iterates of a run among its evaluations.

use std::sync::mpsc::{Sender, channel};

use poised::{Outcome, Recipe};
use poised_policy::Reference;

use crate::Failure;

/// A reference that also reports the value at each new center.
#[derive(Clone)]
struct Watched<R>(R, Sender<f64>);

impl<R: Reference> Reference for Watched<R> {
    fn update(&mut self, value: f64, moved: bool) -> f64 {
        if moved {
            // The receiver outlives the run.
            let _ = self.1.send(value);
        }
        self.0.update(value, moved)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

/// The outcome of `run`, and the centers from which it took steps. The recipe must not scale its
/// values, and `reference` must be its own. Of points with equal values, the first stands for all.
pub(super) fn watch(
    recipe: Recipe,
    reference: impl Reference + Clone + Sync + 'static,
    run: impl FnOnce(&Recipe) -> Result<Outcome, poised::Error>,
) -> Result<(Outcome, Vec<Vec<f64>>), Failure> {
    let (sender, values) = channel();
    let outcome = run(&recipe.reference(Watched(reference, sender)))?;
    let point = |value| outcome.history.iter().find(|r| r.fun == value).map(|r| r.x.to_vec());
    let iterates: Option<Vec<_>> = values.try_iter().map(point).collect();
    let mut iterates = iterates.ok_or("a center's value is not in the history")?;
    iterates.dedup();
    Ok((outcome, iterates))
}
