//! The iteration inside the ball.
//!
//! Directions are normalized to order 1 and no gradient is squared, so the model may have any
//! scale.

use poised_linalg::{SymmetricOperator, vector};

use super::{Bounds, Settings, curvature};
use crate::error::StepError;
use crate::line::{Parabola, to_sphere};
use crate::scaling::norm;

/// A projected search costs a product, so it is used only if the step crosses at least this many
/// bounds.
const FEW_BOUNDS: usize = 3;
/// The most trials of a projected search, at one product each. Then the step stops at the first
/// bound.
const MAX_PROJECTIONS: usize = 5;
/// The backtracking factor of a projected search. It is small so that a few trials span a wide
/// range.
const BACKTRACK: f64 = 0.25;
/// After this many backtracks, the next trial is at most `√(t · first breakpoint)`, since that
/// breakpoint may be many orders of magnitude nearer.
const PLAIN_BACKTRACKS: usize = 2;
/// In exact arithmetic a direction has `d·r = −‖r‖`, for the residual `r`. Below this fraction of
/// that, conjugacy is lost, and the direction is reset to steepest descent.
const LEAST_DESCENT: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub(super) struct Vectors {
    /// The model's gradient at the step, and its part in the free variables.
    pub(super) gradient: Vec<f64>,
    pub(super) residual: Vec<f64>,
    /// 1 for a free variable, and 0 for one that is held at a bound.
    pub(super) free: Vec<f64>,
    pub(super) direction: Vec<f64>,
    pub(super) product: Vec<f64>,
    /// A second vector and its product with the Hessian.
    pub(super) other: Vec<f64>,
    pub(super) other_product: Vec<f64>,
    pub(super) negative_curvature: bool,
}

pub(super) struct Search<'a> {
    pub(super) hessian: &'a dyn SymmetricOperator,
    pub(super) radius: f64,
    pub(super) bounds: Option<Bounds<'a>>,
    pub(super) step: &'a mut [f64],
    pub(super) decrease: f64,
    /// The length of the projected gradient at the start.
    pub(super) first_slope: f64,
    pub(super) v: &'a mut Vectors,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        gradient: &[f64],
        hessian: &'a dyn SymmetricOperator,
        radius: f64,
        bounds: Option<Bounds<'a>>,
        step: &'a mut [f64],
        v: &'a mut Vectors,
    ) -> Result<Self, StepError> {
        vector::assign(&mut v.gradient, gradient);
        let Vectors { residual, free, direction, product, other, other_product, .. } = v;
        for list in [residual, free, direction, product, other, other_product] {
            list.resize(step.len(), 0.0);
        }
        v.free.fill(1.0);
        v.negative_curvature = false;
        let mut decrease = 0.0;
        if step.iter().any(|s| *s != 0.0) {
            let bend = curvature(hessian, step, &mut v.product)?;
            decrease = -(vector::dot(gradient, step) + 0.5 * bend);
            vector::add_scaled(&mut v.gradient, 1.0, &v.product);
        }
        let mut search = Self { hessian, radius, bounds, step, decrease, first_slope: 0.0, v };
        search.choose_free_variables();
        search.first_slope = search.update_residual();
        Ok(search)
    }

    /// Iterates, and returns whether it stopped on the sphere.
    pub(super) fn run(&mut self, settings: Settings) -> Result<bool, StepError> {
        let enough = self.negligible_slope(settings);
        let (mut slope, mut memory) = (self.first_slope, 0.0);
        for _ in 0..settings.max_iterations.unwrap_or(default_iterations(self.step.len())) {
            if slope <= enough || !slope.is_finite() {
                break;
            }
            let line = self.next_direction(slope, memory)?;
            let sphere = to_sphere(self.step, &self.v.direction, self.radius);
            let reach = line.lowest().min(sphere);
            let before = self.decrease;
            let mut restart = self.advance(line, reach)?;
            if !restart && reach == sphere {
                return Ok(true);
            }
            let is_slow = !restart && self.decrease - before < settings.min_gain * self.decrease;
            let previous = slope;
            slope = self.update_residual();
            if self.pull_from_bounds() > if slope > enough { slope } else { 0.0 } {
                self.choose_free_variables();
                (slope, restart) = (self.update_residual(), true);
            } else if is_slow {
                break;
            }
            memory = if restart { 0.0 } else { slope / previous };
        }
        Ok(false)
    }

    pub(super) fn negligible_slope(&self, settings: Settings) -> f64 {
        (settings.tolerance.max(f64::EPSILON) * self.first_slope).max(f64::MIN_POSITIVE)
    }

    /// Returns the decrease. A step that rounding has spoilt becomes zero.
    pub(super) fn finish(self) -> f64 {
        if self.decrease >= 0.0 && vector::all_finite(self.step) {
            return self.decrease.min(f64::MAX);
        }
        self.step.fill(0.0);
        0.0
    }

    /// Fixes exactly those variables that are on a bound which blocks their descent direction.
    pub(super) fn choose_free_variables(&mut self) {
        let Some(bounds) = self.bounds else { return };
        for (i, (free, g)) in self.v.free.iter_mut().zip(&self.v.gradient).enumerate() {
            *free = f64::from(self.step[i] != bounds.ahead(i, -g));
        }
    }

    /// Sets the residual and returns its length.
    pub(super) fn update_residual(&mut self) -> f64 {
        let Vectors { residual, gradient, free, .. } = self.v;
        residual
            .iter_mut()
            .zip(gradient.iter().zip(free))
            .for_each(|(r, (g, free))| *r = g * *free);
        norm(residual)
    }

    /// The norm of the gradient over the fixed variables whose descent direction leads off their
    /// bounds.
    fn pull_from_bounds(&mut self) -> f64 {
        let Some(bounds) = self.bounds else { return 0.0 };
        let Vectors { other, gradient, free, .. } = self.v;
        for (i, (pull, g)) in other.iter_mut().zip(gradient.iter()).enumerate() {
            *pull = if free[i] == 0.0 && self.step[i] != bounds.ahead(i, -g) { *g } else { 0.0 };
        }
        norm(other)
    }

    /// Sets the conjugate direction, divided by the residual's length `slope`.
    pub(super) fn conjugate(&mut self, slope: f64, memory: f64) {
        let Vectors { direction, residual, .. } = self.v;
        let inverse = 1.0 / slope;
        if memory > 0.0 {
            let pairs = direction.iter_mut().zip(residual.iter());
            pairs.for_each(|(d, r)| *d = memory * *d - inverse * r);
        }
        if memory <= 0.0 || vector::dot(direction, residual) > -LEAST_DESCENT * slope {
            direction.iter_mut().zip(residual.iter()).for_each(|(d, r)| *d = -inverse * r);
        }
    }

    fn next_direction(&mut self, slope: f64, memory: f64) -> Result<Parabola, StepError> {
        self.conjugate(slope, memory);
        let curvature = curvature(self.hessian, &self.v.direction, &mut self.v.product)?;
        self.v.negative_curvature |= curvature < 0.0;
        Ok(Parabola { slope: vector::dot(&self.v.residual, &self.v.direction), curvature })
    }

    /// Moves along the direction by at most `reach`, and returns whether it met a bound.
    fn advance(&mut self, line: Parabola, reach: f64) -> Result<bool, StepError> {
        let (mut first, mut last, mut passed) = (reach, 0.0_f64, 0);
        if let Some(bounds) = self.bounds {
            for (i, (s, d)) in self.step.iter().zip(&self.v.direction).enumerate() {
                if *d != 0.0 && (bounds.ahead(i, *d) - s).abs() <= reach * d.abs() {
                    let arrival = bounds.arrival(i, *s, *d);
                    (first, last, passed) = (first.min(arrival), last.max(arrival), passed + 1);
                } else if *d != 0.0 {
                    last = reach;
                }
            }
            if passed >= FEW_BOUNDS && self.project(bounds, first, last, line.at(first))? {
                return Ok(true);
            }
        }
        match self.bounds {
            Some(bounds) if passed > 0 => self.travel(bounds, first),
            _ => {
                vector::add_scaled(self.step, first, &self.v.direction);
                self.clamp();
            }
        }
        vector::add_scaled(&mut self.v.gradient, first, &self.v.product);
        self.decrease -= line.at(first);
        Ok(passed > 0)
    }

    pub(super) fn clamp(&mut self) {
        let Some(bounds) = self.bounds else { return };
        self.step.iter_mut().enumerate().for_each(|(i, s)| *s = bounds.clamp(i, *s));
    }

    /// Moves to `t` on the projected path, and fixes the variables that have reached their bounds.
    fn travel(&mut self, bounds: Bounds<'_>, t: f64) {
        for (i, (s, d)) in self.step.iter_mut().zip(&self.v.direction).enumerate() {
            *s = bounds.travel(i, *s, *d, t);
            if *d != 0.0 && *s == bounds.ahead(i, *d) {
                self.v.free[i] = 0.0;
            }
        }
    }

    /// Backtracks along the projected path from `t` toward its `first` breakpoint, and moves if the
    /// model's change is below `to_beat`. Projection on a box that contains 0 keeps a point in the
    /// ball.
    fn project(
        &mut self,
        bounds: Bounds<'_>,
        first: f64,
        mut t: f64,
        to_beat: f64,
    ) -> Result<bool, StepError> {
        for attempt in 0..MAX_PROJECTIONS {
            if t <= first {
                break;
            }
            let Vectors { other, other_product, direction, gradient, .. } = self.v;
            for (i, (shift, s)) in other.iter_mut().zip(self.step.iter()).enumerate() {
                *shift = bounds.travel(i, *s, direction[i], t) - s;
            }
            let bend = curvature(self.hessian, other, other_product)?;
            let change = vector::dot(gradient, other) + 0.5 * bend;
            if change < to_beat {
                vector::add_scaled(gradient, 1.0, other_product);
                self.decrease -= change;
                self.travel(bounds, t);
                return Ok(true);
            }
            t = if attempt < PLAIN_BACKTRACKS {
                BACKTRACK * t
            } else {
                (BACKTRACK * t).min((first * t).sqrt())
            };
        }
        Ok(false)
    }
}

/// Exact arithmetic needs `n` directions. Rounding, and the reset to steepest descent at each
/// bound, take several times more.
fn default_iterations(n: usize) -> usize {
    10 * n + 20
}
