//! Quadratic models from the examination's own probes, and the steps off the axes that test them.

use poised_linalg::{Matrix, NullSpace, SymmetricEigen, View, vector};
use poised_subproblem::{Polytope, PolytopeSolver, Quadratics, SequentialQp, StepError};

use super::axis::Axis;
use super::site::{BEYOND_NOISE, Site};
use super::stencil::{Stencil, share_within};
use crate::domain::{Enclosure, Walls};
use crate::evaluator::Stop;
use crate::model::Metric;
use crate::search::{Phase, Settled};

/// The *reach* along a direction, which limits the models' steps, is
/// `min(REACH · probe distance, FARTHEST)` scales, but at least the probe's distance.
const REACH: f64 = 1e3;
const FARTHEST: f64 = 0.1;

/// An off-diagonal entry of the search model's Hessian is kept if the model's relative error at the
/// probes of both its directions is below this.
const TRUSTED: f64 = 0.5;

/// The most probes in random directions.
const MOST_RANDOM: usize = 3;
/// They stop once the models predict a probe's change to this relative error.
const FORESEEN: f64 = 0.5;

/// The most model steps that are tried.
const MOST_STEPS: usize = 4;
/// After a step that gains too little, the radius is this fraction of its length.
const SHORTENING: f64 = 0.2;

/// A *valley* is an eigenvector of the Hessian, scaled to a unit diagonal, whose eigenvalue is
/// below this.
const NARROW: f64 = 0.2;
/// A valley is *level* if its probes rise by less than this fraction of what the Hessian's diagonal
/// alone predicts.
const LEVEL: f64 = 1e-2;

/// The most valleys that are probed.
const MOST_VALLEYS: usize = 3;
/// A valley's probes are lengthened by `WIDENING`, in up to `MOST_WIDENINGS` rounds, until the
/// objective rises by `VALLEY_RISE` times the least change that noise cannot explain.
const WIDENING: f64 = 3.0;
const MOST_WIDENINGS: usize = 4;
const VALLEY_RISE: f64 = 4.0;

/// The relative size of a random perturbation of the gradient, which keeps the solver from stopping
/// at a saddle point.
const TILT: f64 = 1e-6;

/// The length of a probe along the edge of a region of failures, as a fraction of the reach.
const EDGE_DISTANCE: f64 = 1e-2;
/// Its component toward the failures, as a fraction of that length.
const EDGE_LEAN: f64 = 1e-2;

/// A step, with each output's weight in its Lagrangian.
pub(super) struct Candidate {
    pub(super) step: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
}

/// Quadratic models in the variables `v`, where the displacement from the center is `Σ vⱼ basisⱼ`.
/// Each `basisⱼ` is a probed direction times its reach.
pub(super) struct Local {
    basis: Matrix,
    /// The entry of `v` at each direction's first probe.
    probes: Vec<f64>,
    models: Quadratics,
    walls: Polytope,
}

impl Local {
    pub(super) fn new(site: &Site<'_>, stencil: &Stencil) -> Result<Self, Settled> {
        let (n, by) = (stencil.axes.len(), stencil.yardstick(site));
        // Directions with no effect alone may have a joint one, which is sought near the center.
        let signed = |axis: &Axis| {
            let at = axis.first.as_ref().map_or(0.0, |first| first.at);
            if axis.is_inert(&by) { at.clamp(-FARTHEST, FARTHEST) } else { at }
        };
        let firsts = Vec::from_iter(stencil.axes.iter().map(signed));
        let reach = |at: &f64| (REACH * at.abs()).min(FARTHEST).max(at.abs());
        let reaches = Vec::from_iter(firsts.iter().map(reach));
        let trusted = Vec::from_iter(stencil.axes.iter().map(|a| a.disagreement(&by) < TRUSTED));
        let (mut models, mut basis) = (stencil.prior.clone(), Matrix::default());
        models.values_mut().copy_from_slice(&site.center.outputs);
        let is_curved = !models.is_linear();
        for (j, found) in stencil.axes.iter().map(|axis| axis.parabolas()).enumerate() {
            for i in 0..models.outputs() {
                models.gradient_mut(i)[j] = found.slopes[i] * reaches[j];
                for k in (0..n).filter(|_| is_curved) {
                    let entry = &mut models.hessian_mut(i)[j * n + k];
                    let kept = if trusted[j] && trusted[k] { *entry } else { 0.0 };
                    *entry =
                        if k == j { found.curvatures[i] } else { kept } * (reaches[j] * reaches[k]);
                }
            }
        }
        basis.assign_weighted(&stencil.directions, &reaches);

        let (mut near, mut walls, mut normal) = (Walls::default(), Polytope::new(n), vec![0.0; n]);
        let within = Enclosure::new(site.evaluator.domain(), None);
        within.walls(&site.center.point, &Metric::identity(), vector::norm(&reaches), &mut near);
        for (row, limit) in near.polytope().walls() {
            basis.mul_vec(row, &mut normal);
            walls.push(&normal, limit).map_err(no_step)?;
        }
        let probes = firsts.iter().zip(&reaches).map(|(at, reach)| at / reach);
        Ok(Self { basis, probes: probes.collect(), models, walls })
    }

    pub(super) fn point(&self, site: &Site<'_>, v: &[f64]) -> Vec<f64> {
        let mut displacement = vec![0.0; v.len()];
        self.basis.mul_transposed_vec(v, &mut displacement);
        site.displaced(&displacement)
    }

    pub(super) fn predict(&self, v: &[f64]) -> Vec<f64> {
        let values = self.models.values().iter().enumerate();
        values.map(|(i, value)| value + self.models.change(i, v)).collect()
    }

    /// Makes the models interpolate `outputs` at `v`, by the least change to their Hessians, or to
    /// the off-diagonal entries alone if `cross_terms`. Returns their errors before the change.
    fn learn(&mut self, v: &[f64], outputs: &[f64], cross_terms: bool) -> Vec<f64> {
        let mut errors = outputs.to_vec();
        vector::add_scaled(&mut errors, -1.0, &self.predict(v));
        let (n, length) = (v.len(), vector::norm(v));
        let unit = Vec::from_iter(v.iter().map(|entry| entry / length));
        let shape =
            Matrix::from_fn(n, n, |j, k| f64::from(j != k || !cross_terms) * unit[j] * unit[k]);
        let size = (vector::norm(shape.as_slice()) * length).powi(2);
        for (i, error) in errors.iter().enumerate() {
            if !self.models.is_linear() && (error / size).is_finite() {
                vector::add_scaled(
                    self.models.hessian_mut(i),
                    2.0 * error / size,
                    shape.as_slice(),
                );
            }
        }
        errors
    }

    /// Probes random directions off the axes, until the models predict one. Only such probes reveal
    /// a saddle like `f = x y`, which is constant along the axes.
    pub(super) async fn probe_at_random(&mut self, site: &mut Site<'_>) -> Result<(), Stop> {
        let n = self.probes.len();
        for _ in 0..MOST_RANDOM.min(n * (n - 1) / 2) {
            let mut v = vec![0.0; n];
            site.prober.perturb(&mut v);
            for (entry, probe) in v.iter_mut().zip(&self.probes) {
                *entry = probe * (0.5_f64.copysign(*entry) + *entry);
            }
            if share_within(&self.walls, &v) < 1.0 {
                // The first probes are feasible, and so is any convex combination of them.
                v.iter_mut().zip(&self.probes).for_each(|(entry, probe)| {
                    *entry = entry.copysign(*probe);
                });
                let share = share_within(&self.walls, &v);
                vector::scale(&mut v, share);
            }
            let sample = site.evaluate(self.point(site, &v)).await?;
            if !sample.is_ok() {
                continue;
            }
            let (errors, changes) = (self.learn(&v, &sample.outputs, true), site.changes(&sample));
            let is_foreseen = |part: std::ops::Range<usize>| {
                let noise = BEYOND_NOISE * vector::norm(&site.noise[part.clone()]);
                vector::norm(&errors[part.clone()])
                    <= noise + FORESEEN * vector::norm(&changes[part])
            };
            if site.layout().parts().all(is_foreseen) {
                break;
            }
        }
        Ok(())
    }

    /// Probes both ways along the valleys of the objective's model, far enough to exceed the noise.
    /// Says whether one of them is level.
    ///
    /// Probes along the axes cannot see the slope of a narrow valley's floor, only its steep sides.
    pub(super) async fn probe_valleys(
        &mut self,
        site: &mut Site<'_>,
        is_noisy: bool,
    ) -> Result<bool, Stop> {
        let mut has_level = false;
        for (mut v, usual) in self.valleys(site, is_noisy) {
            for _ in 0..MOST_WIDENINGS {
                let back = Vec::from_iter(v.iter().map(|entry| -entry));
                let share = share_within(&self.walls, &v).min(share_within(&self.walls, &back));
                if share < 1.0 {
                    break;
                }
                let points = vec![self.point(site, &v), self.point(site, &back)];
                let sides = site.evaluate_all(points).await?;
                let [ahead, behind] = [&sides[0].outputs, &sides[1].outputs];
                if ahead.is_empty() || behind.is_empty() {
                    break;
                }
                let rise = -0.5 * (site.gain(ahead) + site.gain(behind));
                let length = vector::norm(&v);
                // A fit's probes measure its residuals' slopes, which need no second opinion.
                has_level |= site.layout().is_plain() && rise < LEVEL * usual * length * length;
                self.learn_slope(&v, ahead, behind);
                self.learn(&v, ahead, false);
                if rise > VALLEY_RISE * site.clear_gain() || WIDENING * length > 1.0 {
                    break;
                }
                vector::scale(&mut v, WIDENING);
            }
        }
        Ok(has_level)
    }

    /// The Hessian in which valleys are sought. For a fit it is Gauss and Newton's, `2 JᵀJ`. Only
    /// noise can hide a fit's valley, since exact residuals give the slope along it. With no more
    /// residuals than variables, flat directions mostly lead through equally good fits.
    fn objective_hessian(&self, site: &Site<'_>, is_noisy: bool) -> Option<Matrix> {
        let (layout, mut hessian) = (site.layout(), Matrix::default());
        let is_overdetermined = layout.components > self.probes.len();
        if layout.is_plain() {
            hessian.assign(self.models.hessian(0)?);
        } else if is_noisy && layout.is_fit() && layout.ranges.is_empty() && is_overdetermined {
            let jacobian = self.models.gradients().view();
            hessian.assign_product(jacobian.t(), jacobian);
            vector::scale(hessian.as_mut_slice(), 2.0);
        }
        (hessian.rows() > 0).then_some(hessian)
    }

    /// The first probe of each valley, and `vᵀ diag(H) v / (2 vᵀv)` for its direction `v`.
    fn valleys(&self, site: &Site<'_>, is_noisy: bool) -> Vec<(Vec<f64>, f64)> {
        let Some(hessian) = self.objective_hessian(site, is_noisy) else { return Vec::new() };
        let hessian = hessian.view();
        let is_free = |&j: &usize| {
            let mut v = vec![0.0; self.probes.len()];
            v[j] = -self.probes[j];
            hessian.at(j, j) > 0.0 && share_within(&self.walls, &v) == 1.0
        };
        let free = Vec::from_iter((0..self.probes.len()).filter(is_free));
        let root = |j: usize| hessian.at(j, j).sqrt();
        let entry =
            |a: usize, b: usize| hessian.at(free[a], free[b]) / root(free[a]) / root(free[b]);
        let mut eigen = SymmetricEigen::default();
        if eigen.factorize(Matrix::from_fn(free.len(), free.len(), entry).view()).is_err() {
            return Vec::new();
        }
        let pairs = eigen.values().iter().zip(eigen.vectors().iter_rows());
        let valley = |(value, row): (&f64, &[f64])| {
            let mut v = vec![0.0; self.probes.len()];
            free.iter().zip(row).for_each(|(&j, entry)| v[j] = entry / root(j));
            let length = vector::norm(&v);
            // Without noise, the probe is at least as long as those along the axes.
            let shortest = if is_noisy { 0.0 } else { vector::norm(&self.probes) };
            let clear = (2.0 * VALLEY_RISE * site.clear_gain() / value.abs()).sqrt() * length;
            vector::scale(&mut v, clear.max(shortest).min(1.0) / length);
            (v, 0.5 / (length * length))
        };
        pairs.take_while(|(value, _)| **value < NARROW).take(MOST_VALLEYS).map(valley).collect()
    }

    /// Sets the models' slopes along `v` to the central differences.
    fn learn_slope(&mut self, v: &[f64], ahead: &[f64], behind: &[f64]) {
        for (i, (ahead, behind)) in ahead.iter().zip(behind).enumerate() {
            let error = 0.5 * (ahead - behind) - vector::dot(self.models.gradients().row(i), v);
            vector::add_scaled(self.models.gradient_mut(i), error / vector::dot(v, v), v);
        }
    }

    /// The models' best step within this share of the reach.
    pub(super) fn solve(&self, site: &mut Site<'_>, radius: f64) -> Result<Candidate, Settled> {
        let (n, layout) = (self.probes.len(), site.merit.layout());
        let mut step = vec![0.0; n];
        if let (true, Some(hessian)) = (layout.is_plain(), self.models.hessian(0)) {
            let gradient = self.models.gradients().row(0);
            PolytopeSolver::default()
                .solve(gradient, hessian, radius, &self.walls, &mut step)
                .map_err(no_step)?;
            return Ok(Candidate { step, multipliers: vec![1.0] });
        }
        let (mut models, mut solver) = (self.models.clone(), SequentialQp::default());
        if layout.smooth {
            let curvature = |j: usize, k: usize| models.hessian(0).map_or(0.0, |h| h.at(j, k));
            let size = vector::norm(models.gradients().row(0))
                + vector::norm(Matrix::from_fn(n, n, curvature).as_slice());
            site.prober.perturb(&mut step);
            vector::add_scaled(models.gradient_mut(0), TILT * size, &step);
        }
        solver
            .solve(site.merit.structure(&models), radius, &self.walls, &mut step)
            .map_err(no_step)?;
        Ok(Candidate { step, multipliers: solver.multipliers().to_vec() })
    }

    /// Each output's weight in the Lagrangian of a step within this share of the reach. It comes
    /// from the slopes alone: curvature that was fitted near rounding would only distort it.
    pub(super) fn multipliers(
        mut self,
        site: &mut Site<'_>,
        radius: f64,
    ) -> Result<Vec<f64>, Settled> {
        let curved = std::mem::take(&mut self.models);
        self.models.reset_linear(curved.outputs(), curved.dimension());
        self.models.values_mut().copy_from_slice(curved.values());
        for (i, gradient) in curved.gradients().iter_rows().enumerate() {
            self.models.gradient_mut(i).copy_from_slice(gradient);
        }
        Ok(self.solve(site, radius)?.multipliers)
    }

    /// Tries ever shorter model steps, until one gains more than `least` or the models no longer
    /// predict that much. Returns the last step if its evaluation failed.
    pub(super) async fn try_steps(
        &mut self,
        site: &mut Site<'_>,
        mut candidate: Candidate,
        least: f64,
    ) -> Phase<Option<Vec<f64>>> {
        let mut failed = None;
        for _ in 0..MOST_STEPS {
            let step = candidate.step;
            if site.gain(&self.predict(&step)) <= least {
                break;
            }
            let sample = site.evaluate(self.point(site, &step)).await?;
            if sample.is_ok() && site.gain(&sample.outputs) > least {
                return Ok(None);
            }
            if sample.is_ok() {
                self.learn(&step, &sample.outputs, false);
            }
            candidate = self.solve(site, SHORTENING * vector::norm(&step))?;
            failed = (!sample.is_ok()).then_some(step);
        }
        Ok(failed)
    }

    /// Probes both ways along each direction orthogonal to a step whose evaluation failed, tilted
    /// slightly toward that step. If the center is the best point on the edge of the failing
    /// region, each probe fails or is worse.
    pub(super) async fn probe_edge(&self, site: &mut Site<'_>, step: &[f64]) -> Result<(), Stop> {
        let n = step.len();
        let Ok(across) = NullSpace::new(View::new(step, 1, n), 0.0) else {
            return Ok(());
        };
        let mut points = Vec::new();
        for (tangent, sign) in across.basis().iter_rows().flat_map(|row| [(row, 1.0), (row, -1.0)])
        {
            let mut v = vec![0.0; n];
            vector::add_scaled(&mut v, sign * EDGE_DISTANCE, tangent);
            vector::add_scaled(&mut v, EDGE_LEAN * EDGE_DISTANCE / vector::norm(step), step);
            points.push(self.point(site, &v));
        }
        site.evaluate_all(points).await.map(drop)
    }
}

/// A solver's error is no evidence that the center is a minimizer.
fn no_step(_: StepError) -> Settled {
    Settled::NoStep
}
