//! Driving a run by ask and tell, as unreliable workers would.

use poised::{Error, Evaluation, Optimizer, Outcome, Status};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::case::{Case, Random};

/// What the workers do. They always answer in a random order.
#[derive(Clone, Debug)]
pub struct Workers {
    /// In an asynchronous run, one point is never answered once this many have been.
    pub silent_after: usize,
    /// The chance that the process is killed after any one answer, and goes on from its journal.
    pub kills: f64,
}

/// `start` makes the optimizer, with its journal in this file if one is given.
pub fn drive(
    case: &Case,
    workers: &Workers,
    start: impl Fn(Option<&std::path::Path>) -> Result<Optimizer, Error>,
    mut evaluate: impl FnMut(&[f64]) -> Evaluation,
) -> Result<Outcome, Error> {
    let random = &mut Random::seed_from_u64(case.settings.seed);
    let folder = (workers.kills > 0.0).then(|| tempfile::tempdir().unwrap());
    let journal = folder.as_ref().map(|folder| folder.path().join("journal"));
    let (mut optimizer, mut silent) = (start(journal.as_deref())?, None);
    while !optimizer.is_done() {
        let mut points = optimizer.ask();
        assert!((1..=case.settings.batch).contains(&points.len()), "{} points", points.len());
        if case.settings.asynchronous {
            if optimizer.nfev() == workers.silent_after && points.len() > 1 {
                silent = points.last().cloned();
            }
            points.retain(|point| Some(point) != silent.as_ref());
            points.shuffle(random);
            points.truncate(1);
        }
        if points.is_empty() {
            // Only the silent worker is left, and its owner gives up.
            optimizer.stop();
        }
        let mut answers = Vec::from_iter(points.into_iter().map(|x| (evaluate(&x), x)));
        answers.shuffle(random);
        for (evaluation, x) in answers {
            optimizer.tell(&x, evaluation)?;
            // A run that resumes from an outage makes those evaluations again, as it should.
            if random.random_bool(workers.kills)
                && optimizer.nfev() <= case.black_box.outage
                && optimizer.outcome().status != Status::Outage
            {
                let before = (optimizer.nfev(), optimizer.ask());
                drop(optimizer);
                optimizer = start(journal.as_deref())?;
                assert_eq!(
                    (optimizer.nfev(), optimizer.ask()),
                    before,
                    "the journal's run differs"
                );
            }
        }
    }
    Ok(optimizer.into_outcome())
}
