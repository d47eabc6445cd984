//! Noticing from a search's model that the scales or the constraints' units no longer fit.

use poised_linalg::{Matrix, SymmetricOperator, vector};

use super::examination::Revision;
use crate::domain::Domain;
use crate::evaluator::Evaluator;
use crate::median::lower_median;
use crate::search::LocalSearch;

/// A constraint's unit is its slope when the search began. Once the slope has changed by this
/// factor, the constraint is negligible beside the others or dominates them, and its tolerance is
/// wrong by as much.
const UNIT_DRIFT: f64 = 1e3;

/// A scale is revised once its variable's strength (see `measure_strengths`) is this many times
/// above or below the median. A model's metric adapts to that only slowly, and `lean` has none.
const SCALE_DRIFT: f64 = 1e3;

/// A model may be wrong for a while, so the scales must be off at this many checks in a row.
const PERSISTENCE: usize = 3;

/// No scale grows by more than this at a time: its variable may just have lost its effect.
const MOST_GROWTH: f64 = 1e3;

/// The most new searches that drift may cause. A slope that vanishes at the solution would drift
/// for ever.
const MOST_RENEWALS: usize = 20;

#[derive(Clone, Debug, Default)]
pub(super) struct DriftWatch {
    /// The number of evaluations at the last check.
    looked: usize,
    /// The checks in a row that have found a scale off.
    doubts: usize,
    renewals: usize,
    strengths: Vec<f64>,
    lagrangian: Matrix,
    work: [Vec<f64>; 3],
}

impl DriftWatch {
    /// Checks once in n + 1 evaluations. Returns the scales and radius for a new search, if one is
    /// needed.
    pub(super) fn look(
        &mut self,
        search: &mut LocalSearch,
        evaluator: &Evaluator,
    ) -> Option<Revision> {
        let (n, evaluations) = (search.center().point.len(), evaluator.archive().len());
        let is_due = evaluations > self.looked + n && self.renewals < MOST_RENEWALS;
        if !is_due || search.surrogate().model().needs_gradient() || !search.refresh() {
            return None;
        }
        self.looked = evaluations;
        let revision = if search.merit().layout().ranges.is_empty() {
            let revision = self.rescale(search, evaluator.domain());
            self.doubts = if revision.is_some() { self.doubts + 1 } else { 0 };
            revision.filter(|_| self.doubts >= PERSISTENCE)?
        } else {
            self.has_unit_drifted(search).then(|| Revision::unscaled(search.region().radius()))?
        };
        // The new sample takes n evaluations of its own.
        (self.renewals, self.doubts, self.looked) = (self.renewals + 1, 0, evaluations + n);
        Some(revision)
    }

    /// Whether the slope of a constraint that is violated or has a nonzero multiplier is far from
    /// 1.
    fn has_unit_drifted(&mut self, search: &LocalSearch) -> bool {
        let (model, layout) = (search.surrogate().model(), search.merit().layout());
        let ([gradient, ..], weights) = (&mut self.work, search.multipliers());
        vector::reset(gradient, search.center().point.len());
        let is_off = |(i, violation): (usize, f64)| {
            let row = model.expansion().quadratics().gradients().row(i);
            model.metric().normal_for_displacements(row, gradient);
            let slope = vector::norm(gradient);
            let matters = violation > 0.0 || weights.get(i).is_some_and(|weight| *weight != 0.0);
            matters && slope > 0.0 && !(UNIT_DRIFT.recip()..UNIT_DRIFT).contains(&slope)
        };
        (layout.first_constraint()..).zip(layout.violations(&search.center().outputs)).any(is_off)
    }

    /// Scales that even out the variables' strengths, if any is far off.
    fn rescale(&mut self, search: &LocalSearch, domain: &Domain) -> Option<Revision> {
        let n = search.center().point.len();
        (0..n).find(|&k| domain.guessed_size(k).is_some())?;
        self.measure_strengths(search);
        let [sorted, ..] = &mut self.work;
        vector::collect(
            sorted,
            self.strengths.iter().copied().filter(|strength| strength.is_normal()),
        );
        // The lower median errs toward finer scales, and so toward a finer result.
        let typical = lower_median(sorted)?;
        let factor = |k: usize| {
            let factor = typical / self.strengths[k];
            let is_off =
                !(SCALE_DRIFT.recip()..SCALE_DRIFT).contains(&factor) && factor.is_normal();
            let allowed = || domain.allowed_rescaling(&search.center().point, k);
            let (least, most) = is_off.then(allowed).flatten()?;
            Some((k, factor.clamp(least, most.min(MOST_GROWTH))))
                .filter(|(_, factor)| *factor != 1.0)
        };
        let factors = Vec::from_iter((0..n).filter_map(factor));
        // The strongest variable had limited the radius, which can grow now that its scale shrinks.
        let finest = factors.iter().map(|(_, factor)| *factor).reduce(f64::min)?.min(1.0);
        Some(Revision { factors, radius: search.region().radius() / finest.sqrt() })
    }

    /// Sets each axis's *strength* to `√|Hₖₖ|`, for the model's Hessian `H`. With components, the
    /// squared norm of the Jacobian's column stands for the curvature that the outer function adds.
    fn measure_strengths(&mut self, search: &LocalSearch) {
        let (model, layout) = (search.surrogate().model(), search.merit().layout());
        let ([axis, step, image], n) = (&mut self.work, search.center().point.len());
        if !layout.is_plain() {
            model
                .expansion()
                .quadratics()
                .weighted_hessian(search.multipliers(), &mut self.lagrangian);
        }
        // A sum of squares has the Hessian 2 JᵀJ + Σ wᵢ Hᵢ. Other outer functions are taken to be
        // homogeneous of degree one.
        let weight = if layout.is_fit() { 0.5 } else { search.value().abs() };
        let strength = |k: usize| {
            vector::collect(axis, (0..n).map(|j| f64::from(j == k)));
            vector::reset(step, n);
            model.metric().to_step(axis, step);
            vector::reset(image, n);
            if layout.is_plain() {
                model.expansion().apply(step, image);
                return vector::dot(step, image).abs().sqrt();
            }
            self.lagrangian.mul_vec(step, image);
            let curvature = weight * vector::dot(step, image).abs();
            vector::reset(image, layout.width());
            model.expansion().quadratics().gradients().mul_vec(step, image);
            vector::norm(image).hypot(curvature.sqrt())
        };
        vector::collect(&mut self.strengths, (0..n).map(strength));
    }
}
