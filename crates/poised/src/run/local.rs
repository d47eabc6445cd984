//! A local run over real variables: which search comes next, and how it ends.

use super::Summary;
use super::drift::DriftWatch;
use super::examination::{Examination, Findings, Revision, Verdict};
use super::launch::{Launcher, Relaunch};
use super::noise::Noise;
use super::widenings::{self, Widenings};
use crate::Status;
use crate::archive::Id;
use crate::domain::{Domain, Prober};
use crate::evaluator::Evaluator;
use crate::search::{Halt, LocalSearch, Phase, Settled};

/// The run stalls after this many new searches in a row that did not improve on the point that an
/// examination gave them.
const MOST_FRUITLESS: usize = 4;

/// The points that one conclusion examines: the center, then any that turn out to rank above it.
const MOST_EXAMINED: usize = 4;

/// A confirming search (see `second_opinion`) counts as a gain if it lowers the value by this share
/// of the least gain that an examination can resolve.
const SECOND_GAIN: f64 = 0.5;

/// During an examination, spare points lie within this distance, in units of
/// `min(initial radius, 1)`.
const SPARE_REACH: f64 = 0.01;

/// What follows a search.
enum Next {
    End(Status),
    Search(Relaunch),
    /// A new search from this evaluation, in a domain with finer scales.
    Rescale(Id, Box<Domain>),
}

/// Searches from the start, and on from any better point that an examination finds.
pub(super) struct Local {
    launcher: Launcher,
    noise: Noise,
    drift: DriftWatch,
    prober: Prober,
    /// The best evaluation when an examination last called for a new search, and how many searches
    /// in a row have not clearly improved on the point that they were given.
    sent_on_from: Option<Id>,
    fruitless: usize,
    has_stepped_back: bool,
    /// The value at the last point that passed the examination but needed a confirming search.
    confirmed_at: Option<f64>,
    summary: Summary,
}

impl Local {
    pub(super) fn new(launcher: Launcher) -> Self {
        Self {
            noise: Noise::new(launcher.settings()),
            prober: Prober::new(!launcher.settings().seed),
            launcher,
            drift: DriftWatch::default(),
            sent_on_from: None,
            fruitless: 0,
            has_stepped_back: false,
            confirmed_at: None,
            summary: Summary::running(),
        }
    }

    /// Searches from an evaluation, or else from the start.
    pub(super) async fn run(
        mut self,
        from: Option<Relaunch>,
        evaluator: &mut Evaluator,
    ) -> Summary {
        let ending = self.search_on(from, evaluator).await;
        let status = self.summary.status_of(ending, evaluator).await;
        if self.summary.sensitivity.jacobian.is_empty() {
            self.summary.set_slopes(None, evaluator);
        }
        if let Some(level) = self.summary.noise.filter(|_| !self.launcher.is_declared_noisy()) {
            let kind = if self.noise.is_random() { "random noise" } else { "rounding noise" };
            self.summary.remarks.push(format!("The objective has {kind} of about {level:.1e}."));
        }
        Summary { status, ..self.summary }
    }

    async fn search_on(
        &mut self,
        mut later: Option<Relaunch>,
        evaluator: &mut Evaluator,
    ) -> Phase<Status> {
        loop {
            self.noise.begin_search();
            let mut search = self.launcher.launch(later, self.noise.regresses(), evaluator).await?;
            let next = self.direct(&mut search, evaluator).await;
            if !matches!(next, Ok(Next::End(Status::Converged))) {
                self.summary.describe(&mut search, &self.noise, evaluator);
            }
            match next? {
                Next::Search(relaunch) => later = Some(relaunch),
                Next::Rescale(from, domain) => {
                    evaluator.set_domain(*domain);
                    later = Some(Relaunch { from, revision: Revision::in_new_scales() });
                }
                Next::End(status) => return Ok(status),
            }
        }
    }

    /// Runs one search until it has ended the run, or another must take over.
    async fn direct(&mut self, search: &mut LocalSearch, evaluator: &mut Evaluator) -> Phase<Next> {
        let mut widenings = Widenings::default();
        self.warn_if_unable_to_regress(search);
        loop {
            if self.launcher.has_run_out(evaluator) {
                return Ok(Next::End(Status::MaxIterations));
            }
            let reason = match search.iterate(evaluator).await {
                Ok(()) => match self.watch(search, evaluator).await? {
                    Some(next) => return Ok(next),
                    None => continue,
                },
                Err(Halt::Settled(reason)) if reason != Settled::Unbounded => reason,
                Err(halt) => return Err(halt),
            };
            let is_sound = !matches!(reason, Settled::Blocked | Settled::NoStep);
            if let Some(radius) = widenings.next_radius(search, reason).filter(|_| is_sound) {
                search.widen(radius, evaluator)?;
                continue;
            }
            if is_sound {
                search.take_last_steps(evaluator).await?;
            }
            if is_sound && !evaluator.is_feasible(search.center()) && search.escalate_penalty() {
                search.widen(search.region().initial_radius(), evaluator)?;
            } else {
                return self.conclude(search, evaluator).await;
            }
        }
    }

    fn warn_if_unable_to_regress(&mut self, search: &mut LocalSearch) {
        const WARNING: &str = "The values are noisy, but this method's model cannot smooth them. The \
            result is the lowest value seen, which may be a lucky one.";
        let is_unable = self.noise.regresses()
            && search.refresh()
            && search.surrogate().model().noise_floor().is_none();
        if is_unable && !self.summary.warnings.iter().any(|warning| warning == WARNING) {
            self.summary.warnings.push(WARNING.into());
        }
    }

    /// Checks between iterations whether newly found noise, or a drift of the scales or units,
    /// calls for a new search.
    async fn watch(
        &mut self,
        search: &mut LocalSearch,
        evaluator: &mut Evaluator,
    ) -> Phase<Option<Next>> {
        self.noise.watch(search, evaluator, &mut self.prober).await?;
        // A target is reached only by a point whose feasibility is more than a guess.
        let (archive, target) = (evaluator.archive(), self.launcher.settings().least_target());
        let is_unproven = |id: &Id| archive.is_feasible(*id) && !archive.is_proven(*id);
        let reaches = |id: &Id| target.is_some_and(|target| archive.get(*id).fun <= target);
        if let Some(id) = target.and_then(|_| evaluator.best()).filter(reaches).filter(is_unproven)
        {
            let examination =
                Examination::new(id, search, &mut self.noise, evaluator, &mut self.prober)?;
            examination.judge_feasibility().await?;
        }
        let revision = if self.noise.regresses() && !search.surrogate().is_noisy() {
            Some(Revision::unscaled(widenings::above_floor(search.region())))
        } else if self.launcher.normalizes() && !self.noise.regresses() {
            self.drift.look(search, evaluator)
        } else {
            None
        };
        let Some(revision) = revision else { return Ok(None) };
        Ok(evaluator
            .identify(search.center())
            .map(|from| Next::Search(Relaunch { from, revision })))
    }

    /// Examines a settled search's center, and then the result if that is another point.
    async fn conclude(
        &mut self,
        search: &mut LocalSearch,
        evaluator: &mut Evaluator,
    ) -> Phase<Next> {
        evaluator.place_spares_within(SPARE_REACH * search.region().least_size());
        search.refresh();
        let mut id = evaluator.identify(search.center()).ok_or(Settled::NoStep)?;
        let before = evaluator.best().unwrap_or(id);
        if search.surrogate().model().needs_gradient() {
            // Only the best evaluation keeps its gradient.
            id = before;
        }
        for _ in 0..MOST_EXAMINED {
            let examination =
                Examination::new(id, search, &mut self.noise, evaluator, &mut self.prober)?;
            let (verdict, findings) = examination.run().await?;
            if self.noise.regresses() && !search.surrogate().is_noisy() {
                return Ok(Next::Search(Relaunch::at(id, search.region().initial_radius())));
            }
            self.summary.describe(search, &self.noise, evaluator);
            let result = self.summary.result(evaluator).unwrap_or(id);
            if matches!(verdict, Verdict::Confirmed | Verdict::Infeasible)
                && let Some(next) = self.check_scales(id, &findings, evaluator)
            {
                return Ok(next);
            }
            match verdict {
                Verdict::WrongGradient => {
                    return Ok(self.after_wrong_gradient(id, search, evaluator));
                }
                Verdict::Bettered(from, revision) => {
                    self.noise.note_early_stop(search.center(), evaluator);
                    if self.is_progressing(before, from, &findings, evaluator) {
                        return Ok(Next::Search(Relaunch { from, revision }));
                    }
                    if result == id || evaluator.archive().is_feasible(from) {
                        return Ok(self
                            .stall("Better points are near, but the search cannot follow them."));
                    }
                }
                Verdict::Confirmed if stands_for(id, result, &findings, &self.noise, evaluator) => {
                    if let Some(revision) = self.second_opinion(id, &findings, evaluator) {
                        return Ok(Next::Search(Relaunch { from: id, revision }));
                    }
                    if findings.is_level_on_bound
                        && !std::mem::replace(&mut self.has_stepped_back, true)
                        && let Some(relaunch) = Relaunch::half_way_back(id, evaluator).await?
                    {
                        return Ok(Next::Search(relaunch));
                    }
                    self.summary.adopt(&findings, evaluator);
                    self.summary.minima = vec![(result, 1)];
                    self.summary.margin = margin(&findings, &self.noise, evaluator);
                    return Ok(Next::End(Status::Converged));
                }
                _ if result == id && !evaluator.archive().is_feasible(id) => {
                    return Ok(Next::End(Status::Infeasible));
                }
                _ => {}
            }
            id = result;
        }
        if !evaluator.archive().is_feasible(id) {
            return Ok(Next::End(Status::Infeasible));
        }
        Ok(self.stall("It settled away from the best feasible point."))
    }

    /// What an examination tolerates, in the violation and in the value, is in proportion to the
    /// scales. If they dwarf the point, it stands only where neither tolerance matters.
    fn check_scales(&mut self, id: Id, findings: &Findings, evaluator: &Evaluator) -> Option<Next> {
        let (record, scales) = (evaluator.archive().get(id), evaluator.dwarfed(id));
        if scales.is_empty() || (record.maxcv == 0.0 && !findings.is_coarse) {
            return None;
        }
        Some(match evaluator.domain().with_scales(record.x, &scales) {
            Some(domain) => Next::Rescale(id, Box::new(domain)),
            None => self.stall("The result is tiny beside the start; start again from it."),
        })
    }

    /// Random noise, or rounding in a narrow valley, can hide a gentle slope from any one model. So
    /// a new search, in scales that the examination has measured, must gain nothing before the
    /// point counts as confirmed.
    fn second_opinion(
        &mut self,
        id: Id,
        findings: &Findings,
        evaluator: &Evaluator,
    ) -> Option<Revision> {
        let (revision, unit) = (findings.revision.clone()?, evaluator.units().of_objective());
        let value = evaluator.archive().get(id).fun;
        let has_gained = |old: f64| value < old - SECOND_GAIN * findings.least_gain * unit;
        self.confirmed_at.replace(value).is_none_or(has_gained).then_some(revision)
    }

    /// Whether the searches still gain by themselves. `reached` was the best when the last one
    /// settled, and the next would begin at `from`.
    fn is_progressing(
        &mut self,
        reached: Id,
        from: Id,
        findings: &Findings,
        evaluator: &Evaluator,
    ) -> bool {
        let archive = evaluator.archive();
        let has_gained = self.sent_on_from.is_none_or(|old| {
            let (new, old) = (archive.get(reached), archive.get(old));
            let least = findings.least_gain * evaluator.units().of_objective();
            if archive.is_feasible(reached) {
                new.fun < old.fun - least
            } else {
                new.maxcv < 0.5 * old.maxcv
            }
        });
        self.fruitless = if has_gained { 0 } else { self.fruitless + 1 };
        self.sent_on_from = evaluator.best().or(Some(from));
        self.fruitless < MOST_FRUITLESS
    }

    fn after_wrong_gradient(
        &mut self,
        id: Id,
        search: &LocalSearch,
        evaluator: &Evaluator,
    ) -> Next {
        const MISMATCH: &str = "The gradient does not match the function's values";
        if !self.launcher.drop_gradient(evaluator.domain()) {
            return self.stall(&format!("{MISMATCH}."));
        }
        self.summary.warnings.push(format!("{MISMATCH}, so the run went on without it."));
        Next::Search(Relaunch::at(id, search.region().initial_radius()))
    }

    fn stall(&mut self, reason: &str) -> Next {
        self.summary.remarks.push(reason.into());
        Next::End(Status::Stalled)
    }
}

/// Whether the result shares the verdict on an examined point: it is surely feasible, and its value
/// differs by less than the examination could resolve.
fn stands_for(
    examined: Id,
    result: Id,
    findings: &Findings,
    noise: &Noise,
    evaluator: &Evaluator,
) -> bool {
    let archive = evaluator.archive();
    let difference = (archive.get(result).fun - archive.get(examined).fun).abs();
    archive.is_proven(result) && difference <= margin(findings, noise, evaluator)
}

/// The least difference between two values that an examination could resolve, in the user's units.
fn margin(findings: &Findings, noise: &Noise, evaluator: &Evaluator) -> f64 {
    // Each of the two values has its own noise.
    let allowed = if noise.is_random() { 2.0 } else { 1.0 } * findings.least_gain;
    allowed * evaluator.units().of_objective()
}
