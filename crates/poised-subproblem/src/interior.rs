//! The affine-scaling step from inside a polytope.

use poised_linalg::{Matrix, View, vector};

use crate::arguments::check_walls;
use crate::contract;
use crate::error::{StepError, require};
use crate::substitution::Substitution;
use crate::{BallSolver, Polytope};

/// The floor on `√slack`, for a unit normal. It keeps the rounding error in the scaled row of a
/// repeated wall well below 1.
const LEAST_ROOT: f64 = 1e-12;

/// The largest `t` with `t · direction` within the walls, or infinity if no wall lies ahead.
///
/// # Errors
/// If the sizes differ, the direction is not finite, or a wall's limit is negative.
pub fn step_to_boundary(walls: &Polytope, direction: &[f64]) -> Result<f64, StepError> {
    check_walls(walls, direction.len())?;
    require(vector::all_finite(direction), "the direction", "finite")?;
    let rates = walls.walls().map(|(normal, limit)| (vector::dot(normal, direction), limit));
    let ahead = rates.filter(|(rate, _)| *rate > 0.0);
    Ok(ahead.map(|(rate, limit)| limit / rate).fold(f64::INFINITY, f64::min))
}

/// The step from a point `x` inside `A x ≥ b`, by (7) to (9) of Gao and Cao (2018):
///
/// ```text
/// minimize g·s + sᵀ(H + AᵀD⁻¹CA)s / 2  over  sᵀ(I + AᵀD⁻¹A)s ≤ radius²
/// ```
///
/// `D` holds the slacks `A x − b`, and `C` the sizes of the multiplier estimates
/// `λ = (AAᵀ + D)⁻¹ A g`. The walls are the rows of `−A`, and their limits are the slacks.
/// A slack of 0 counts as very small. The step may cross a wall: see [`step_to_boundary`].
#[derive(Clone, Debug, Default)]
pub struct InteriorSolver {
    /// The factors of `[I; −D^(−1/2) A] = Q U`; each column of `Q` is a row here. Forming
    /// `I + AᵀD⁻¹A` instead would round the identity away near a wall.
    columns: Matrix,
    triangle: Matrix,
    /// The row that is being rotated into the triangle, and its column of `Q`.
    row: Vec<f64>,
    column: Vec<f64>,
    multipliers: Vec<f64>,
    work: Vec<f64>,
    weighted: Matrix,
    model: Substitution,
    ball: BallSolver,
}

impl InteriorSolver {
    /// Returns `|g·h|` with `h = Aᵀλ − g`, the paper's measure of criticality. It vanishes where
    /// `g` is a combination of the normals of active walls, whatever the signs of the weights.
    ///
    /// # Errors
    /// If the sizes differ, the gradient is not finite, or a wall's limit is negative.
    pub fn criticality(&mut self, gradient: &[f64], walls: &Polytope) -> Result<f64, StepError> {
        let (n, m) = (gradient.len(), walls.limits().len());
        check_walls(walls, n)?;
        require(vector::all_finite(gradient), "the gradient", "finite")?;
        self.factorize(walls);
        vector::reset(&mut self.work, n);
        vector::reset(&mut self.multipliers, m);
        self.columns.view().block(0..n, 0..n).mul_vec(gradient, &mut self.work);
        self.columns.view().block(0..n, n..n + m).t().mul_vec(&self.work, &mut self.multipliers);
        for (multiplier, wall) in self.multipliers.iter_mut().zip(walls.walls()) {
            *multiplier /= -root_of_slack(wall);
        }
        Ok(vector::dot(&self.work, &self.work).min(f64::MAX))
    }

    /// The multiplier estimates `λ` of the last call. One is positive if its wall blocks descent.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// Writes the global minimizer to `step` and returns the decrease of `g·s + sᵀHs / 2`.
    ///
    /// # Errors
    /// If the sizes differ, a number is not finite, or the radius or a wall's limit is negative.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        radius: f64,
        walls: &Polytope,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        self.criticality(gradient, walls)?;
        let (n, m) = (gradient.len(), self.multipliers.len());
        // Q takes a point of the ball to the step, and to the scaled changes of the slacks.
        let to_step = self.columns.view().block(0..n, 0..n).t();
        let to_slacks = self.columns.view().block(0..n, n..n + m).t();
        self.model.load(gradient, hessian, to_step, step)?;
        self.weighted.assign(to_slacks);
        for (i, multiplier) in self.multipliers.iter().enumerate() {
            vector::scale(self.weighted.row_mut(i), multiplier.abs());
        }
        let Substitution { gradient: g, hessian: h, step: y, .. } = &mut self.model;
        h.view_mut().add_symmetric_product(1.0, to_slacks.t(), self.weighted.view());
        let decrease = self.ball.solve(g, h.view(), radius, y)?;
        to_step.mul_vec(y, step);
        vector::reset(&mut self.work, m);
        to_slacks.mul_vec(y, &mut self.work);
        let terms = self.multipliers.iter().zip(&self.work);
        let barrier: f64 =
            terms.map(|(multiplier, change)| multiplier.abs() * change * change).sum();
        let decrease = (decrease + 0.5 * barrier).min(f64::MAX);
        // The ellipsoid lies in the ball. The barrier's terms cancel in the decrease and may be far
        // larger than it, so only its sign is checked.
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(contract::predicts(decrease, (gradient, None), step, radius), "m(s) ≤ m(0)");
        Ok(decrease)
    }

    /// Updates the factors of the identity by one row for each wall, with plane rotations.
    fn factorize(&mut self, walls: &Polytope) {
        let (n, m) = (walls.dimension(), walls.limits().len());
        self.triangle.reset_identity(n);
        self.columns.reset(n, n + m);
        (0..n).for_each(|j| self.columns[(j, j)] = 1.0);
        for (i, wall) in walls.walls().enumerate() {
            let root = root_of_slack(wall);
            vector::collect(&mut self.row, wall.0.iter().map(|entry| entry / root));
            vector::reset(&mut self.column, n + m);
            self.column[n + i] = 1.0;
            for j in 0..n {
                if self.row[j] != 0.0 {
                    let length = self.triangle[(j, j)].hypot(self.row[j]);
                    let angle = (self.triangle[(j, j)] / length, self.row[j] / length);
                    rotate(angle, &mut self.triangle.row_mut(j)[j..], &mut self.row[j..]);
                    rotate(angle, self.columns.row_mut(j), &mut self.column[..=n + i]);
                }
            }
        }
    }
}

fn root_of_slack((normal, slack): (&[f64], f64)) -> f64 {
    slack.sqrt().max(LEAST_ROOT * vector::norm(normal)).max(f64::MIN_POSITIVE)
}

fn rotate((cos, sin): (f64, f64), a: &mut [f64], b: &mut [f64]) {
    a.iter_mut().zip(b).for_each(|(a, b)| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a));
}
