//! Steps in an infinity-norm region that is cut by bounds.

use poised_linalg::{SymmetricOperator, vector};

use crate::TruncatedCg;
use crate::arguments::{check_model, check_radius};
use crate::cg::{Bounds, curvature};
use crate::contract;
use crate::error::{StepError, check_length, require};
use crate::line::{Parabola, normalize};

/// Sets `out = x − P(x − g)`, where `P` projects on the box from `x + lower` to `x + upper`, and
/// returns its norm, which is zero exactly at a KKT point.
///
/// # Errors
/// If the sizes differ, the gradient is not finite, or the box does not hold `x`.
pub fn projected_gradient(
    gradient: &[f64],
    lower: &[f64],
    upper: &[f64],
    out: &mut [f64],
) -> Result<f64, StepError> {
    let bounds = Bounds::new(lower, upper, gradient.len())?;
    check_length("the projected gradient", out.len(), gradient.len())?;
    require(vector::all_finite(gradient), "the gradient", "finite")?;
    out.iter_mut().enumerate().for_each(|(i, out)| *out = -bounds.clamp(i, -gradient[i]));
    Ok(vector::norm(out))
}

/// Lowers `g·s + sᵀHs / 2` over `‖s‖∞ ≤ radius` and `lower ≤ s ≤ upper`, for any symmetric `H`,
/// by at least as much as the affine-scaled Cauchy step. That is the minimizer along `−D²g`, with
///
/// ```text
/// Dᵢᵢ = min(−lowerᵢ + γ max(0, −gᵢ), upperᵢ + γ max(0, gᵢ))
/// ```
///
/// or 1 for a variable with no bound: (8) and (9) of Gao, Cao and Yang (2018). The paper has a
/// positive constant in place of 0, with which one active bound can stop the whole step.
#[derive(Clone, Debug)]
pub struct BoxSolver {
    gamma: f64,
    cg: TruncatedCg,
    /// The region.
    lower: Vec<f64>,
    upper: Vec<f64>,
    cauchy: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
    negative_curvature: bool,
}

impl Default for BoxSolver {
    fn default() -> Self {
        Self {
            gamma: 1.0,
            cg: TruncatedCg::default(),
            lower: Vec::new(),
            upper: Vec::new(),
            cauchy: Vec::new(),
            direction: Vec::new(),
            product: Vec::new(),
            negative_curvature: false,
        }
    }
}

impl BoxSolver {
    /// Sets the positive `γ` of the scaling. The default is 1.
    #[must_use]
    pub fn with_gamma(mut self, gamma: f64) -> Self {
        self.gamma = gamma;
        self
    }

    /// Sets the conjugate-gradient solver that [`Self::solve`] runs, and so its stopping rules.
    #[must_use]
    pub fn with_cg(mut self, cg: TruncatedCg) -> Self {
        self.cg = cg;
        self
    }

    /// Writes the affine-scaled Cauchy step to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number other than a bound is not finite, the radius is negative,
    /// the box does not hold 0, or `γ` is not positive.
    pub fn cauchy_step(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        lower: &[f64],
        upper: &[f64],
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let bounds = Bounds::new(lower, upper, gradient.len())?;
        check_model(gradient, hessian, step)?;
        check_radius(radius)?;
        require(self.gamma > 0.0 && self.gamma.is_finite(), "gamma", "positive and finite")?;
        vector::collect(&mut self.lower, lower.iter().map(|bound| bound.max(-radius)));
        vector::collect(&mut self.upper, upper.iter().map(|bound| bound.min(radius)));
        vector::reset(&mut self.product, step.len());
        self.scale_gradient(gradient, bounds);

        let (direction, region) =
            (&self.direction, Bounds { lower: &self.lower, upper: &self.upper });
        let curvature = curvature(hessian, direction, &mut self.product)?;
        let line = Parabola { slope: vector::dot(gradient, direction), curvature };
        self.negative_curvature = curvature < 0.0;
        let arrivals = direction.iter().enumerate().map(|(i, d)| region.arrival(i, 0.0, *d));
        let t = if line.slope < 0.0 { arrivals.fold(line.lowest(), f64::min) } else { 0.0 };
        step.iter_mut().enumerate().for_each(|(i, s)| *s = region.travel(i, 0.0, direction[i], t));
        let decrease = line.at(t).abs().min(f64::MAX);
        debug_assert!(contract::in_box(step, &self.lower, &self.upper), "s is in the region");
        debug_assert!(
            contract::predicts(decrease, (gradient, hessian.as_dense()), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }

    /// Writes the step of [`TruncatedCg::solve_in_box`] to `step` and returns the model's decrease.
    /// If the affine-scaled Cauchy step is better, the iteration starts again from there.
    ///
    /// # Errors
    /// As [`Self::cauchy_step`].
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: &dyn SymmetricOperator,
        radius: f64,
        lower: &[f64],
        upper: &[f64],
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        let cauchy_decrease = self.cauchy_step(gradient, hessian, radius, lower, upper, step)?;
        vector::assign(&mut self.cauchy, step);
        let (lower, upper) = (&self.lower, &self.upper);
        let mut decrease =
            self.cg.solve_in_box(gradient, hessian, f64::INFINITY, lower, upper, step)?;
        self.negative_curvature |= self.cg.met_negative_curvature();
        if decrease < cauchy_decrease {
            step.copy_from_slice(&self.cauchy);
            let region = Some(Bounds { lower, upper });
            decrease = self.cg.improve(gradient, hessian, f64::INFINITY, region, step)?;
            self.negative_curvature |= self.cg.met_negative_curvature();
        }
        debug_assert!(
            contract::predicts(decrease, (gradient, hessian.as_dense()), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }

    /// Whether the last step tried a direction `d` with `dᵀHd < 0`, so that the model is not
    /// convex.
    pub fn met_negative_curvature(&self) -> bool {
        self.negative_curvature
    }

    /// Sets the direction to the unit vector along `−D²g`.
    fn scale_gradient(&mut self, gradient: &[f64], bounds: Bounds<'_>) {
        let weight = |(i, g): (usize, &f64)| {
            let below = self.gamma * (-g).max(0.0) - bounds.lower[i];
            let above = self.gamma * g.max(0.0) + bounds.upper[i];
            let room = below.min(above);
            if room.is_finite() { room } else { 1.0 }
        };
        vector::collect(&mut self.product, gradient.iter().enumerate().map(weight));
        vector::collect(&mut self.direction, gradient.iter().map(|g| -g));
        // One factor at a time, since D²g may overflow.
        for _ in 0..2 {
            normalize(&mut self.direction);
            self.direction.iter_mut().zip(&self.product).for_each(|(d, weight)| *d *= weight);
        }
        normalize(&mut self.direction);
    }
}
