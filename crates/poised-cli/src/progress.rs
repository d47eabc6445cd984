//! Progress on stderr: a bar on a terminal, and otherwise a plain line for each evaluation.

use std::fmt::Display;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use poised::{Optimizer, Outcome};

use crate::logbook::Logbook;
use crate::problem::Problem;
use crate::text::{counted, duration, excerpt};

pub(crate) struct Progress<'a> {
    /// None if the user wants quiet. It hides itself where there is no terminal.
    bar: Option<ProgressBar>,
    objective: &'a str,
    /// The best point so far, and how many evaluations had been made when it was found.
    gain: (Vec<f64>, usize),
}

impl<'a> Progress<'a> {
    pub(crate) fn new(problem: &'a Problem, opening: &Outcome, quiet: bool) -> Self {
        let since_gain = opening.index.map_or(0, |index| opening.history.len() - 1 - index);
        let gain = (
            opening.index.map(|_| opening.x.clone()).unwrap_or_default(),
            opening.nfev.saturating_sub(since_gain),
        );
        let mut progress = Self { bar: None, objective: problem.goal.name(), gain };
        if quiet {
            return progress;
        }
        if !opening.history.is_empty() {
            let evaluations = counted(opening.history.len(), "evaluation");
            crate::note(format_args!("Resuming from the journal's {evaluations}."));
        }
        let (budget, layout) = match problem.settings.max_evals {
            Some(budget) => (budget, "{elapsed_precise} [{bar:10}] {pos}/{len} {wide_msg}"),
            None => (0, "{elapsed_precise} {spinner} {pos} done, {wide_msg}"),
        };
        let style =
            ProgressStyle::with_template(layout).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(budget as u64).with_style(style.progress_chars("=> "));
        bar.set_position(opening.nfev as u64);
        bar.enable_steady_tick(Duration::from_millis(250));
        progress.bar = Some(bar);
        progress
    }

    pub(crate) fn show(&mut self, optimizer: &Optimizer, logbook: &Logbook, failure: Option<&str>) {
        let Some(bar) = &self.bar else { return };
        let count = optimizer.nfev();
        let mut state = format!("{} each", duration(logbook.seconds_each().unwrap_or_default()));
        if let Some(best) = optimizer.best() {
            if best.x != self.gain.0 {
                self.gain = (best.x.to_vec(), count);
            }
            // A narrow terminal cuts off the end, so the bar leaves out the objective's name.
            let name =
                if bar.is_hidden() { format!("{} = ", self.objective) } else { String::new() };
            let violation = if best.maxcv > 0.0 {
                format!(", violation {:.1e}", best.maxcv)
            } else {
                String::new()
            };
            state = format!(
                "best {name}{:.6e}{violation}, {} since a gain, {state}",
                best.fun,
                count - self.gain.1
            );
        }
        match failure.map(|reason| excerpt(reason, 300)) {
            Some(reason) => self.note(format_args!("evaluation {count}: failed: {reason}")),
            None if bar.is_hidden() => self.note(format_args!("evaluation {count}: {state}")),
            None => {}
        }
        bar.set_message(state);
        bar.set_position(count as u64);
    }

    /// Writes a line above the bar.
    pub(crate) fn note(&self, line: impl Display) {
        match &self.bar {
            Some(bar) => bar.suspend(|| crate::note(line)),
            None => crate::note(line),
        }
    }

    pub(crate) fn finish(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
