//! The examination: a test of whether the point at which a search stopped is a local minimizer.
//!
//! A search stops (*settles*) when its radius reaches the final one, which wrong scales, noise and
//! failures can also cause. The examination therefore makes its own evaluations. It takes finite
//! differences along each variable, builds quadratic models from them, and tests the models off the
//! axes. If a point is clearly better, a new search begins there.

mod axis;
mod gradient;
mod kink;
mod local;
mod revision;
mod site;
mod stencil;

use poised_linalg::vector;

use self::local::Local;
pub(super) use self::revision::Revision;
use self::site::Site;
use self::stencil::Stencil;
use super::noise::Noise;
use super::sensitivity::{self, Slopes};
use crate::archive::Id;
use crate::domain::Prober;
use crate::evaluator::{Evaluator, Sample};
use crate::median::lower_median;
use crate::search::{LocalSearch, Phase, Settled, TrustRegion};

/// A gain is worth a new search only above `WORTHWHILE · min(|f|, |f₀ − f|)`.
const WORTHWHILE: f64 = 1e-7;

/// A gain that a move of `FINAL_RADII · max(final radius, FINEST)` would explain is below the
/// requested accuracy.
const FINAL_RADII: f64 = 10.0;
const FINEST: f64 = 1e-9;

/// Where a probe changes the value by this share of itself, a gain between it and the center may
/// still matter.
const COARSE_PROBE: f64 = 1e-2;

/// A point improves on an infeasible one if it removes this fraction of the violation.
const RESTORATION: f64 = 0.01;

/// The largest initial radius of a new search from such a point, so that it does not stray back.
const RESTORING_RADIUS: f64 = 0.15;

/// With a gradient that matches the values, at most this many variables are probed one by one.
const MOST_PROBED_WITH_GRADIENT: usize = 20;

/// The constraints' measured slopes also serve for points within this many probe distances.
const SAME_SLOPES: f64 = 100.0;

/// The most extra rounds of probes for a more accurate Jacobian: second probes, shorter first
/// probes, and their second probes.
const REFINEMENTS: usize = 3;

/// The penalty is at least this times `‖multipliers‖₁`. Any factor above 1 makes it exact.
const EXACT_PENALTY: f64 = 2.0;

/// At a feasible point, the penalty is at most this many times what the slopes call for. A larger
/// one would let a constraint's curvature and rounding hide every gain.
const EXCESS_PENALTY: f64 = 1e3;

/// The reported multipliers are those of a step within this fraction of the reach.
const MULTIPLIER_RADIUS: f64 = 1e-3;

pub(super) enum Verdict {
    /// No better point is near.
    Confirmed,
    /// This evaluation is clearly better.
    Bettered(Id, Revision),
    /// The point is infeasible, and no nearby point has a clearly smaller violation.
    Infeasible,
    /// The user's gradient does not match the values.
    WrongGradient,
}

/// What the examination has learned besides its verdict.
#[derive(Default)]
pub(super) struct Findings {
    /// The least gain that would have counted, in the objective's unit.
    pub(super) least_gain: f64,
    /// Whether a probe changed the merit by more than `COARSE_PROBE · |f|`.
    pub(super) is_coarse: bool,
    pub(super) slopes: Option<Slopes>,
    pub(super) multipliers: Option<Vec<f64>>,
    /// If noise may hide a slope: the scales and the radius for a new search.
    pub(super) revision: Option<Revision>,
    /// The variables that have no effect.
    pub(super) inert: Vec<usize>,
    /// Whether the objective is level along a valley through the point, and the point is on a bound
    /// that the start was not on.
    pub(super) is_level_on_bound: bool,
    /// Whether the last descent step led to a failed evaluation.
    pub(super) is_on_edge: bool,
}

pub(super) struct Examination<'a> {
    site: Site<'a>,
    id: Id,
    noise: &'a mut Noise,
    region: TrustRegion,
    /// None if the user's gradient replaces the probes.
    stencil: Option<Stencil>,
    has_gradient: bool,
    findings: Findings,
}

impl<'a> Examination<'a> {
    /// Prepares to examine an evaluation. If that is the search's center, its model saves probes.
    pub(super) fn new(
        id: Id,
        search: &mut LocalSearch,
        noise: &'a mut Noise,
        evaluator: &'a mut Evaluator,
        prober: &'a mut Prober,
    ) -> Result<Self, Settled> {
        let has_model = search.refresh() && evaluator.identify(search.center()) == Some(id);
        let (model, region) = (search.surrogate().model(), *search.region());
        let center = Some(evaluator.recall(id)).filter(Sample::is_ok).ok_or(Settled::NoStep)?;
        let has_gradient = model.needs_gradient() && !center.gradient.is_empty();
        let is_probed = !has_gradient || center.point.len() <= MOST_PROBED_WITH_GRADIENT;
        noise.read_digits(evaluator);
        let mut site = Site {
            noise: noise.deviations(&center, evaluator),
            center,
            evaluator,
            prober,
            merit: search.merit().clone(),
            batch: search.batch(),
            seen: Vec::new(),
        };
        let plan = || Stencil::plan(&mut site, has_model.then_some(model), &region);
        let stencil = is_probed.then(plan).transpose()?;
        Ok(Self { site, id, noise, region, stencil, has_gradient, findings: Findings::default() })
    }

    /// Measures the constraints' slopes at the point, and judges its feasibility by them.
    pub(super) async fn judge_feasibility(mut self) -> Phase {
        if let Some(mut stencil) = self.stencil.take() {
            stencil.probe(&mut self.site).await?;
            stencil.want_second_opinions(&self.site);
            stencil.probe(&mut self.site).await?;
            self.judge_by_slopes(&stencil);
        }
        Ok(())
    }

    pub(super) async fn run(mut self) -> Phase<(Verdict, Findings)> {
        let verdict = if self.has_gradient && !self.gradient_matches().await? {
            Verdict::WrongGradient
        } else if let Some(mut stencil) = self.stencil.take() {
            self.probe_axes(&mut stencil).await?;
            self.test_models(&stencil).await?
        } else {
            let rises = self.site.seen.iter().map(|sample| self.site.gain(&sample.outputs).abs());
            self.set_least_gain(rises.map(|rise| (rise, gradient::DISTANCE)).collect());
            self.site.follow_best().await?;
            self.bettered(None).unwrap_or(Verdict::Confirmed)
        };
        if self.has_gradient && self.findings.inert.is_empty() {
            let (domain, axes) = (self.site.evaluator.domain(), gradient::inert_axes(&self.site));
            self.findings.inert = axes.into_iter().filter_map(|k| domain.variable_of(k)).collect();
        }
        Ok((verdict, self.findings))
    }

    async fn measure_noise(&mut self, spacing: f64) -> Phase {
        let Site { center, evaluator, prober, .. } = &mut self.site;
        self.noise.measure(center, spacing, evaluator, prober).await?;
        self.site.noise = self.noise.deviations(&self.site.center, self.site.evaluator);
        Ok(())
    }

    /// Noise in the values can cause a mismatch too, so it is measured before the gradient is
    /// blamed.
    async fn gradient_matches(&mut self) -> Phase<bool> {
        let size = vector::max_abs(&self.site.center.point).max(self.region.least_size());
        let distance = gradient::DISTANCE * size;
        if gradient::matches_values(&mut self.site, distance).await? == Some(true) {
            return Ok(true);
        }
        self.measure_noise(distance).await?;
        Ok(gradient::matches_values(&mut self.site, distance).await?.ok_or(Settled::Blocked)?)
    }

    /// Probes each direction, and again if noise turns out to have spoilt the probes.
    async fn probe_axes(&mut self, stencil: &mut Stencil) -> Phase {
        let spacing =
            |stencil: &Stencil| median(stencil.axes.iter().map(|a| a.distance()).collect());
        let is_noisy = self.noise.regresses();
        if is_noisy {
            self.measure_noise(self.region.resolution()).await?;
            stencil.reset(&self.site, &self.region);
        }
        stencil.probe(&mut self.site).await?;
        self.noise.read_digits(self.site.evaluator);
        self.site.noise = self.noise.deviations(&self.site.center, self.site.evaluator);
        let is_explained = self.noise.is_random() || self.noise.is_rounding_known();
        if !is_explained && stencil.is_rough(&self.site) {
            self.measure_noise(spacing(stencil)).await?;
        }
        let by = stencil.yardstick(&self.site);
        if stencil.axes.iter().any(|axis| axis.is_too_near(&by)) {
            stencil.reset(&self.site, &self.region);
            stencil.probe(&mut self.site).await?;
        }
        if stencil.axes.iter().any(|axis| axis.first.is_none()) {
            return Err(Settled::Blocked.into());
        }
        stencil.want_downhill_sides(&self.site);
        stencil.want_second_opinions(&self.site);
        stencil.probe(&mut self.site).await?;
        if self.site.layout().outer.is_some() {
            self.take_slopes(stencil).await?;
        }
        stencil.look_farther(&mut self.site).await?;
        let variable = |j: usize| self.lone_variable(stencil.directions.row(j));
        self.findings.inert = stencil.inert(&self.site).into_iter().filter_map(variable).collect();
        Ok(())
    }

    /// The variable that a direction moves, if it changes the others by no more than rounding.
    fn lone_variable(&self, direction: &[f64]) -> Option<usize> {
        let x = self.site.evaluator.archive().get(self.id).x;
        let change = self.site.evaluator.domain().move_in_x(x, direction);
        let mut moved = (0..x.len()).filter(|&i| change[i].abs() > f64::EPSILON * x[i].abs());
        moved.next().filter(|_| moved.next().is_none())
    }

    /// Estimates the Jacobian, with more probes if the first are too inaccurate to determine the
    /// fit.
    async fn take_slopes(&mut self, stencil: &mut Stencil) -> Phase {
        let mut slopes = stencil.slopes(&self.site);
        for _ in 0..REFINEMENTS {
            if !sensitivity::wants_more_digits(&slopes, self.site.layout()) {
                break;
            }
            let by = stencil.yardstick(&self.site);
            stencil.axes.iter_mut().for_each(|axis| axis.want_digits(&by));
            stencil.probe(&mut self.site).await?;
            slopes = stencil.slopes(&self.site);
        }
        self.findings.slopes = Some(slopes);
        Ok(())
    }

    /// Looks for a better point off the axes.
    async fn test_models(&mut self, stencil: &Stencil) -> Phase<Verdict> {
        self.judge_by_slopes(stencil);
        self.limit_penalty(stencil);
        let mut local = Local::new(&self.site, stencil)?;
        local.probe_at_random(&mut self.site).await?;
        let is_on_bound = self.site.has_reached_a_bound();
        let is_noisy = self.noise.level(&self.site.center, self.site.evaluator).is_some();
        let has_valley =
            (is_on_bound || is_noisy) && local.probe_valleys(&mut self.site, is_noisy).await?;
        self.findings.is_level_on_bound = has_valley && is_on_bound;
        let candidate = local.solve(&mut self.site, 1.0)?;
        let first = self.site.layout().first_constraint();
        let weights = candidate.multipliers.iter().skip(first).map(|weight| weight.abs());
        self.site
            .merit
            .set_penalty(self.site.merit.penalty().max(EXACT_PENALTY * weights.sum::<f64>()));
        if !self.is_feasible() {
            return self.restore(stencil, local, candidate.step).await;
        }
        self.set_least_gain(stencil.rises(&self.site));
        let failed = local.try_steps(&mut self.site, candidate, self.findings.least_gain).await?;
        if let Some(step) = &failed {
            local.probe_edge(&mut self.site, step).await?;
        }
        if !self.noise.is_random() && self.bettered(None).is_none() {
            let is_rough = is_noisy && !self.noise.is_rounding_known();
            let slope = kink::probe(&mut self.site, stencil, is_rough).await?;
            self.findings.least_gain += slope * self.unresolved_distance();
        }
        self.site.follow_best().await?;
        let may_hide_a_slope = self.noise.is_random() || (is_noisy && has_valley);
        self.findings.revision =
            may_hide_a_slope.then(|| Revision::beyond_noise(&self.site, stencil));
        self.findings.is_on_edge = failed.is_some();
        if first < self.site.layout().width() {
            self.findings.multipliers = Some(local.multipliers(&mut self.site, MULTIPLIER_RADIUS)?);
            self.judge_by_slopes(stencil);
        }
        Ok(self.bettered(Some(stencil)).unwrap_or(Verdict::Confirmed))
    }

    fn limit_penalty(&mut self, stencil: &Stencil) {
        let most = EXCESS_PENALTY * stencil.balancing_penalty(&self.site);
        if self.is_feasible() && most.is_normal() && most < self.site.merit.penalty() {
            self.site.merit.set_penalty(most);
        }
    }

    /// At an infeasible point, looks for one with a smaller violation: by the models' step, and
    /// farther away if a violated constraint is flat.
    async fn restore(&mut self, stencil: &Stencil, local: Local, step: Vec<f64>) -> Phase<Verdict> {
        let layout = self.site.layout().clone();
        let enough = (1.0 - RESTORATION) * layout.violation(&self.site.center.outputs);
        if layout.violation(&local.predict(&step)) < enough {
            self.site.evaluate(local.point(&self.site, &step)).await?;
        }
        let is_lessened = |outputs: &[f64]| layout.violation(outputs) < enough;
        let is_flat = {
            let violations = layout.violations(&self.site.center.outputs);
            let mut slopes = stencil.constraint_slopes(&self.site).into_iter().zip(violations);
            slopes.any(|(slope, violation)| slope == 0.0 && violation >= enough)
        };
        if is_flat && !self.site.seen.iter().any(|sample| is_lessened(&sample.outputs)) {
            self.site.leave_plateau(is_lessened).await?;
        }
        self.judge_by_slopes(stencil);
        let violations = self.site.seen.iter().map(|sample| -layout.violation(&sample.outputs));
        let better = vector::argmax(violations).map(|index| &self.site.seen[index]);
        Ok(match better.filter(|sample| layout.violation(&sample.outputs) < enough) {
            Some(sample @ Sample { id: Some(id), .. }) => {
                let radius = vector::norm(&self.site.offset(&sample.point)).min(RESTORING_RADIUS);
                Verdict::Bettered(*id, Revision::unscaled(radius))
            }
            _ => Verdict::Infeasible,
        })
    }

    /// With random noise, a violation within the noise counts as feasible here. The run still
    /// reports a point whose observed values were feasible.
    fn is_feasible(&self) -> bool {
        let (site, first) = (&self.site, self.site.layout().first_constraint());
        let mut violations =
            site.layout().violations(&site.center.outputs).zip(&site.noise[first..]);
        site.evaluator.archive().is_feasible(self.id)
            || (self.noise.is_random()
                && violations.all(|(v, noise)| v <= site::BEYOND_NOISE * noise))
    }

    /// Gives the archive the constraints' measured slopes, by which it judges the feasibility of
    /// this point, and of the best point if that is near. Slopes on scales that dwarf the point
    /// prove nothing.
    fn judge_by_slopes(&mut self, stencil: &Stencil) {
        if !self.site.evaluator.dwarfed(self.id).is_empty() {
            return;
        }
        let slopes = stencil.constraint_slopes(&self.site);
        self.site.evaluator.archive_mut().judge([self.id], &slopes);
        let reach =
            SAME_SLOPES * vector::norm(&Vec::from_iter(stencil.axes.iter().map(|a| a.distance())));
        let best = self.site.evaluator.best().filter(|best| {
            vector::norm(&self.site.offset(&self.site.evaluator.recall(*best).point)) <= reach
                && self.site.evaluator.dwarfed(*best).is_empty()
        });
        self.site.evaluator.archive_mut().judge(best, &slopes);
    }

    fn unresolved_distance(&self) -> f64 {
        FINAL_RADII * self.region.final_radius().max(FINEST)
    }

    /// Sets the least gain that justifies a new search. `rises` holds, for each direction, the
    /// merit's change and the distance of its probe.
    fn set_least_gain(&mut self, rises: Vec<(f64, f64)>) {
        let (site, value) = (&self.site, self.site.objective());
        let distance = self.unresolved_distance();
        self.findings.is_coarse = rises.iter().any(|(rise, _)| *rise > COARSE_PROBE * value.abs());
        let unresolved = rises.into_iter().map(|(rise, at)| rise * (distance / at).powi(2));
        let tolerated = site.merit.penalty() * site.layout().violation(&site.center.outputs);
        self.findings.least_gain = WORTHWHILE * value.abs().min(site.evaluator.gained(value))
            + median(unresolved.collect())
            + site.clear_gain()
            + tolerated;
    }

    fn bettered(&self, stencil: Option<&Stencil>) -> Option<Verdict> {
        let (best, _) = self.site.best().filter(|(_, gain)| *gain > self.findings.least_gain)?;
        let unscaled = Revision::after_gain_at(vector::norm(&self.site.offset(&best.point)));
        let revision = stencil.map_or(unscaled, |stencil| Revision::new(&self.site, stencil, best));
        Some(Verdict::Bettered(best.id?, revision))
    }
}

/// The lower median; zero if there is no number.
fn median(mut numbers: Vec<f64>) -> f64 {
    lower_median(&mut numbers).unwrap_or(0.0)
}
