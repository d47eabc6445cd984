//! What a run has to say when it ends.

use poised_linalg::{Matrix, vector};

use super::examination::Findings;
use super::noise::Noise;
use super::sensitivity::{Sensitivity, Slopes};
use crate::Status;
use crate::archive::{Archive, Id};
use crate::evaluator::{Evaluator, Stop};
use crate::search::{Halt, LocalSearch, Phase, Settled};

/// The relative error that is assumed of a model's slopes where the values are smooth. With noise
/// it is taken to be 1.
const MODEL_SLOPE_ERROR: f64 = 5e-6;

/// A model's slopes below this share of the largest are within its error, and are set to zero.
const NO_EFFECT: f64 = 1e-9;

/// A value this many standard deviations above another is clearly worse. The lowest of some
/// hundred samples at one point lies about three below their mean.
const CLEARLY_WORSE: f64 = 6.0;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub(crate) status: Status,
    /// Sentences that follow the status in the message.
    pub(crate) remarks: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The multipliers of the nonlinear constraints, in the user's units.
    pub(crate) multipliers: Vec<f64>,
    /// The result, where the lowest value may not be trusted. With noise it is the evaluation that
    /// the model rates best.
    pub(crate) rated_best: Option<Id>,
    pub(crate) noise: Option<f64>,
    /// Whether that noise is random, so that a lower value may be luck.
    pub(super) is_random: bool,
    pub(crate) sensitivity: Sensitivity,
    /// The distinct minima, best first, each with the number of searches that led to it.
    pub(crate) minima: Vec<(Id, usize)>,
    /// The least difference between two values that the examination could resolve.
    pub(crate) margin: f64,
    /// The variables whose neighbours on their grids have been tried.
    pub(super) fixed: Vec<usize>,
    /// The variables that have no effect near the result.
    pub(crate) inert: Vec<usize>,
}

impl Summary {
    /// That of a run which has not ended.
    pub(crate) fn running() -> Self {
        let (remarks, warnings, multipliers, rated_best, noise, sensitivity) = Default::default();
        Self {
            status: Status::Running,
            minima: Vec::new(),
            is_random: false,
            margin: 0.0,
            fixed: Vec::new(),
            inert: Vec::new(),
            remarks,
            warnings,
            multipliers,
            rated_best,
            noise,
            sensitivity,
        }
    }

    /// The evaluation that would be the result.
    pub(super) fn result(&self, evaluator: &Evaluator) -> Option<Id> {
        self.rated_best.or(evaluator.best())
    }

    /// The status for this ending. A search that cannot go on may have met an outage.
    pub(super) async fn status_of(
        &mut self,
        ending: Phase<Status>,
        evaluator: &mut Evaluator,
    ) -> Status {
        let status = match ending {
            Ok(status) | Err(Halt::Stopped(Stop(status))) => status,
            Err(Halt::Settled(reason)) => self.explain(reason, evaluator),
        };
        if matches!(status, Status::Stalled | Status::Infeasible)
            && let Err(Stop(cause)) = evaluator.rule_out_outage().await
        {
            self.remarks.clear();
            return cause;
        }
        status
    }

    /// The status of a run that no search can take further.
    fn explain(&mut self, reason: Settled, evaluator: &Evaluator) -> Status {
        let remark = match reason {
            _ if evaluator.archive().best().is_none() => return Status::AllFailed,
            Settled::Unbounded => return Status::Unbounded,
            // With every variable fixed, there is nothing to examine.
            _ if evaluator.domain().dimension() == 0 => {
                self.minima = Vec::from_iter(
                    evaluator
                        .best()
                        .filter(|id| evaluator.archive().is_feasible(*id))
                        .map(|id| (id, 1)),
                );
                return Status::Converged;
            }
            Settled::Blocked if evaluator.archive().failures() > 0 => {
                "Evaluations fail all round the best point."
            }
            Settled::Blocked => {
                "No probe beside the best point gives a usable value; check `scale`."
            }
            _ => "No step can be computed from the values.",
        };
        self.remarks.push(remark.into());
        Status::Stalled
    }

    /// The margin by which a value must be lower than the result's to count as better.
    pub(super) fn doubt(&self) -> f64 {
        let luck = self.rated_best.and(self.noise).map_or(0.0, |noise| CLEARLY_WORSE * noise);
        self.margin.max(luck)
    }

    /// An evaluation that is clearly better than the best minimum. Any gain counts if it has other
    /// neighbours than those that were tried, unless it may be luck.
    pub(crate) fn rival(&self, archive: &Archive) -> Option<Id> {
        let (minimum, best) = (archive.get(self.minima.first()?.0), archive.best()?);
        let is_elsewhere = self.fixed.iter().any(|&i| best.x[i] != minimum.x[i]);
        let doubt = if is_elsewhere && !self.is_random { 0.0 } else { self.doubt() };
        archive.best_id().filter(|_| best.fun < minimum.fun - doubt)
    }

    /// Takes what a search's model says of the result.
    pub(super) fn describe(
        &mut self,
        search: &mut LocalSearch,
        noise: &Noise,
        evaluator: &mut Evaluator,
    ) {
        let has_model = search.refresh();
        let modelled = search.surrogate().model().noise().filter(|_| has_model);
        let measured = noise.level(search.center(), evaluator);
        let unit = evaluator.units().of_objective();
        self.noise = modelled.or(measured).map(|level| level * unit);
        self.is_random = noise.is_random();
        let repeats_agree = noise.repeats_agree();
        let level = modelled.map(|level| level.min(measured.unwrap_or(level)) * unit);
        self.rated_best =
            level.filter(|_| !repeats_agree).and_then(|l| rated_best(search, l, evaluator));
        self.set_multipliers(search.multipliers(), evaluator);
        let error = if self.noise.is_some() { 1.0 } else { MODEL_SLOPE_ERROR };
        let wanted =
            self.result(evaluator).filter(|_| has_model && search.merit().layout().outer.is_some());
        let slopes = wanted.and_then(|id| model_slopes(search, id, evaluator));
        self.set_slopes(slopes.map(|rows| Slopes { rows, error }).as_ref(), evaluator);
    }

    /// Takes the more accurate slopes and multipliers of an examination that the result has passed.
    pub(super) fn adopt(&mut self, findings: &Findings, evaluator: &Evaluator) {
        if let Some(slopes) =
            findings.slopes.as_ref().filter(|s| vector::all_finite(s.rows.as_slice()))
        {
            self.set_slopes(Some(slopes), evaluator);
        }
        if let Some(weights) = &findings.multipliers {
            self.set_multipliers(weights, evaluator);
        }
        self.inert.clone_from(&findings.inert);
        if findings.is_on_edge {
            self.remarks
                .push("The result lies on the edge of a region where evaluations fail.".into());
        }
    }

    pub(super) fn set_slopes(&mut self, slopes: Option<&Slopes>, evaluator: &Evaluator) {
        let result = self.result(evaluator).map(|id| evaluator.archive().get(id));
        let layout = evaluator.archive().layout().cloned().unwrap_or_default();
        self.sensitivity = Sensitivity::new(evaluator.domain(), &layout, slopes.zip(result));
    }

    fn set_multipliers(&mut self, weights: &[f64], evaluator: &Evaluator) {
        let (units, first) = (evaluator.units(), evaluator.layout().first_constraint());
        let weights = weights.iter().zip(units.of_outputs()).skip(first);
        self.multipliers =
            weights.map(|(weight, own)| weight * units.of_objective() / own).collect();
    }
}

/// The feasible point of the model's set with the least smoothed objective, among those whose
/// observed value is not clearly worse than the best observed.
fn rated_best(search: &LocalSearch, noise: f64, evaluator: &mut Evaluator) -> Option<Id> {
    let (model, layout) = (search.surrogate().model(), search.merit().layout());
    let (set, least) = (model.points()?, evaluator.archive().get(evaluator.best()?).fun);
    let mut rated = Vec::new();
    for (index, point) in set.points().iter_rows().enumerate() {
        let mut outputs = set.values().row(index).to_vec();
        model.smooth(index, &mut outputs);
        let id = evaluator.find(point).filter(|id| evaluator.archive().is_feasible(*id));
        rated.extend(id.map(|id| (layout.objective(&outputs), id)));
    }
    rated.retain(|(_, id)| evaluator.archive().get(*id).fun <= least + CLEARLY_WORSE * noise);
    rated.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id)
}

/// Each output's gradient at an evaluation's point, by the search's model.
fn model_slopes(search: &LocalSearch, id: Id, evaluator: &Evaluator) -> Option<Matrix> {
    let (model, mut offset) = (search.surrogate().model(), evaluator.recall(id).point);
    vector::add_scaled(&mut offset, -1.0, &search.center().point);
    let (mut step, mut rows) = (vec![0.0; offset.len()], Matrix::default());
    model.metric().to_step(&offset, &mut step);
    model.expansion().quadratics().linearize(&step, &mut offset, &mut rows);
    for (output, unit) in evaluator.units().of_outputs().iter().enumerate() {
        model.metric().normal_for_displacements(rows.row(output), &mut step);
        let least = NO_EFFECT * vector::max_abs(&step);
        let kept = step.iter().map(|slope| if slope.abs() < least { 0.0 } else { slope * unit });
        rows.row_mut(output).iter_mut().zip(kept).for_each(|(entry, slope)| *entry = slope);
    }
    vector::all_finite(rows.as_slice()).then_some(rows)
}
