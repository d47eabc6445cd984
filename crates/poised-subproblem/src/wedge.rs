//! A trust-region step that is rotated away from where it would spoil the interpolation set.

use poised_linalg::{View, vector};

use crate::BallSolver;
use crate::circle::{Arc, turn};
use crate::contract;
use crate::error::{StepError, require};
use crate::line::{Parabola, normalize};
use crate::scaling::UnitModel;

/// `tan(θ / 2)` for the widest turn, of about 127°. It passes the right angle, at which
/// the step lies along the tangent.
const WIDEST_TURN: f64 = 2.0;
/// The intervals of the grid search along a rotation. A node costs O(1), and a coarse grid could
/// miss a narrow exit from the wedge.
const GRID: usize = 32;
/// The share of the decrease that a turn may give up, by (13) of Zheng and Zhou.
const MOST_LOSS: f64 = 0.5;
/// A direction at a smaller angle to the step leaves a tangent that is mostly rounding.
const LEAST_SINE: f64 = 1e-10;
/// The relative precision of a turn. The wedge's edge is a rule of thumb, so more gains nothing.
const ONSET_TOLERANCE: f64 = 1e-4;
/// Limits the bisection if the condition holds from 0 on, where no relative precision is ever
/// reached.
const MAX_BISECTIONS: usize = 60;

/// The wedge step of Marazzi and Nocedal, "Wedge trust region methods for derivative free
/// optimization", Math. Program. 91 (2002).
///
/// The trial point will replace a point whose Lagrange polynomial is `ℓ(s) = b·s + sᵀBs / 2`.
/// The wedge is where `|ℓ(s)| < γ max |ℓ|`, with the maximum over the ball. A step of
/// [`BallSolver`] that lies in it is turned, at its length, until it leaves. The turn must keep
/// half of the model's decrease, which is (13) of Zheng and Zhou (2016). If no such turn leaves the
/// wedge, the one with the largest `|ℓ|` is taken, and `γ` is lowered to match.
#[derive(Clone, Debug, Default)]
pub struct WedgeSolver {
    model: UnitModel,
    lagrange: UnitModel,
    ball: BallSolver,
    /// Where `|ℓ|` is largest.
    peak: Vec<f64>,
    tangent: Vec<f64>,
    best: Vec<f64>,
    work: Vec<f64>,
    gamma: f64,
}

impl WedgeSolver {
    /// Writes the step to `step` and returns the model's decrease. `lagrange` is `(b, B)`.
    ///
    /// # Errors
    /// If the sizes differ, a number is not finite, the radius is negative, or `γ` is not in
    /// `[0, 1]`.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        radius: f64,
        lagrange: (&[f64], View<'_>),
        gamma: f64,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        require((0.0..=1.0).contains(&gamma), "gamma", "between 0 and 1")?;
        self.model.load(gradient, hessian, radius, step)?;
        self.lagrange.load(lagrange.0, lagrange.1, radius, step).map_err(|_| {
            StepError::Invalid {
                argument: "the Lagrange polynomial",
                requirement: "finite and of the model's size",
            }
        })?;
        let unit = &self.model;
        let best = self.ball.solve(&unit.gradient, unit.hessian.view(), unit.radius, step)?;
        let height = self.find_peak()?;
        self.gamma = gamma;
        if self.lagrange.value(step).abs() < gamma * height {
            let reached = self.turn_out(step, best, gamma * height);
            if reached < gamma * height {
                self.gamma = reached / height;
            }
        }
        let decrease = self.model.finish(step);
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(
            contract::predicts(decrease, (gradient, Some(hessian)), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }

    /// The `γ` that the last step meets: the one given, or a lower one.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// Sets the peak and returns `max |ℓ|`. It may leave `ℓ` negated.
    fn find_peak(&mut self) -> Result<f64, StepError> {
        let UnitModel { gradient, hessian, radius, .. } = &mut self.lagrange;
        for list in [&mut self.peak, &mut self.tangent, &mut self.best, &mut self.work] {
            vector::reset(list, gradient.len());
        }
        let depth = self.ball.solve(gradient, hessian.view(), *radius, &mut self.peak)?;
        vector::scale(gradient, -1.0);
        vector::scale(hessian.as_mut_slice(), -1.0);
        let height = self.ball.solve(gradient, hessian.view(), *radius, &mut self.work)?;
        if height > depth {
            self.peak.copy_from_slice(&self.work);
        }
        Ok(height.max(depth))
    }

    /// Tries turns both ways along the gradient of `ℓ` and towards its peak. Takes the best, and
    /// returns its `|ℓ|`, or `wanted` if it has that much.
    fn turn_out(&mut self, step: &mut [f64], decrease: f64, wanted: f64) -> f64 {
        let level = self.lagrange.value(step);
        // Leaving the wedge ranks first, and the model's value second.
        let mut rank = (level.abs(), 0.0);
        self.best.copy_from_slice(step);
        for towards_peak in [false, true] {
            if !self.choose_tangent(step, towards_peak) {
                continue;
            }
            for _side in 0..2 {
                vector::scale(&mut self.tangent, -1.0);
                let loss = arc(&self.model, step, &self.tangent, &mut self.work);
                let lagrange = arc(&self.lagrange, step, &self.tangent, &mut self.work);
                let size = |t| (level + lagrange.at(t)).abs().min(wanted);
                let too_costly = |t| loss.at(t) > MOST_LOSS * decrease;
                let end = onset(WIDEST_TURN, too_costly).map_or(WIDEST_TURN, |(before, _)| before);
                let t = onset(end, |t| size(t) >= wanted).map_or_else(
                    || {
                        node(
                            end,
                            vector::argmax((0..=GRID).map(|k| size(node(end, k)))).unwrap_or(0),
                        )
                    },
                    |(_, after)| after,
                );
                if (size(t), -loss.at(t)) > rank && !too_costly(t) {
                    rank = (size(t), -loss.at(t));
                    let (drop, sin) = turn(t);
                    vector::collect(&mut self.best, step.iter().map(|s| s + drop * s));
                    vector::add_scaled(&mut self.best, sin, &self.tangent);
                }
            }
        }
        step.copy_from_slice(&self.best);
        rank.0
    }

    /// Sets a tangent that is as long as the step, and returns whether there is one.
    fn choose_tangent(&mut self, step: &[f64], towards_peak: bool) -> bool {
        if towards_peak {
            self.tangent.copy_from_slice(&self.peak);
        } else {
            self.lagrange.hessian.mul_vec(step, &mut self.tangent);
            vector::add_scaled(&mut self.tangent, 1.0, &self.lagrange.gradient);
        }
        self.work.copy_from_slice(step);
        let length = normalize(&mut self.work);
        normalize(&mut self.tangent);
        // The second pass removes what rounding leaves of the first.
        for _ in 0..2 {
            let outward = vector::dot(&self.tangent, &self.work);
            vector::add_scaled(&mut self.tangent, -outward, &self.work);
        }
        let sine = normalize(&mut self.tangent);
        vector::scale(&mut self.tangent, length);
        sine > LEAST_SINE && length > 0.0
    }
}

fn arc(model: &UnitModel, step: &[f64], tangent: &[f64], product: &mut [f64]) -> Arc {
    model.hessian.mul_vec(step, product);
    let mut radial = Parabola::along(&model.gradient, step, product);
    radial.slope += radial.curvature;
    let mixed = vector::dot(tangent, product);
    model.hessian.mul_vec(tangent, product);
    let mut tangent = Parabola::along(&model.gradient, tangent, product);
    tangent.slope += mixed;
    Arc { radial, tangent, mixed }
}

fn node(end: f64, k: usize) -> f64 {
    end * (k as f64 / GRID as f64)
}

/// Brackets the first `t` in `[0, end]` at which the condition holds, by a grid and then bisection.
fn onset(end: f64, holds: impl Fn(f64) -> bool) -> Option<(f64, f64)> {
    let k = (1..=GRID).find(|&k| holds(node(end, k)))?;
    let (mut before, mut after) = (node(end, k - 1), node(end, k));
    for _ in 0..MAX_BISECTIONS {
        if after - before <= ONSET_TOLERANCE * after {
            break;
        }
        let middle = 0.5 * (before + after);
        *(if holds(middle) { &mut after } else { &mut before }) = middle;
    }
    Some((before, after))
}
