//! Steps in an ellipsoid, by a change of variables that makes it a ball.

use poised_linalg::{Cholesky, Matrix, View, vector};

use crate::cg::Bounds;
use crate::contract;
use crate::error::{StepError, check_length};
use crate::substitution::Substitution;
use crate::{BallSolver, Polytope, PolytopeSolver};

/// A variable within this relative distance of a bound is put on it. It is twice the error with
/// which `PolytopeSolver` follows a wall.
const BOUND_NOISE: f64 = 64.0 * f64::EPSILON;

/// Minimizes `g·s + sᵀHs / 2` over `sᵀGs ≤ radius²`, where the shape `G` is positive definite.
#[derive(Clone, Debug, Default)]
pub struct EllipsoidSolver {
    cholesky: Cholesky,
    /// `W` with `WᵀGW = I`.
    map: Matrix,
    model: Substitution,
    walls: Polytope,
    normal: Vec<f64>,
    ball: BallSolver,
    polytope: PolytopeSolver,
}

impl EllipsoidSolver {
    /// Writes the global minimizer to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number is not finite, the radius is negative, or the shape is not
    /// positive definite.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        shape: View<'_>,
        radius: f64,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        self.load(gradient, hessian, shape, step)?;
        let Substitution { gradient: g, hessian: h, step: y, .. } = &mut self.model;
        let decrease = self.ball.solve(g, h.view(), radius, y)?;
        self.map.mul_vec(y, step);
        self.debug_check(decrease, (gradient, hessian), shape, radius, step);
        Ok(decrease)
    }

    /// As [`Self::solve`], with `lower ≤ s ≤ upper` too, to a minimizer as good as that of
    /// [`PolytopeSolver`]. Bounds may be infinite. A variable that reaches one equals it.
    ///
    /// # Errors
    /// As [`Self::solve`], or if the box does not hold 0.
    #[expect(clippy::too_many_arguments, reason = "those of `solve`, and the box")]
    pub fn solve_in_box(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        shape: View<'_>,
        radius: f64,
        lower: &[f64],
        upper: &[f64],
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let bounds = Bounds::new(lower, upper, gradient.len())?;
        self.load(gradient, hessian, shape, step)?;
        self.build_walls(bounds)?;
        let Substitution { gradient: g, hessian: h, step: y, .. } = &mut self.model;
        let decrease = self.polytope.solve(g, h.view(), radius, &self.walls, y)?;
        self.map.mul_vec(y, step);
        let rounding = BOUND_NOISE * (y.len() as f64).sqrt() * vector::norm(y);
        for (i, s) in step.iter_mut().enumerate() {
            let (below, above) = (*s - lower[i], upper[i] - *s);
            if below.min(above) <= rounding * vector::norm(self.map.row(i)) {
                *s = if below < above { lower[i] } else { upper[i] };
            }
        }
        debug_assert!(contract::in_box(step, lower, upper), "lower ≤ s ≤ upper");
        self.debug_check(decrease, (gradient, hessian), shape, radius, step);
        Ok(decrease)
    }

    /// The step `s = W y` has the rounding of a vector of length `‖W‖ radius`.
    fn debug_check(
        &self,
        decrease: f64,
        (gradient, hessian): (&[f64], View<'_>),
        shape: View<'_>,
        radius: f64,
        step: &[f64],
    ) {
        let hessian = contract::ORDINARY.contains(&radius).then_some(hessian);
        let reach = || vector::norm(self.map.as_slice()) * radius;
        debug_assert!(contract::in_ellipsoid(step, shape, self.map.view(), radius), "sᵀGs ≤ Δ²");
        debug_assert!(
            contract::predicts(decrease, (gradient, hessian), step, reach()),
            "m(0) − m(s)"
        );
    }

    fn load(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        shape: View<'_>,
        step: &[f64],
    ) -> Result<(), StepError> {
        let n = gradient.len();
        check_length("the shape", shape.rows(), n)?;
        check_length("a row of the shape", shape.cols(), n)?;
        self.cholesky.factorize(shape, 0.0).map_err(|_| StepError::Invalid {
            argument: "the shape",
            requirement: "finite and positive definite",
        })?;
        self.map.reset_identity(n);
        (0..n).for_each(|i| self.cholesky.solve_lower(self.map.row_mut(i)));
        self.model.load(gradient, hessian, self.map.view(), step)
    }

    fn build_walls(&mut self, bounds: Bounds<'_>) -> Result<(), StepError> {
        self.walls.reset(self.map.cols());
        for (i, row) in self.map.iter_rows().enumerate() {
            for (sign, bound) in [(1.0, bounds.upper[i]), (-1.0, bounds.lower[i])] {
                if bound.is_finite() {
                    vector::collect(&mut self.normal, row.iter().map(|entry| sign * entry));
                    self.walls.push(&self.normal, bound.abs())?;
                }
            }
        }
        Ok(())
    }
}
