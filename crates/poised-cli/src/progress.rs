//! Progress on stderr: a bar on a terminal, and otherwise a plain line for each evaluation.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use poised::{Optimizer, Outcome};

use crate::problem::Problem;
use crate::text::excerpt;

pub(crate) struct Progress {
    /// None if the user wants quiet. It hides itself where there is no terminal.
    bar: Option<ProgressBar>,
    objective: String,
}

impl Progress {
    pub(crate) fn new(problem: &Problem, opening: &Outcome, quiet: bool) -> Self {
        let objective = crate::result::objective_name(problem).to_owned();
        if quiet {
            return Self { bar: None, objective };
        }
        if !opening.history.is_empty() {
            crate::note(format_args!(
                "Resuming from the journal's {} evaluations.",
                opening.history.len()
            ));
        }
        let (budget, layout) = match problem.settings.max_evals {
            Some(budget) => (budget, "{elapsed_precise} [{bar:24}] {pos}/{len} {wide_msg}"),
            None => (0, "{elapsed_precise} {spinner} {pos} evaluations {wide_msg}"),
        };
        let style =
            ProgressStyle::with_template(layout).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(budget as u64).with_style(style.progress_chars("=> "));
        bar.set_position(opening.nfev as u64);
        bar.enable_steady_tick(Duration::from_millis(250));
        Self { bar: Some(bar), objective }
    }

    pub(crate) fn show(&self, optimizer: &Optimizer, failure: Option<&str>) {
        let Some(bar) = &self.bar else { return };
        let best = optimizer.best().map_or("finished".to_owned(), |best| {
            let violation = if best.maxcv > 0.0 {
                format!(", violation {:.1e}", best.maxcv)
            } else {
                String::new()
            };
            format!("best {} = {:.6e}{violation}", self.objective, best.fun)
        });
        let count = optimizer.nfev();
        match failure.map(|reason| excerpt(reason, 300)) {
            Some(reason) => {
                bar.suspend(|| crate::note(format_args!("evaluation {count}: failed: {reason}")))
            }
            None if bar.is_hidden() => crate::note(format_args!("evaluation {count}: {best}")),
            None => bar.set_message(best),
        }
        bar.set_position(count as u64);
    }

    pub(crate) fn finish(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
