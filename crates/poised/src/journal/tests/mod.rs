mod changes;
mod damage;
mod ending;
mod resume;

use std::fs;
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use crate::{Error, Evaluation, JournalFault, Outcome, Solver};

/// A journal's place, for as long as a test lasts.
struct Scratch {
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Scratch {
    fn new() -> Self {
        // Thousands of syncs cost nothing in memory.
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        Self { path: folder.path().join("run.jsonl"), _folder: folder }
    }

    fn holding(bytes: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        fs::write(&scratch.path, bytes).unwrap();
        scratch
    }

    fn text(&self) -> String {
        fs::read_to_string(&self.path).unwrap()
    }

    /// The result of minimizing `valley`, and the points at which it was called.
    fn run(&self, solver: Solver<'_>) -> (Outcome, Vec<Vec<f64>>) {
        // With a clock that stands still, equal runs write equal files.
        self.run_with(solver, |x| valley(x).with_times(UNIX_EPOCH, UNIX_EPOCH))
    }

    fn run_with(
        &self,
        solver: Solver<'_>,
        function: fn(&[f64]) -> Evaluation,
    ) -> (Outcome, Vec<Vec<f64>>) {
        let mut calls = Vec::new();
        let outcome = solver.journal(&self.path).minimize(|x| {
            calls.push(x.to_vec());
            function(x)
        });
        (outcome.unwrap(), calls)
    }

    /// Why the file is refused, which must leave it as it was.
    fn refusal(&self, solver: Solver<'_>) -> JournalFault {
        let before = fs::read(&self.path).unwrap();
        let result = solver.journal(&self.path).optimizer();
        assert_eq!(fs::read(&self.path).unwrap(), before);
        match result {
            Err(Error::Journal { fault, .. }) => fault,
            other => panic!("{other:?}"),
        }
    }
}

fn solver(budget: usize) -> Solver<'static> {
    Solver::new([-1.2, 1.0]).max_evals(budget)
}

/// A curved valley that no model fits, so that a run lasts its budget. It fails at the start, with
/// words that JSON must escape.
fn valley(x: &[f64]) -> Evaluation {
    if x == [-1.2, 1.0] {
        return Evaluation::failed("a \"mesh\"\nof 5 µm");
    }
    Evaluation::new(10.0 * (x[1] - x[0] * x[0]).abs().powf(1.5) + (1.0 - x[0]).abs().powf(1.5))
}

/// All of a result but its warnings, in a form in which NaN equals itself.
fn essence(outcome: &Outcome) -> String {
    format!("{:?}", Outcome { warnings: Vec::new(), ..outcome.clone() })
}
