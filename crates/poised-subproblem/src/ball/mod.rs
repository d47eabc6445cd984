//! The global minimizer of a quadratic in a ball.

mod secular;
mod spectral;

use poised_linalg::{Cholesky, Matrix, View, vector};

use crate::contract;
use crate::error::StepError;
use crate::line::normalize;
use crate::scaling::{UnitModel, shifted};
use spectral::Spectral;

/// After this many Cholesky factorizations, the solver falls back to an eigendecomposition, which
/// costs about as much and handles every case.
const MAX_FACTORIZATIONS: usize = 16;
/// Below this relative change, the step is updated to first order in `λ` with no new factorization.
/// The error is the change squared, about 1e-12.
const LINEAR_CHANGE: f64 = 1e-6;
/// The fraction by which `λ` may fall in that update. A larger fall might make `H + λI` indefinite.
const SAFE_FALL: f64 = 1e-11;
/// Widens the upper bound on `λ`, so that a root on it lies strictly inside the bracket.
const BOUND_MARGIN: f64 = 1.01;
/// The relative error in `‖s‖` that is enough for a guess of `λ`, since a factorization follows.
const GUESS_TOLERANCE: f64 = 1e-4;
/// Once a `λ` has been too high, the root tends to lie near the bracket's lower end, so the next
/// trial lies between these fractions of its width. `LEAST_SPLIT` moves it off a lower end of 0.
const LEAST_SPLIT: f64 = 0.01;
const MOST_SPLIT: f64 = 0.3;

/// Finds the global minimizer of `g·s + sᵀHs / 2` over `‖s‖ ≤ radius`, for any symmetric `H`.
///
/// It seeks `λ ≥ 0` with `(H + λI) s = −g`, `H + λI` positive semidefinite, and `λ = 0` or
/// `‖s‖ = radius`, by a few Cholesky factorizations: Moré and Sorensen, "Computing a trust region
/// step", SIAM J. Sci. Stat. Comput. 4 (1983). An eigendecomposition settles the hard case.
/// Curvature that is lost in the rounding of `H` counts as slightly positive.
#[derive(Clone, Debug, Default)]
pub struct BallSolver {
    model: UnitModel,
    cholesky: Cholesky,
    spectral: Spectral,
    /// `(H + λI)⁻¹ s / ‖s‖`, which is `−(ds/dλ) / ‖s‖`.
    drift: Vec<f64>,
    work: Vec<f64>,
    multiplier: f64,
    /// The largest `n` for which storage is allocated.
    capacity: usize,
}

impl BallSolver {
    /// Writes the minimizer to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number is not finite, or the radius is negative.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        radius: f64,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        self.model.load(gradient, hessian, radius, step)?;
        if step.len() > self.capacity {
            self.reserve(step.len());
        }
        let multiplier = if radius == 0.0 || step.is_empty() {
            step.fill(0.0);
            0.0
        } else if self.model.is_linear {
            step.copy_from_slice(&self.model.gradient);
            let slope = normalize(step);
            vector::scale(step, -self.model.radius);
            slope / self.model.radius
        } else {
            let found = self.iterate(step).filter(|multiplier| {
                let pull = vector::dot(&self.model.gradient, step);
                !self.model.is_noise(0.5 * (multiplier * vector::dot(step, step) - pull), step)
            });
            found.unwrap_or_else(|| self.spectral.solve(&mut self.model, step))
        };
        self.multiplier = shifted(multiplier, self.model.value_unit - 2 * self.model.length_unit);
        let decrease = self.model.finish(step);
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(
            contract::predicts(decrease, (gradient, Some(hessian)), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }

    /// The `λ` of the last step. It is 0 inside the ball, and for a radius of 0.
    pub fn multiplier(&self) -> f64 {
        self.multiplier
    }

    /// Allocates for every code path now, so that a rare case allocates nothing later.
    #[cold]
    fn reserve(&mut self, n: usize) {
        let identity = Matrix::identity(n);
        let _ = self.cholesky.factorize(identity.view(), 0.0);
        self.spectral.reserve(&identity);
        vector::reset(&mut self.drift, n);
        vector::reset(&mut self.work, n);
        self.capacity = n;
    }

    /// Sets `step` and returns its multiplier, unless the case is hard or nearly so.
    fn iterate(&mut self, step: &mut [f64]) -> Option<f64> {
        let radius = self.model.radius;
        let mut low = self.lower_bound();
        let (mut shift, mut high) = (low, None);
        let mut has_overshot = false;
        for _ in 0..MAX_FACTORIZATIONS {
            let mut guess = f64::NAN;
            if self.cholesky.factorize(self.model.hessian.view(), shift).is_ok() {
                step.iter_mut().zip(&self.model.gradient).for_each(|(s, g)| *s = -g);
                self.cholesky.solve(step);
                let length = vector::norm(step);
                if shift == 0.0 && length <= radius {
                    return Some(0.0);
                }
                if length == 0.0 {
                    return None;
                }
                let softness = self.differentiate(step, length);
                let change = (length / radius - 1.0) / softness;
                let is_safe = change >= -SAFE_FALL * shift;
                if is_safe && change.abs() * vector::norm(&self.drift) <= LINEAR_CHANGE {
                    vector::add_scaled(step, -change * length, &self.drift);
                    vector::scale(step, radius / vector::norm(step));
                    return Some(shift + change);
                }
                guess = shift + self.two_pole_change(step, length, softness).max(change);
                if length > radius {
                    low = shift;
                } else {
                    (high, has_overshot) = (Some(shift), true);
                }
            } else {
                low = shift;
                high = high.or_else(|| Some(self.upper_bound()));
            }
            shift = next_shift(guess, low, high.unwrap_or(f64::INFINITY), has_overshot)?;
        }
        None
    }

    /// A lower bound on `λ`: `H + λI` has no negative diagonal entry, and by Jensen's inequality
    /// `‖s‖ ≥ ‖g‖ / (λ + gᵀHg / gᵀg)`.
    fn lower_bound(&mut self) -> f64 {
        let UnitModel { gradient, hessian, radius, .. } = &self.model;
        vector::assign(&mut self.drift, gradient);
        vector::reset(&mut self.work, gradient.len());
        let slope = normalize(&mut self.drift);
        hessian.mul_vec(&self.drift, &mut self.work);
        let along_gradient = slope / radius - vector::dot(&self.drift, &self.work);
        (0..gradient.len()).fold(along_gradient.max(0.0), |low, i| low.max(-hessian[(i, i)]))
    }

    /// An upper bound on `λ`, from Gershgorin's discs and the Frobenius norm.
    fn upper_bound(&self) -> f64 {
        let UnitModel { gradient, hessian, radius, .. } = &self.model;
        let reach = |(i, row): (usize, &[f64])| {
            row.iter().map(|entry| entry.abs()).sum::<f64>() - row[i].abs() - row[i]
        };
        let discs = hessian.iter_rows().enumerate().map(reach).fold(0.0, f64::max);
        BOUND_MARGIN
            * (vector::norm(gradient) / radius + discs.min(vector::norm(hessian.as_slice())))
    }

    /// Sets `drift`, and returns its component along the step.
    fn differentiate(&mut self, step: &[f64], length: f64) -> f64 {
        vector::collect(&mut self.drift, step.iter().map(|s| s / length));
        self.cholesky.solve_lower(&mut self.drift);
        let softness = vector::dot(&self.drift, &self.drift);
        self.cholesky.solve_upper(&mut self.drift);
        softness
    }

    /// The change of `λ` from two Lanczos steps on `(H + λI)⁻¹`. They give a Gauss quadrature of
    /// `‖s‖²` with two poles, where Newton's method uses one. Its root is also an underestimate,
    /// but converges with order four.
    fn two_pole_change(&mut self, step: &[f64], length: f64, first: f64) -> f64 {
        vector::assign(&mut self.work, &self.drift);
        vector::add_scaled(&mut self.work, -first / length, step);
        let coupling = vector::norm(&self.work);
        self.cholesky.solve_lower(&mut self.work);
        let second = vector::dot(&self.work, &self.work) / (coupling * coupling);
        let half_gap = 0.5 * (first - second);
        let spread = (half_gap * half_gap + coupling * coupling).sqrt();
        let mean = 0.5 * (first + second);
        let near = 1.0 / (mean + spread);
        let far = 1.0 / (mean - spread).max(f64::EPSILON * mean);
        let minor = 0.5 * coupling * coupling / (spread * (spread + half_gap.abs()));
        let share = if half_gap > 0.0 { [1.0 - minor, minor] } else { [minor, 1.0 - minor] };
        let weights = [length * share[0].sqrt() * near, length * share[1].sqrt() * far];
        if !vector::all_finite(&weights) {
            return f64::NAN;
        }
        secular::root(&[0.0, far - near], &weights, self.model.radius, GUESS_TOLERANCE) - near
    }
}

/// The guess if it lies in the bracket, or else a point that splits it, if rounding leaves one.
fn next_shift(guess: f64, low: f64, high: f64, has_overshot: bool) -> Option<f64> {
    let inside = |shift: &f64| low < *shift && *shift < high;
    let width = high - low;
    let split = if has_overshot {
        (low * high).sqrt().max(low + LEAST_SPLIT * width).min(low + MOST_SPLIT * width)
    } else {
        low + 0.5 * width
    };
    [guess, split].into_iter().find(inside)
}
