//! From the archive and the run's summary to the result.

use super::{Optimizer, State};
use crate::archive::{Archive, Id};
use crate::run::Summary;
use crate::{Minimum, Outcome, Status};

/// A piece of advice names at most this many variables.
const MOST_NAMED: usize = 5;

impl Optimizer {
    pub(super) fn report(&self, archive: Archive) -> Outcome {
        let running = Summary::running();
        let summary =
            if let State::Ended(summary) = &self.state { summary.as_ref() } else { &running };
        let status = self.final_status(summary, &archive);
        let stands = |id: &Id| status != Status::Target && archive.is_feasible(*id);
        let mut minima = summary.minima.clone();
        let mut index = summary.rated_best.filter(stands).or(archive.best_id());
        // The first minimum is the result. Of two equal values, the examined one stands.
        if let (Status::Converged, Some(index), Some((first, _))) =
            (status, &mut index, minima.first_mut())
        {
            if archive.compare(*first, *index).is_eq() { *index = *first } else { *first = *index }
        }
        let best = index.map(|id| archive.get(id));
        let sign = if self.settings.maximize { -1.0 } else { 1.0 };
        let (components, constraints) = match (best, archive.layout()) {
            (Some(best), Some(layout)) => {
                best.outputs[usize::from(layout.smooth)..].split_at(layout.components)
            }
            _ => Default::default(),
        };
        let start_projected = self.problem.has_moved_to(&self.start);
        let mut message = message(status, &archive, start_projected);
        if self.settings.maximize && status == Status::Unbounded {
            message = message.replacen("fall", "rise", 1);
        }
        summary.remarks.iter().for_each(|remark| message += &format!(" {remark}"));
        if let Some(Err(reason)) = summary.sensitivity.uncertainty {
            message += &format!(" There are no standard errors: {reason}.");
        }
        if status != Status::Running {
            message += &self.advice_on_scales();
        }
        let minimum = |&(id, count): &(Id, usize)| Minimum {
            x: archive.get(id).x.to_vec(),
            fun: sign * archive.get(id).fun,
            count,
        };
        let uncertainty = summary.sensitivity.uncertainty.clone().and_then(Result::ok);
        let (standard_errors, covariance) =
            uncertainty.map(|u| (u.standard_errors, u.covariance)).unzip();
        let mut outcome = Outcome {
            index,
            minima: minima.iter().map(minimum).collect(),
            x: best.map_or(&self.start[..], |best| best.x).to_vec(),
            fun: best.map_or(f64::NAN, |best| sign * best.fun),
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
            multipliers: summary.multipliers.iter().map(|multiplier| sign * multiplier).collect(),
            noise: summary.noise,
            warnings: [
                &self.warnings[..],
                &summary.warnings,
                self.warning_of(&summary.inert).as_slice(),
            ]
            .concat(),
            history: archive.into_history(),
        };
        if self.settings.maximize {
            outcome.history.negate();
        }
        outcome
    }

    fn titles(&self, variables: impl IntoIterator<Item = usize>) -> Vec<String> {
        variables.into_iter().map(|i| self.problem.title(i)).collect()
    }

    fn warning_of(&self, inert: &[usize]) -> Option<String> {
        let (has, it) =
            if inert.len() == 1 { ("has", "its value") } else { ("have", "their values") };
        let names = self.titles(inert.iter().copied()).join(", ");
        (!inert.is_empty()).then(|| {
            format!(
                "{names} {has} no effect near the result, which therefore does not determine {it}."
            )
        })
    }

    fn advice_on_scales(&self) -> String {
        let mut names = self.titles(self.problem.wide_on_a_linear_scale().take(MOST_NAMED + 1));
        if let Some(last) = names.get_mut(MOST_NAMED) {
            *last = "and others".into();
        }
        if names.is_empty() {
            return String::new();
        }
        format!(
            " The bounds of {} span over three decades, so `log_scale` (`log = true` on a named variable) may need fewer evaluations.",
            names.join(", ")
        )
    }

    /// The run judges its center; the status must be true of the result.
    fn final_status(&self, summary: &Summary, archive: &Archive) -> Status {
        let status = summary.status;
        let feasible = archive.best_id().is_some_and(|best| archive.is_feasible(best));
        match status {
            Status::Running | Status::Stopped => status,
            _ if !self.is_done() => Status::Running,
            _ if self.has_reached_target(archive) => Status::Target,
            Status::Converged | Status::Stalled if !feasible => Status::Infeasible,
            // An overdue point may have been told since the end.
            Status::Converged if self.settings.overlaps() && summary.rival(archive).is_some() => {
                Status::Stalled
            }
            Status::AllFailed if archive.best_id().is_some() => Status::Stalled,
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
