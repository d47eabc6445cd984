//! When and where each evaluation was made, which the library's history does not say.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use poised::{Evaluation, Journal, Optimizer, Record};

use crate::simulation::Simulation;

/// A point's bits, and the failure there if any. A history is in another order than the journal,
/// and may leave some of it out, so this is what they share.
type Key = (Vec<u64>, Option<String>);

#[derive(Default)]
pub(crate) struct Logbook {
    /// The folders of a point, each with the first of its values to tell noisy repeats apart.
    folders: HashMap<Key, Vec<(Option<f64>, PathBuf)>>,
    len: usize,
    /// How many evaluations have a known duration, and its sum in seconds.
    timed: usize,
    busy: f64,
    /// The seconds in which an evaluation of an earlier run was under way.
    earlier: f64,
    opened: Option<Instant>,
}

/// An evaluation that has ended.
#[derive(Clone)]
pub(crate) struct Told {
    pub(crate) evaluation: Evaluation,
    /// The first of its numbers.
    pub(crate) first_value: Option<f64>,
    pub(crate) began: SystemTime,
    pub(crate) ended: SystemTime,
}

fn key(x: &[f64], failure: Option<&str>) -> Key {
    (x.iter().map(|x| x.to_bits()).collect(), failure.map(str::to_owned))
}

impl Logbook {
    /// `home` is the folder that the journal's folders are relative to.
    pub(crate) fn new(journal: &Journal, home: &Path) -> Self {
        let mut logbook =
            Self { len: journal.history().len(), opened: Some(Instant::now()), ..Self::default() };
        for (index, record) in journal.history().iter().enumerate() {
            if let Some(folder) = journal.folder(index) {
                let entry = (record.outputs.first().copied(), home.join(folder));
                logbook.folders.entry(key(record.x, record.failure)).or_default().push(entry);
            }
        }
        let mut spans: Vec<_> = (0..logbook.len).filter_map(|index| journal.times(index)).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut covered = f64::NEG_INFINITY;
        for (began, ended) in spans {
            logbook.timed += 1;
            logbook.busy += (ended - began).max(0.0);
            logbook.earlier += (ended - began.max(covered)).max(0.0);
            covered = covered.max(ended);
        }
        logbook
    }

    /// Tells the run of an evaluation, with its times and folder.
    pub(crate) fn tell(
        &mut self,
        optimizer: &mut Optimizer,
        x: &[f64],
        Told { evaluation, first_value, began, ended }: Told,
        simulation: &Simulation<'_>,
    ) -> Result<(), poised::Error> {
        let key = key(x, evaluation.failure());
        let mut evaluation = evaluation.with_times(began, ended);
        if let Some(folder) = &simulation.folder {
            let name = folder.strip_prefix(&simulation.problem.program.home).unwrap_or(folder);
            evaluation = evaluation.with_folder(name.to_string_lossy());
        }
        let told = optimizer.tell(x, evaluation);
        // The value has been taken even if the journal could not be written.
        if matches!(told, Ok(()) | Err(poised::Error::Journal { .. })) {
            self.len += 1;
            self.timed += 1;
            self.busy += ended.duration_since(began).unwrap_or_default().as_secs_f64();
            if let Some(folder) = simulation.folder.clone() {
                self.folders.entry(key).or_default().push((first_value, folder));
            }
        }
        told
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.values().flatten().map(|(_, folder)| folder.as_path())
    }

    pub(crate) fn folder(&self, record: Record<'_>) -> Option<&Path> {
        let folders = self.folders.get(&key(record.x, record.failure))?;
        let same = folders.iter().find(|(value, _)| value.as_ref() == record.outputs.first());
        same.or(folders.last()).map(|(_, folder)| folder.as_path())
    }

    /// The mean time of an evaluation, in seconds.
    pub(crate) fn seconds_each(&self) -> Option<f64> {
        (self.timed > 0).then(|| self.busy / self.timed as f64)
    }

    /// The time that this run has taken, with those that it resumes.
    pub(crate) fn seconds(&self) -> f64 {
        self.earlier + self.opened.map_or(Duration::ZERO, |opened| opened.elapsed()).as_secs_f64()
    }
}
