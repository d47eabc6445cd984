//! Truncated conjugate gradients in a ball, a box, or both.

mod arc;
mod bounds;
mod search;

use poised_linalg::{SymmetricOperator, vector};

use crate::arguments::{check_model, check_radius};
use crate::contract;
use crate::error::{StepError, require};
pub(crate) use bounds::Bounds;
use search::{Search, Vectors};

/// The remaining decrease is proportional to `‖gradient‖²`, so at this tolerance it is at rounding
/// level.
const DEFAULT_TOLERANCE: f64 = 1e-8;

/// Lowers `g·s + sᵀHs / 2` by conjugate gradients, until they converge or reach `‖s‖ = radius`.
///
/// It needs only products with `H`, and `O(n)` work for each. In a ball the step is at least as
/// good as the Cauchy step. Steihaug, "The conjugate gradient method and trust regions in large
/// scale optimization", SIAM J. Numer. Anal. 20 (1983).
#[derive(Clone, Debug, Default)]
pub struct TruncatedCg {
    settings: Settings,
    vectors: Vectors,
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    tolerance: f64,
    max_iterations: Option<usize>,
    min_gain: f64,
    boundary_steps: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: DEFAULT_TOLERANCE,
            max_iterations: None,
            min_gain: 0.0,
            boundary_steps: 0,
        }
    }
}

impl TruncatedCg {
    /// Stops when the projected gradient has fallen to this share of its first length.
    /// The default is 1e-8.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Stops after this many directions inside the ball. The default is `10 n + 20`.
    #[must_use]
    pub fn with_max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = Some(iterations);
        self
    }

    /// Stops when an iteration that no bound cuts short adds less than this share of the decrease
    /// so far. The default is 0, which never stops.
    #[must_use]
    pub fn with_min_gain(mut self, share: f64) -> Self {
        self.settings.min_gain = share;
        self
    }

    /// After reaching the boundary, improves the step by up to this many rotations along it. Each
    /// costs one product with `H`, and one more if it meets a bound. The default is 0.
    #[must_use]
    pub fn with_boundary_steps(mut self, steps: usize) -> Self {
        self.settings.boundary_steps = steps;
        self
    }

    /// Writes a step with `‖s‖ ≤ radius` to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number or a product is not finite, or the radius, the tolerance or
    /// the least gain is negative.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        check_radius(radius)?;
        self.check(gradient, hessian, step)?;
        step.fill(0.0);
        self.improve(gradient, hessian, radius, None, step)
    }

    /// As [`Self::solve`], with `lower ≤ s ≤ upper` too. A variable that reaches a bound equals it.
    ///
    /// A projected search can activate many bounds with one product, and a variable leaves its
    /// bound when its gradient changes sign. Either the bounds or the radius may be infinite, but
    /// not both.
    ///
    /// # Errors
    /// As [`Self::solve`], or if the box does not hold 0, or the region is unbounded.
    pub fn solve_in_box(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        lower: &[f64],
        upper: &[f64],
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let bounds = Bounds::new(lower, upper, gradient.len())?;
        if radius != f64::INFINITY || !(vector::all_finite(lower) && vector::all_finite(upper)) {
            check_radius(radius)?;
        }
        self.check(gradient, hessian, step)?;
        step.fill(0.0);
        self.improve(gradient, hessian, radius, bounds.cuts(radius).then_some(bounds), step)
    }

    /// Whether a direction `d` of the last step, inside the ball, had `dᵀHd < 0`.
    pub fn met_negative_curvature(&self) -> bool {
        self.vectors.negative_curvature
    }

    fn check(
        &self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        step: &[f64],
    ) -> Result<(), StepError> {
        require(self.settings.tolerance >= 0.0, "the tolerance", "at least 0")?;
        require(self.settings.min_gain >= 0.0, "the least gain", "at least 0")?;
        check_model(gradient, hessian, step)
    }

    /// Goes on from a feasible `step`, and returns the decrease from 0.
    pub(crate) fn improve(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        bounds: Option<Bounds<'_>>,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let mut search = Search::new(gradient, hessian, radius, bounds, step, &mut self.vectors)?;
        if search.run(self.settings)? && self.settings.boundary_steps > 0 {
            search.turn_on_sphere(gradient, self.settings)?;
        }
        let decrease = search.finish();
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(
            bounds.is_none_or(|Bounds { lower, upper }| contract::in_box(step, lower, upper)),
            "lower ≤ s ≤ upper"
        );
        debug_assert!(
            contract::predicts(decrease, (gradient, hessian.as_dense()), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }
}

/// Sets `product = H x` and returns `xᵀHx`.
pub(crate) fn curvature(
    hessian: &dyn SymmetricOperator,
    x: &[f64],
    product: &mut [f64],
) -> Result<f64, StepError> {
    hessian.apply(x, product);
    let curvature = vector::dot(x, product);
    require(curvature.is_finite(), "the Hessian", "finite")?;
    Ok(curvature)
}
