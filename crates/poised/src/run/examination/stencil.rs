//! Probes along n independent directions: the axes of `y` if its feasible region is a box.

use poised_linalg::{Matrix, SymmetricOperator, vector};
use poised_subproblem::{Polytope, Quadratics};

use super::axis::{Axis, Parabolas, Wish, Yardstick};
use super::site::Site;
use crate::domain::{Enclosure, Walls};
use crate::evaluator::Stop;
use crate::model::{Metric, Model};
use crate::run::sensitivity::Slopes;
use crate::search::{Sampler, Screen, Settled, SpanningSet, TrustRegion};

/// The default distance of a probe, in scales. It is about `ε^(1/3)`, the best step for a central
/// difference. A round number here could make exact outputs look rounded.
const NOMINAL: f64 = 1e-5 * std::f64::consts::FRAC_PI_3;

/// A probe is at least this many final radii long.
const FINAL_RADII: f64 = 3.0;

/// A side counts as blocked if less than this fraction of the wanted distance is feasible.
const CRAMPED: f64 = 0.1;

/// A direction is parallel to a wall if the sine of their angle is below this.
const ALONG_WALL: f64 = 1e-9;

/// A longer probe must be longer by this factor to be worth making.
const LONGER: f64 = 1.5;

/// The relative error in a probe's change above which the model is grossly wrong.
const GROSS: f64 = 0.5;

/// A constraint is active if its limit is within this many probe distances.
const ACTIVE: f64 = 100.0;

/// Above this many entries in all, the outputs' Hessians are left out.
const MOST_HESSIAN_ENTRIES: usize = 20_000_000;

/// A variable with no effect nearby is tried at these multiples of its value, since a plateau is
/// usually reached by a variable that has grown by orders of magnitude.
const TOWARD_ZERO: [f64; 3] = [1e-1, 1e-3, 1e-8];

pub(super) struct Stencil {
    /// A unit vector in each row.
    pub(super) directions: Matrix,
    pub(super) axes: Vec<Axis>,
    /// The search's model, as a function of the distances along the directions.
    pub(super) prior: Quadratics,
    gained: Option<f64>,
}

impl Stencil {
    /// Chooses the directions. The model, if there is one, is expanded at the site's center.
    pub(super) fn plan(
        site: &mut Site<'_>,
        model: Option<&dyn Model>,
        region: &TrustRegion,
    ) -> Result<Self, Settled> {
        let directions = directions(site, NOMINAL * region.least_size())?;
        let prior = along(&directions, model, site.layout().width());
        let gained = region.has_default_end().then(|| site.evaluator.gained(site.objective()));
        let mut stencil = Self { directions, axes: Vec::new(), prior, gained };
        stencil.reset(site, region);
        Ok(stencil)
    }

    /// Forgets the readings.
    pub(super) fn reset(&mut self, site: &Site<'_>, region: &TrustRegion) {
        let (center, domain, by) =
            (&site.center.point, site.evaluator.domain(), self.yardstick(site));
        let axis = |(j, direction): (usize, &[f64])| {
            let size = |of: &dyn Fn(usize) -> f64| {
                (0..center.len()).map(|k| direction[k].abs() * of(k)).fold(0.0, f64::max)
            };
            let grain = size(&|k| domain.grain(k, center[k]));
            let nominal = (NOMINAL * size(&|k| center[k].abs()).max(region.least_size()))
                .max(FINAL_RADII * region.final_radius())
                .max(grain);
            let magnitude = size(&|k| domain.magnitude(center, k));
            let outputs = 0..self.prior.outputs();
            let curvature = |i| self.prior.hessian(i).map_or(0.0, |hessian| hessian.at(j, j));
            let prior = Parabolas {
                slopes: outputs.clone().map(|i| self.prior.gradients()[(i, j)]).collect(),
                curvatures: outputs.map(curvature).collect(),
            };
            Axis::new(prior, nominal, magnitude, grain, &by)
        };
        self.axes = self.directions.iter_rows().enumerate().map(axis).collect();
    }

    pub(super) fn yardstick<'a>(&self, site: &'a Site<'_>) -> Yardstick<'a> {
        let (center, noise) = (&site.center.outputs[..], &site.noise[..]);
        Yardstick { layout: site.layout(), center, noise, gained: self.gained }
    }

    /// Evaluates the probes that the directions request, until none requests another.
    pub(super) async fn probe(&mut self, site: &mut Site<'_>) -> Result<(), Stop> {
        loop {
            let placed: Vec<(usize, Vec<f64>)> =
                (0..self.axes.len()).filter_map(|j| Some((j, self.place(j, site)?))).collect();
            if placed.is_empty() {
                return Ok(());
            }
            let (indices, points): (Vec<usize>, Vec<_>) = placed.into_iter().unzip();
            for (j, sample) in indices.into_iter().zip(site.evaluate_all(points).await?) {
                let at = vector::dot(&site.offset(&sample.point), self.directions.row(j));
                let is_new = self.axes[j].first.as_ref().is_none_or(|first| first.at != at);
                let changes =
                    (sample.is_ok() && at != 0.0 && is_new).then(|| site.changes(&sample));
                let by = self.yardstick(site);
                self.axes[j].record(at, changes, &by);
            }
        }
    }

    /// The feasible point that best serves the request of direction `j`.
    fn place(&mut self, j: usize, site: &Site<'_>) -> Option<Vec<f64>> {
        let (axis, direction) = (&mut self.axes[j], self.directions.row(j));
        let at = match axis.wish? {
            Wish::First(at) => {
                let (ahead, behind) = (room(site, direction, at), room(site, direction, -at));
                let is_cramped = ahead.abs() * LONGER < behind.abs();
                let found = if is_cramped && axis.failures == 0 { behind } else { ahead };
                let has_room = |old: f64| at.abs() < LONGER * old || found.abs() >= LONGER * old;
                if axis.first.is_some() && !has_room(axis.distance()) {
                    axis.stop_growing();
                    return self.place(j, site);
                }
                found
            }
            Wish::Second(at) => match room(site, direction, at) {
                found if found.abs() >= CRAMPED * at.abs() => found,
                _ => -0.5 * at,
            },
        };
        Some(site.displaced(&scaled(direction, at)))
    }

    /// Requests the opposite probe of each direction whose parabolas predict a gain above the noise
    /// there.
    pub(super) fn want_downhill_sides(&mut self, site: &Site<'_>) {
        for (axis, direction) in self.axes.iter_mut().zip(self.directions.iter_rows()) {
            let Some(back) = axis.first.as_ref().map(|first| -first.at) else { continue };
            let mut outputs = axis.parabolas().at(back);
            vector::add_scaled(&mut outputs, 1.0, &site.center.outputs);
            if site.gain(&outputs) > site.clear_gain() && room(site, direction, back) == back {
                axis.want_second();
            }
        }
    }

    /// Whether the probes suggest noise: the model is grossly wrong along all directions that have
    /// an effect, or along one whose parabola is not regular.
    pub(super) fn is_rough(&self, site: &Site<'_>) -> bool {
        let by = self.yardstick(site);
        let mut heard = self.axes.iter().filter(|axis| !axis.is_inert(&by)).peekable();
        let is_wrong = |axis: &Axis| axis.disagreement(&by) > GROSS;
        heard.peek().is_some()
            && (heard.clone().all(is_wrong) || heard.any(|a| is_wrong(a) && !a.is_regular(&by)))
    }

    /// The directions that have no effect nearby.
    pub(super) fn inert(&self, site: &Site<'_>) -> Vec<usize> {
        let by = self.yardstick(site);
        (0..self.axes.len()).filter(|&j| self.axes[j].is_inert(&by)).collect()
    }

    /// The axis of the search's variables that a direction runs along, if it does.
    pub(super) fn axis_of(&self, j: usize) -> Option<usize> {
        self.directions.row(j).iter().position(|entry| entry.abs() == 1.0)
    }

    /// Looks for the edge of the plateau along each direction that has no effect nearby: at the
    /// start's value, and ever nearer to zero.
    pub(super) async fn look_farther(&self, site: &mut Site<'_>) -> Result<(), Stop> {
        let start = site.evaluator.first().map(|id| site.evaluator.recall(id));
        let mut points = Vec::new();
        for (j, k) in self.inert(site).into_iter().filter_map(|j| Some((j, self.axis_of(j)?))) {
            let (direction, y) = (self.directions.row(j), site.center.point[k]);
            let to_zero = site.evaluator.domain().zero_of(k).map(|zero| zero - y);
            let moves =
                to_zero.into_iter().flat_map(|all| TOWARD_ZERO.map(|left| (1.0 - left) * all));
            for change in start.iter().map(|start| start.point[k] - y).chain(moves) {
                let at = room(site, direction, change * direction[k]);
                points.extend((at != 0.0).then(|| site.displaced(&scaled(direction, at))));
            }
        }
        site.evaluate_all(points).await.map(drop)
    }

    /// Requests a second probe along the direction in which each violated constraint is steepest.
    pub(super) fn want_second_opinions(&mut self, site: &Site<'_>) {
        let violations = site.layout().violations(&site.center.outputs);
        for (i, _) in (site.layout().first_constraint()..).zip(violations).filter(|(_, v)| *v > 0.0)
        {
            let slopes = self.axes.iter().map(|axis| axis.least_slope(i, &site.noise));
            if let Some(j) = vector::argmax(slopes).filter(|j| self.axes[*j].second.is_none()) {
                self.axes[j].stop_growing();
            }
        }
    }

    /// The norm of each constraint's gradient in `y`. For a violated one, no direction counts as
    /// steeper than the steepest that has two probes, so that one freak value cannot excuse it.
    pub(super) fn constraint_slopes(&self, site: &Site<'_>) -> Vec<f64> {
        let slope = |(i, violation): (usize, f64)| {
            let trusted = self.axes.iter().filter(|axis| axis.second.is_some() || violation == 0.0);
            let own = |axis: &Axis| axis.least_slope(i, &site.noise);
            let most = trusted.map(own).fold(0.0, f64::max);
            self.axes.iter().map(|axis| own(axis).min(most)).fold(0.0, f64::hypot)
                * site.evaluator.units().of_outputs()[i]
        };
        let violations = site.layout().violations(&site.center.outputs);
        (site.layout().first_constraint()..).zip(violations).map(slope).collect()
    }

    /// The objective's slope over that of the gentlest active constraint. The objective counts as
    /// at least as steep as it has been on average since the start.
    pub(super) fn balancing_penalty(&self, site: &Site<'_>) -> f64 {
        let by = self.yardstick(site);
        let steepest = |change: &dyn Fn(&[f64]) -> f64| {
            let firsts = self.axes.iter().filter_map(|axis| axis.first.as_ref());
            firsts.map(|first| (change(&first.changes) / first.at).abs()).fold(0.0, f64::max)
        };
        let average = site.evaluator.gained(site.objective()) / vector::norm(&site.center.point);
        let reach = ACTIVE * self.axes.iter().map(Axis::distance).fold(0.0, f64::max);
        let slope_if_active = |(i, (lower, upper)): (usize, &(f64, f64))| {
            let (slope, value) = (steepest(&|changes| changes[i]), site.center.outputs[i]);
            ((value - lower).min(upper - value) <= slope * reach).then_some(slope)
        };
        let constraints = (site.layout().first_constraint()..).zip(&site.layout().ranges);
        let slopes = constraints.filter_map(slope_if_active);
        steepest(&|changes| by.rise(changes)).max(average) / slopes.fold(f64::INFINITY, f64::min)
    }

    /// `|change of the merit|` at each direction's first probe, and that probe's distance. A
    /// shortened probe counts as at the nominal distance, which it is in the variable's true scale.
    pub(super) fn rises(&self, site: &Site<'_>) -> Vec<(f64, f64)> {
        let rise = |axis: &Axis| {
            let mut outputs = site.center.outputs.clone();
            vector::add_scaled(&mut outputs, 1.0, &axis.first.as_ref()?.changes);
            Some((site.gain(&outputs).abs(), axis.distance().max(axis.nominal)))
        };
        let by = self.yardstick(site);
        self.axes.iter().filter(|axis| !axis.is_inert(&by)).filter_map(rise).collect()
    }

    /// The outputs' Jacobian, and an estimate of its relative error for the objective's outputs.
    pub(super) fn slopes(&self, site: &Site<'_>) -> Slopes {
        let (by, count) = (self.yardstick(site), site.layout().first_constraint());
        let error = |axis: &Axis| {
            let (linear, quadratic) = axis.terms(&by);
            // A central difference errs by the cubic term, taken to be quadratic² / linear.
            let truncation = match axis.second {
                Some(_) => (quadratic / linear).powi(2),
                None => axis.disagreement(&by).max(NOMINAL),
            };
            (truncation + vector::norm(&site.noise[..count]) / linear).min(1.0)
        };
        let (mut rows, units) = (self.gradients(), site.evaluator.units().of_outputs());
        units.iter().enumerate().for_each(|(i, unit)| vector::scale(rows.row_mut(i), *unit));
        for k in self.inert(site).into_iter().filter_map(|j| self.axis_of(j)) {
            (0..rows.rows()).for_each(|i| rows[(i, k)] = 0.0);
        }
        let heard = self.axes.iter().filter(|axis| !axis.is_inert(&by));
        Slopes { rows, error: heard.map(error).fold(0.0, f64::max) }
    }

    /// Each output's gradient with respect to the search's variables.
    fn gradients(&self) -> Matrix {
        let n = self.axes.len();
        let (mut gradients, mut basis) =
            (Matrix::zeros(self.prior.outputs(), n), Matrix::zeros(0, n));
        // Gram-Schmidt: a correction orthogonal to the earlier directions keeps their slopes.
        for (direction, axis) in self.directions.iter_rows().zip(&self.axes) {
            let mut new = direction.to_vec();
            for old in basis.iter_rows() {
                let along = vector::dot(old, &new);
                vector::add_scaled(&mut new, -along, old);
            }
            let length = vector::norm(&new);
            vector::scale(&mut new, length.recip());
            for (i, slope) in axis.parabolas().slopes.into_iter().enumerate() {
                let missing = slope - vector::dot(gradients.row(i), direction);
                vector::add_scaled(gradients.row_mut(i), missing / length, &new);
            }
            basis.push_row(&new);
        }
        gradients
    }
}

fn scaled(direction: &[f64], factor: f64) -> Vec<f64> {
    direction.iter().map(|entry| factor * entry).collect()
}

/// As much of the signed distance `at` along a direction as the domain allows.
pub(super) fn room(site: &Site<'_>, direction: &[f64], at: f64) -> f64 {
    let (mut walls, within) = (Walls::default(), Enclosure::new(site.evaluator.domain(), None));
    within.walls(&site.center.point, &Metric::identity(), at.abs(), &mut walls);
    at * share_within(walls.polytope(), &scaled(direction, at))
}

/// The largest `t ≤ 1` for which `t · step` is within the walls. A wall that is parallel to the
/// step is ignored, since only rounding crosses it.
pub(super) fn share_within(walls: &Polytope, step: &[f64]) -> f64 {
    let share = |(normal, limit): (&[f64], f64)| {
        let rate = vector::dot(normal, step);
        if rate > ALONG_WALL * vector::norm(normal) * vector::norm(step) {
            limit / rate
        } else {
            1.0
        }
    };
    walls.walls().map(share).fold(1.0, f64::min)
}

/// n independent unit directions, along each of which a probe of about this distance is feasible.
fn directions(site: &mut Site<'_>, distance: f64) -> Result<Matrix, Settled> {
    let (center, n) = (&site.center, site.center.point.len());
    let domain = site.evaluator.domain();
    if domain.is_box() {
        return Ok(Matrix::identity(n));
    }
    let radius = distance * vector::max_abs(&center.point).max(1.0);
    let screen = Screen::new(site.merit.layout(), false);
    let (evaluator, prober) = (&mut *site.evaluator, &mut *site.prober);
    let mut sampler = Sampler { evaluator, prober, screen, radius, batch: n, follows_best: false };
    let (_, probes) =
        sampler.place_probes(&mut SpanningSet::new(center.clone()), &mut vec![0; n], n)?;
    let mut directions = Matrix::zeros(0, n);
    for probe in probes {
        let offset = site.offset(&probe.point);
        directions
            .push_row(&Vec::from_iter(offset.iter().map(|entry| entry / vector::norm(&offset))));
    }
    Ok(directions)
}

/// The model as a function of the distances along the directions; zero if there is none.
fn along(directions: &Matrix, model: Option<&dyn Model>, outputs: usize) -> Quadratics {
    let (n, mut found) = (directions.rows(), Quadratics::default());
    let is_curved = outputs.saturating_mul(n * n) <= MOST_HESSIAN_ENTRIES;
    if is_curved {
        found.reset(outputs, n)
    } else {
        found.reset_linear(outputs, n)
    }
    let Some(model) = model else { return found };
    let (expansion, mut steps) = (model.expansion(), Matrix::zeros(n, n));
    (0..n).for_each(|j| model.metric().to_step(directions.row(j), steps.row_mut(j)));
    let (mut products, mut hessian) = (Matrix::zeros(n, n), Matrix::default());
    for i in 0..outputs {
        steps.mul_vec(expansion.quadratics().gradients().row(i), found.gradient_mut(i));
        match expansion.quadratics().hessian(i) {
            _ if !is_curved || expansion.is_linear() => continue,
            Some(entries) => products.assign_product(steps.view(), entries),
            None => (0..n).for_each(|j| expansion.apply(steps.row(j), products.row_mut(j))),
        }
        hessian.assign_product(products.view(), steps.view().t());
        hessian.view_mut().mirror_lower();
        if vector::all_finite(hessian.as_slice()) {
            found.hessian_mut(i).copy_from_slice(hessian.as_slice());
        }
    }
    found
}
