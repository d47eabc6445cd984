//! Resuming from a journal, and keeping it.
//!
//! The run is deterministic and blind to the budget, so a replay only has to answer its points
//! from the stored ones.

use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::time::{Instant, SystemTime};

use super::{Optimizer, State};
use crate::archive::Archive;
use crate::evaluation::seconds;
use crate::evaluator::LEAST_OUTAGE;
use crate::journal::{Header, Labels, Line, Writer};
use crate::problem::Problem;
use crate::{Error, Evaluation, JournalFault, Outcome, Recipe, Record, Settings, Status};

impl Optimizer {
    /// Like [`new`](Self::new), but goes on from where the journal at `path` ends.
    pub(crate) fn journaled(
        problem: Problem,
        mut settings: Settings,
        recipe: Recipe,
        known: Vec<(Vec<f64>, Evaluation)>,
        path: &Path,
        labels: Labels,
    ) -> Result<Self, Error> {
        // The clock must not cut a replay short.
        let max_time = settings.max_time.take();
        let begin = |earlier: &[Line]| {
            let earlier = earlier.iter().map(|line| (line.x.clone(), line.evaluation()));
            let known = known.iter().cloned().chain(earlier).collect();
            Self::new(problem.clone(), settings.clone(), recipe.clone(), known)
        };
        // The arguments are checked before the file is touched.
        let mut run = begin(&[])?;
        let mut warnings = Vec::new();
        let (mut writer, lines) =
            Writer::open(path, &Header::new(&problem, settings.maximize, labels), &mut warnings)
                .map_err(|fault| fault.at(path))?;
        for line in &lines {
            run.admit(&line.evaluation())
                .map_err(|error| JournalFault::damaged(line.number, error).at(path))?;
        }
        let mut lines = without_outages(lines);
        let changes = writer.changes().join(" and other ");
        let mut retraces = |lines: &[Line]| {
            if !changes.is_empty() {
                return Ok((false, false));
            }
            let (earlier, latest) =
                lines.split_at(lines.iter().rposition(|line| line.restart).unwrap_or(0));
            run = begin(earlier)?;
            let is_retraced = run.replay(latest)?;
            Ok::<_, Error>((is_retraced, run.status() == Status::Outage))
        };
        let (mut is_retraced, is_outage) =
            if lines.is_empty() { (true, false) } else { retraces(&lines)? };
        // If the replay left the journal's path, only the trailing failures can show that the
        // earlier run ended in an outage.
        let streak = trailing_failures(&lines);
        if is_outage || (!is_retraced && (LEAST_OUTAGE..lines.len()).contains(&streak)) {
            // If the dropped failures include a line marked `restart`, the replay is not tried
            // again: all lines become a warm start.
            is_retraced = !drop_trailing_failures(&mut lines) && retraces(&lines)?.0;
            writer.retry();
            warnings.push(format!(
                "The journal ends in an outage. Its last {streak} failures are set aside."
            ));
        }
        if !is_retraced {
            run = begin(&lines)?;
            writer.restart();
            let cause = if changes.is_empty() {
                "The run does not retrace the journal: the start, an option, the release or the \
                 processor has changed."
                    .to_owned()
            } else {
                format!("The journal was written with other {changes}.")
            };
            warnings.push(format!(
                "{cause} Its {} evaluations serve as a warm start, and the budget counts from here. \
                 If the function has changed too, use a new journal.",
                lines.len()
            ));
        }
        writer.sync()?;
        run.journal = Some(writer);
        run.asked.iter_mut().for_each(|asked| asked.since = Some(SystemTime::now()));
        run.warnings.extend(warnings);
        (run.settings.max_time, run.began) = (max_time, Instant::now());
        run.close_journal_if_done();
        Ok(run)
    }

    /// Answers from the lines for as long as they serve, and says whether they are of this very
    /// run.
    fn replay(&mut self, lines: &[Line]) -> Result<bool, Error> {
        let bits = |x: &[f64]| x.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
        // With noise, a point may have several evaluations.
        let mut stored: HashMap<_, VecDeque<&Line>> = HashMap::new();
        lines.iter().for_each(|line| stored.entry(bits(&line.x)).or_default().push_back(line));
        loop {
            // An asynchronous run depends on the order of telling, which is that of the lines.
            let known = self.waiting().filter_map(|(_, x)| stored.get(&bits(x))?.front().copied());
            let Some(line) = known.min_by_key(|line| line.number) else { break };
            stored.get_mut(&bits(&line.x)).and_then(VecDeque::pop_front);
            self.tell(&line.x, line.evaluation())?;
        }
        let mut unused: Vec<&Line> = stored.into_values().flatten().collect();
        unused.sort_by_key(|line| line.number);
        let is_beyond_a_limit = |line: &&Line| match &self.state {
            State::Ended(summary) => matches!(
                summary.status,
                Status::MaxEvals | Status::MaxIterations | Status::Target | Status::Converged
            ),
            State::Running(_) => {
                self.ledger.wanted.points().skip(self.asked.len()).any(|x| x == line.x)
            }
        };
        if !unused.iter().all(is_beyond_a_limit) {
            return Ok(false);
        }
        for line in &unused {
            self.admit(&line.evaluation())?;
            self.surplus.push((line.x.clone(), self.minimized(line.evaluation())));
        }
        if !unused.is_empty() {
            self.warnings.push(format!(
                "The journal holds {} evaluations beyond the end of this run. The history has them and the \
                 result may be one of them, but nfev does not count them.",
                unused.len()
            ));
        }
        Ok(true)
    }

    /// Takes checked evaluations, which the journal gets before the run does. They are taken
    /// even if writing fails.
    pub(super) fn take(&mut self, told: &mut [(usize, Evaluation)]) -> Result<(), Error> {
        let lines = self.journal.is_some().then(|| {
            Vec::from_iter(told.iter().map(|(slot, evaluation)| self.line(*slot, evaluation)))
        });
        let written = self.journal.as_mut().zip(lines).map_or(Ok(()), |(journal, lines)| {
            lines.into_iter().for_each(|line| journal.push(line));
            journal.sync()
        });
        for next in 0..told.len() {
            let (slot, evaluation) = std::mem::take(&mut told[next]);
            self.accept(slot, evaluation);
            // Each value leaves the queue at once, and the later points move up.
            for (later, _) in told[next + 1..].iter_mut().filter(|_| self.settings.asynchronous) {
                *later -= usize::from(*later > slot);
            }
        }
        self.close_journal_if_done();
        written
    }

    /// A run that has ended notes how. Once it can be told no more, it lets go of the lock.
    pub(super) fn close_journal_if_done(&mut self) {
        let Some(journal) = self.journal.as_ref().filter(|_| self.is_done()) else { return };
        let (result, archive) = (self.outcome(), &self.ledger.archive);
        let known = result.index.filter(|index| *index < archive.len());
        let is_feasible = known.map_or(result.maxcv == 0.0, |index| archive.is_feasible(index));
        journal.note_ending(result, is_feasible);
        if self.asked.is_empty() {
            self.journal = None;
        }
    }

    fn line(&self, slot: usize, evaluation: &Evaluation) -> Line {
        let mut line = self.bare_line(slot, evaluation);
        let by_default = || Some((seconds(self.asked[slot].since?), seconds(SystemTime::now())));
        (line.began, line.ended) = evaluation.times.or_else(by_default).unzip();
        line.folder.clone_from(&evaluation.folder);
        line
    }

    fn bare_line(&self, slot: usize, evaluation: &Evaluation) -> Line {
        let x = self.ledger.wanted.point(slot);
        let (None, Some(layout)) = (evaluation.failure(), self.ledger.archive.layout()) else {
            return Line::failed(x, evaluation.failure().unwrap_or_default());
        };
        let outputs: &Vec<f64> = &evaluation.outputs().collect();
        let (fun, maxcv) = (layout.objective(outputs), layout.violation(outputs));
        let record = Record { x, fun, maxcv, outputs, failure: None };
        let archive = &self.ledger.archive;
        let feasible = archive.would_be_feasible(archive.len() + slot, outputs);
        Line::new(record, feasible, evaluation)
    }

    /// The result, with the journal's surplus in its history but not in its counts.
    pub(super) fn conclude(&self, mut archive: Archive) -> Outcome {
        self.surplus.iter().for_each(|(x, evaluation)| archive.record(x, evaluation.clone()));
        let counted = archive.len() - self.surplus.len();
        let mut outcome = self.report(archive);
        outcome.nfev -= self.surplus.len();
        outcome.nfail -=
            outcome.history.iter().skip(counted).filter(|record| record.failure.is_some()).count();
        outcome
    }

    fn status(&self) -> Status {
        if let State::Ended(summary) = &self.state { summary.status } else { Status::Running }
    }
}

/// The lines that a replay uses: all but the failures of each outage that a run has resumed from.
fn without_outages(lines: Vec<Line>) -> Vec<Line> {
    let mut kept = Vec::new();
    for mut line in lines {
        if line.retry {
            line.restart |= drop_trailing_failures(&mut kept);
        }
        kept.push(line);
    }
    kept
}

fn trailing_failures(lines: &[Line]) -> usize {
    lines.iter().rev().take_while(|line| line.has_failed()).count()
}

/// Drops the failures at the end, and says whether one of them was marked `restart`.
fn drop_trailing_failures(lines: &mut Vec<Line>) -> bool {
    lines.split_off(lines.len() - trailing_failures(lines)).iter().any(|line| line.restart)
}
