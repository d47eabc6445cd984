//! From the archive and the run's last word to the result.

use super::{Optimizer, State};
use crate::archive::Archive;
use crate::run::Summary;
use crate::{Outcome, Record, Status};

impl Optimizer {
    pub(super) fn report(&self, archive: Archive) -> Outcome {
        let running = Summary::running();
        let summary = if let State::Ended(summary) = &self.state { summary } else { &running };
        let rated_best = summary.rated_best.map(|entry| archive.get(entry));
        let status = self.final_status(summary.status, &archive);
        let stands = |record: &Record<'_>| status != Status::Target && archive.is_feasible(*record);
        let best = rated_best.filter(stands).or(archive.best());
        let (components, constraints) = match (best, archive.layout()) {
            (Some(best), Some(layout)) => {
                best.outputs[usize::from(layout.smooth)..].split_at(layout.components)
            }
            _ => Default::default(),
        };
        let start_projected = self.start != self.problem.x0;
        let mut message = message(status, &archive, start_projected);
        let standard_errors = summary.sensitivity.standard_errors.clone();
        if let Some(Err(reason)) = standard_errors {
            message += &format!(" There are no standard errors: {reason}.");
        }
        Outcome {
            x: best.map_or(&self.start[..], |best| best.x).to_vec(),
            fun: best.map_or(f64::NAN, |best| best.fun),
            success: status.is_success(),
            status,
            message,
            nfev: archive.evaluations(),
            nfail: archive
                .history()
                .iter()
                .skip(archive.known())
                .filter(|record| record.failure.is_some())
                .count(),
            nit: self.ledger.iterations,
            maxcv: best.map_or(f64::NAN, |best| best.maxcv),
            start_projected,
            components: components.to_vec(),
            jacobian: summary.sensitivity.jacobian.clone(),
            standard_errors: standard_errors.and_then(Result::ok),
            constraints: constraints.to_vec(),
            multipliers: summary.multipliers.clone(),
            noise: summary.noise,
            warnings: self.warnings.clone(),
            history: archive.into_history(),
        }
    }

    /// The run judges its center; the status must be true of the result.
    fn final_status(&self, status: Status, archive: &Archive) -> Status {
        let feasible = archive.best().is_some_and(|best| archive.is_feasible(best));
        match status {
            Status::Running | Status::Stopped => status,
            _ if self.has_reached_target(archive) => Status::Target,
            Status::Converged | Status::Stalled if !feasible => Status::Infeasible,
            Status::Infeasible if feasible => Status::Stalled,
            _ => status,
        }
    }
}

fn message(status: Status, archive: &Archive, start_projected: bool) -> String {
    let mut message = status.explanation().to_owned();
    match (archive.best(), archive.history().iter().next_back().and_then(|last| last.failure)) {
        (Some(best), _) if status != Status::Infeasible && !archive.is_feasible(best) => {
            message += " No point has met the constraints.";
        }
        (None, Some(cause)) => {
            message +=
                &format!(" The last evaluation failed because {}.", cause.trim_end_matches('.'))
        }
        _ => {}
    }
    if start_projected {
        message += " The start was projected onto the bounds and linear constraints.";
    }
    message
}
