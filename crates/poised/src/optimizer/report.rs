//! From the archive and the run's last word to the result.

use super::{Optimizer, State};
use crate::archive::{Archive, Id};
use crate::run::Summary;
use crate::{Outcome, Status};

impl Optimizer {
    pub(super) fn report(&self, archive: Archive) -> Outcome {
        let running = Summary::running();
        let summary = if let State::Ended(summary) = &self.state { summary } else { &running };
        let status = self.final_status(summary.status, &archive);
        let stands = |id: &Id| status != Status::Target && archive.is_feasible(*id);
        let best =
            summary.rated_best.filter(stands).or(archive.best_id()).map(|id| archive.get(id));
        let (components, constraints) = match (best, archive.layout()) {
            (Some(best), Some(layout)) => {
                best.outputs[usize::from(layout.smooth)..].split_at(layout.components)
            }
            _ => Default::default(),
        };
        let start_projected = self.start != self.problem.x0;
        let mut message = message(status, &archive, start_projected);
        summary.remarks.iter().for_each(|remark| message += &format!(" {remark}"));
        if let Some(Err(reason)) = summary.sensitivity.uncertainty {
            message += &format!(" There are no standard errors: {reason}.");
        }
        let uncertainty = summary.sensitivity.uncertainty.clone().and_then(Result::ok);
        let (standard_errors, covariance) =
            uncertainty.map(|u| (u.standard_errors, u.covariance)).unzip();
        Outcome {
            x: best.map_or(&self.start[..], |best| best.x).to_vec(),
            fun: best.map_or(f64::NAN, |best| best.fun),
            success: status.is_success(),
            status,
            message,
            nfev: archive.evaluations(),
            nfail: archive.failures(),
            nit: self.ledger.iterations,
            maxcv: best.map_or(f64::NAN, |best| best.maxcv),
            start_projected,
            components: components.to_vec(),
            jacobian: summary.sensitivity.jacobian.clone(),
            standard_errors,
            covariance,
            constraints: constraints.to_vec(),
            multipliers: summary.multipliers.clone(),
            noise: summary.noise,
            warnings: [&self.warnings[..], &summary.warnings].concat(),
            history: archive.into_history(),
        }
    }

    /// The run judges its center; the status must be true of the result.
    fn final_status(&self, status: Status, archive: &Archive) -> Status {
        let feasible = archive.best_id().is_some_and(|best| archive.is_feasible(best));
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
    let (best, last) = (archive.best_id(), archive.history().iter().next_back());
    if status != Status::Infeasible && best.is_some_and(|best| !archive.is_feasible(best)) {
        message += " No point has met the constraints.";
    }
    let is_to_blame = best.is_none() || matches!(status, Status::Outage | Status::Stalled);
    if let Some(cause) = last.and_then(|last| last.failure).filter(|_| is_to_blame) {
        message += &format!(" The last evaluation failed because {}.", cause.trim_end_matches('.'));
    }
    if start_projected {
        message += " The start was projected onto the bounds and linear constraints.";
    }
    message
}
