//! The evaluations' folders: their numbers, and which of them stay.

use std::collections::VecDeque;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::logbook::Logbook;
use crate::problem::{Keep, Problem};
use crate::simulation::Simulation;

/// With `keep = "best"`, this many of the latest folders stay until the run ends, and as many of
/// those that have been the best. With noise or constraints the result may be any one of them.
const CANDIDATES: usize = 10;

pub(crate) struct Folders<'a> {
    problem: &'a Problem,
    /// What stands before the number in a folder's name.
    prefix: &'static str,
    /// The number of the last evaluation that was started.
    number: usize,
    latest: VecDeque<PathBuf>,
    leaders: VecDeque<PathBuf>,
}

impl<'a> Folders<'a> {
    /// Numbers go on from those of the logbook, and from `used`.
    pub(crate) fn new(problem: &'a Problem, logbook: &Logbook, used: usize) -> Self {
        let number = |folder: &Path| folder.file_name()?.to_str()?.parse().ok();
        let last = logbook.folders().filter_map(number).fold(logbook.len().max(used), usize::max);
        Self {
            problem,
            prefix: "",
            number: last,
            latest: VecDeque::new(),
            leaders: VecDeque::new(),
        }
    }

    /// For `poised check`, which takes no number from a run.
    pub(crate) fn for_checks(problem: &'a Problem) -> Self {
        Self { prefix: "check-", ..Self::new(problem, &Logbook::default(), 0) }
    }

    /// Gives the point the next number whose folder no evaluation has had, and makes that folder.
    pub(crate) fn place(&mut self, x: &[f64]) -> Result<Simulation<'a>, Error> {
        loop {
            self.number += 1;
            let simulation = self.simulation(x, self.number);
            let Some(folder) = &simulation.folder else { return Ok(simulation) };
            let workdir = folder.parent().unwrap_or(folder);
            fs::create_dir_all(workdir).map_err(Error::writing(workdir))?;
            match fs::create_dir(folder) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(Error::writing(folder)(error)),
                Ok(()) => return Ok(simulation),
            }
        }
    }

    /// The point that has been given this number.
    pub(crate) fn simulation(&self, x: &[f64], number: usize) -> Simulation<'a> {
        let workdir = self.problem.program.workdir.as_ref();
        let folder = workdir.map(|workdir| workdir.join(format!("{}{number:05}", self.prefix)));
        Simulation { problem: self.problem, filling: self.problem.filling(x, number), folder }
    }

    /// Takes the folder of an evaluation that has ended, and removes what `keep` has no use for.
    /// `best` is that of the best point so far.
    pub(crate) fn finish(&mut self, folder: &Path, has_failed: bool, best: Option<&Path>) {
        let Keep { all, best: keeps_best, failed } = self.problem.program.keep;
        if all || has_failed && failed {
            return;
        }
        if has_failed || !keeps_best {
            return self.remove(folder);
        }
        self.latest.push_back(folder.to_owned());
        self.lead(best);
        // The best of a round is known only at its end.
        let dropped = [
            (self.latest.len() > CANDIDATES + self.problem.settings.batch)
                .then(|| self.latest.pop_front()),
            (self.leaders.len() > CANDIDATES).then(|| self.leaders.pop_front()),
        ];
        for folder in dropped.into_iter().flatten().flatten() {
            if !self.latest.contains(&folder) && !self.leaders.contains(&folder) {
                self.remove(&folder);
            }
        }
    }

    /// Notes the folder of the best point so far.
    pub(crate) fn lead(&mut self, best: Option<&Path>) {
        let Keep { all, best: keeps_best, .. } = self.problem.program.keep;
        let is_new = |best: &&Path| self.leaders.iter().all(|known| known != best);
        self.leaders.extend(best.filter(|_| keeps_best && !all).filter(is_new).map(Path::to_owned));
    }

    /// Takes the folder of an evaluation that was broken off.
    pub(crate) fn abandon(&self, folder: &Path) {
        if !self.problem.program.keep.all {
            self.remove(folder);
        }
    }

    /// Removes the candidates, but for the result's.
    pub(crate) fn close(self, result: Option<&Path>) {
        let candidates = self.latest.iter().chain(&self.leaders);
        candidates
            .filter(|folder| Some(folder.as_path()) != result)
            .for_each(|folder| self.remove(folder));
    }

    fn remove(&self, folder: &Path) {
        // A journal may name any path, but only the numbered folders of the workdir are ours.
        let is_numbered =
            folder.file_name().and_then(|name| name.to_str()?.parse::<usize>().ok()).is_some();
        if is_numbered
            && folder.parent() == self.problem.program.workdir.as_deref()
            && let Err(error) = fs::remove_dir_all(folder)
            && error.kind() != ErrorKind::NotFound
        {
            crate::note(format_args!("warning: cannot remove {}: {error}", folder.display()));
        }
    }
}
