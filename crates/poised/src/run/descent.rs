//! A *descent* goes from one point down to a local minimum, over every kind of variable.
//!
//! The scout descends while the grids are coarse beside its region. A local search goes on with the
//! variables whose grids are still fine, and each is fixed once the radius nears its grid step. At
//! last the neighbours on the grids are tried.

use super::Summary;
use super::launch::{Launcher, Relaunch};
use super::local::Local;
use super::survey;
use crate::Status;
use crate::archive::Id;
use crate::domain::{Domain, Scaling};
use crate::evaluator::{Evaluator, Sample};
use crate::search::{Phase, Scout, Settled};

/// A local search treats a gridded variable as real while its radius is at least this many grid
/// steps.
const STEPS_IN_A_RADIUS: f64 = 2.0;
/// When a search stops at the coarsest grid, every variable whose grid step is at least this share
/// of that grid's is fixed.
const LIKE_GRAIN: f64 = 0.3;

/// The scout begins at the radius `SCOUTS_FIRST` and ends below `SCOUTS_LAST`, in widths of the
/// box. From there on, a local search does better with the variables that are still free.
const SCOUTS_FIRST: f64 = 0.25;
const SCOUTS_LAST: f64 = 0.015;
/// Whatever follows the scout, or a move to a neighbour, begins at this radius.
const AFTER_SCOUT: f64 = 2.0 * SCOUTS_LAST;

/// A variable that is rounded to printed digits need not be fixed if its last digit is below this
/// share of its scale. The examination does not resolve so fine a grid, so its verdict stands. It
/// also stands where the values are noisy.
const FINE_FORMAT: f64 = 1e-5;

pub(super) struct Descent {
    launcher: Launcher,
    /// Every variable, scaled by its range.
    whole: Domain,
    summary: Summary,
}

impl Descent {
    pub(super) fn new(launcher: Launcher, whole: Domain) -> Self {
        Self { launcher, whole, summary: Summary::running() }
    }

    /// Descends from an evaluation, or else from the start.
    pub(super) async fn run(mut self, from: Option<Id>, evaluator: &mut Evaluator) -> Summary {
        let ending = self.descend(from, evaluator).await;
        let status = self.summary.status_of(ending, evaluator).await;
        if status != Status::Converged {
            self.summary.minima.clear();
        }
        Summary { status, ..self.summary }
    }

    async fn descend(&mut self, from: Option<Id>, evaluator: &mut Evaluator) -> Phase<Status> {
        let mut radius = self.launcher.settings().initial_radius.unwrap_or(SCOUTS_FIRST);
        let mut id = match from {
            Some(id) => id,
            None => survey::first_success(self.launcher.settings(), radius, evaluator).await?,
        };
        let mut is_near = false;
        loop {
            evaluator.enter(self.whole.clone(), id);
            let grain = self.whole.largest_grain(&evaluator.recall(id).point);
            let needs_scout = STEPS_IN_A_RADIUS * grain > SCOUTS_LAST || self.has_categories();
            if needs_scout {
                let (seed, is_noisy) = (self.launcher.next_seed(), self.launcher.settings().noisy);
                let mut scout = Scout::new(id, radius, seed, is_noisy, evaluator);
                while scout.radius() >= SCOUTS_LAST {
                    if self.launcher.has_run_out(evaluator) {
                        return Ok(Status::MaxIterations);
                    }
                    scout.iterate(evaluator).await?;
                }
                (id, is_near) = (scout.center(), true);
            }
            let status;
            (id, status) = self.refine(id, is_near.then_some(AFTER_SCOUT), evaluator).await?;
            if !matches!(status, Status::Converged | Status::Stalled | Status::Infeasible) {
                return Ok(status);
            }
            let Some(better) = self.better_neighbour(id, evaluator).await? else {
                self.summary.minima = vec![(id, 1)];
                let is_feasible = evaluator.archive().is_proven(id);
                return Ok(if status == Status::Converged && !is_feasible {
                    Status::Infeasible
                } else {
                    status
                });
            };
            (id, radius, is_near) = (better, AFTER_SCOUT, true);
        }
    }

    fn has_categories(&self) -> bool {
        self.whole.gridded_axes().any(|axis| self.whole.grid(axis).is_unordered())
    }

    /// Runs local searches on the variables whose grids are fine enough, and fixes more of them
    /// after each. The first begins at `radius`, if that is given.
    async fn refine(
        &mut self,
        mut id: Id,
        mut radius: Option<f64>,
        evaluator: &mut Evaluator,
    ) -> Phase<(Id, Status)> {
        let y = evaluator.recall(id).point;
        let is_coarse = |axis: &usize| {
            self.whole.grid(*axis).is_unordered()
                || radius.is_some_and(|radius| {
                    STEPS_IN_A_RADIUS * self.whole.grain(*axis, y[*axis]) > radius
                })
        };
        let mut fixed = variables_of(&self.whole, self.whole.gridded_axes().filter(is_coarse));
        let (mut status, mut slopes) = (Status::Converged, None);
        self.summary = Summary::running();
        let is_by_width = evaluator.is_shared() || radius.is_some();
        let mut scaling = if is_by_width { Scaling::Width } else { self.launcher.scaling() };
        radius = radius.or(self.launcher.first_radius());
        loop {
            let (launcher, domain) = self
                .launcher
                .at(evaluator.archive().get(id).x, &fixed, scaling)
                .ok_or(Settled::NoStep)?;
            if domain.dimension() == 0 {
                break;
            }
            evaluator.enter(domain, id);
            let opening = radius.map(|radius| Relaunch::at(id, radius));
            self.summary = Local::new(launcher).run(opening, evaluator).await;
            (id, status) = (self.summary.result(evaluator).unwrap_or(id), self.summary.status);

            // A range of many decades is too wide a scale for a result near its lower end, so a new
            // search takes its scales from that result.
            if scaling == Scaling::Width
                && self.launcher.is_in_low_decades(evaluator.archive().get(id).x)
                && status == Status::Converged
            {
                (scaling, radius) = (Scaling::Start, None);
                continue;
            }

            let (domain, y) = (evaluator.domain(), evaluator.recall(id).point);
            // The slopes of the first search cover every variable that the user thinks of as real.
            if slopes.is_none()
                && domain.gridded_axes().all(|axis| !domain.grid(axis).is_discrete())
            {
                slopes = Some(self.summary.sensitivity.clone());
            }
            let largest = domain.largest_grain(&y);
            let is_fine = largest <= self.launcher.final_radius()
                || (status == Status::Converged
                    && (largest <= FINE_FORMAT || self.summary.noise.is_some()));
            let is_reached = |axis: &usize| match domain.grain(*axis, y[*axis]) {
                _ if is_fine => domain.grid(*axis).is_discrete(),
                grain => grain >= LIKE_GRAIN * largest,
            };
            let reached = variables_of(domain, domain.gridded_axes().filter(is_reached));
            if reached.is_empty()
                || !matches!(status, Status::Converged | Status::Stalled | Status::Infeasible)
            {
                break;
            }
            fixed.extend(reached);
            (radius, status) = (Some(STEPS_IN_A_RADIUS * largest), Status::Converged);
            self.summary.remarks.clear();
        }
        self.summary.sensitivity = slopes.unwrap_or(std::mem::take(&mut self.summary.sensitivity));
        self.summary.fixed = fixed;
        Ok((id, status))
    }

    /// Tries each point that differs from an evaluation by one step of a fixed variable.
    async fn better_neighbour(&mut self, id: Id, evaluator: &mut Evaluator) -> Phase<Option<Id>> {
        let fixed = &self.summary.fixed;
        if fixed.is_empty() {
            return Ok(None);
        }
        let x = evaluator.archive().get(id).x;
        let (_, domain) = self.launcher.at(x, &[], Scaling::Width).ok_or(Settled::NoStep)?;
        let mut neighbours = Vec::new();
        for axis in domain
            .gridded_axes()
            .filter(|axis| domain.variable_of(*axis).is_some_and(|i| fixed.contains(&i)))
        {
            for entry in domain.neighbours(axis, 0.0) {
                let mut point = vec![0.0; domain.dimension()];
                point[axis] = entry;
                neighbours.push(Sample::at(point));
            }
        }
        evaluator.enter(domain, id);
        for round in neighbours.chunks_mut(self.launcher.settings().batch) {
            evaluator.evaluate(round).await?;
            let (archive, best) = (evaluator.archive(), evaluator.best().unwrap_or(id));
            let (new, old) = (archive.rank_of(best), archive.rank_of(id));
            let luck = if self.summary.is_random { self.summary.margin } else { 0.0 };
            if (new.0, new.1) < (old.0, old.1 - luck) {
                return Ok(Some(best));
            }
        }
        // A failed neighbour counts as worse only if the black box still works.
        if !neighbours.iter().all(Sample::is_ok) {
            evaluator.rule_out_outage().await?;
            if evaluator.archive().streak() > 0 && !neighbours.iter().any(Sample::is_ok) {
                return Err(Settled::Blocked.into());
            }
        }
        Ok(None)
    }
}

fn variables_of(domain: &Domain, axes: impl Iterator<Item = usize>) -> Vec<usize> {
    axes.filter_map(|axis| domain.variable_of(axis)).collect()
}
