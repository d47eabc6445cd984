use poised_linalg::{Matrix, SymmetricOperator, vector};
use poised_subproblem::{Polytope, PolytopeSolver, Quadratics, TruncatedCg};

use crate::error::InterpError;
use crate::expansion::Expansion;
use crate::{Interpolation, Kernel};

/// The conjugate-gradient iterations and boundary rotations of the approximate maximization. Each
/// costs O(pn), and a large Lagrange value repairs the set nearly as well as the largest.
const ROUGH_ITERATIONS: usize = 2;
const ROUGH_TURNS: usize = 1;

/// The Lagrange function `ℓ` of one point: 1 there and 0 at the others. The best replacement for
/// that point is where `|ℓ|` is largest.
#[derive(Clone, Debug, Default)]
pub struct Lagrange {
    polynomial: Quadratics,
    weights: Vec<f64>,
    tail: Vec<f64>,
    diagonal: Vec<f64>,
    expansion: Expansion,
    solver: PolytopeSolver,
    cg: Option<TruncatedCg>,
    gradient: Vec<f64>,
    hessian: Matrix,
    trial: Vec<f64>,
}

impl Lagrange {
    /// The function of point `index`, to second order in a step from the center. That is all of it,
    /// unless the kernel has a cubic term.
    ///
    /// # Errors
    /// If the set is not factorized or has no such point.
    pub fn polynomial(
        &mut self,
        interpolation: &Interpolation,
        index: usize,
    ) -> Result<&Quadratics, InterpError> {
        self.linearize(interpolation, index)?;
        self.expansion.add_hessian(interpolation, &self.weights, self.polynomial.hessian_mut(0));
        Ok(&self.polynomial)
    }

    /// Finds a step in the ball and within the [`Polytope`] that maximizes `|ℓ|`, for the
    /// [`polynomial`](Self::polynomial) `ℓ` of point `index`, and returns that maximum. It is
    /// global if no wall is in the way.
    ///
    /// # Errors
    /// If the set is not factorized, or an argument makes no sense.
    pub fn maximize(
        &mut self,
        interpolation: &Interpolation,
        index: usize,
        radius: f64,
        walls: &Polytope,
        step: &mut [f64],
    ) -> Result<f64, InterpError> {
        self.polynomial(interpolation, index)?;
        let n = interpolation.set().dimension();
        self.hessian.reset(n, n);
        self.hessian.as_mut_slice().copy_from_slice(self.polynomial.hessian_mut(0));
        let (solver, hessian) = (&mut self.solver, &mut self.hessian);
        best_of_both_signs(
            &self.polynomial,
            &mut self.gradient,
            &mut self.trial,
            step,
            |gradient, trial| {
                let decrease = solver.solve(gradient, hessian.view(), radius, walls, trial);
                vector::scale(hessian.as_mut_slice(), -1.0);
                Ok(decrease?)
            },
        )
    }

    /// Like [`maximize`](Self::maximize), in the ball cut by `lower ≤ step ≤ upper`, but roughly
    /// and in O(pn + p²) work: a few conjugate-gradient steps on a Hessian that is never formed.
    ///
    /// # Errors
    /// If the set is not factorized as [`LeastChange`](crate::LeastChange) needs it, or an argument
    /// makes no sense.
    pub fn enlarge(
        &mut self,
        interpolation: &Interpolation,
        index: usize,
        radius: f64,
        (lower, upper): (&[f64], &[f64]),
        step: &mut [f64],
    ) -> Result<f64, InterpError> {
        interpolation.frame.check_plain()?;
        self.linearize(interpolation, index)?;
        vector::scale(&mut self.weights, interpolation.frame.unit.powi(-2));
        vector::collect(&mut self.diagonal, self.expansion.diagonal(interpolation));
        let cg = self.cg.get_or_insert_with(|| {
            TruncatedCg::default()
                .with_max_iterations(ROUGH_ITERATIONS)
                .with_boundary_steps(ROUGH_TURNS)
        });
        let (weights, diagonal) = (&mut self.weights, &mut self.diagonal);
        best_of_both_signs(
            &self.polynomial,
            &mut self.gradient,
            &mut self.trial,
            step,
            |gradient, trial| {
                let hessian = Gram { rows: &interpolation.local, weights, diagonal };
                let decrease = cg.solve_in_box(gradient, &hessian, radius, lower, upper, trial);
                vector::scale(weights, -1.0);
                vector::scale(diagonal, -1.0);
                Ok(decrease?)
            },
        )
    }

    /// An upper bound on `|ℓ|` within `radius`: `|ℓ(0)| + radius ‖g‖ + radius² ‖H‖ / 2`.
    pub(crate) fn bound(
        &mut self,
        interpolation: &Interpolation,
        index: usize,
        radius: f64,
    ) -> Result<f64, InterpError> {
        self.linearize(interpolation, index)?;
        let frame = &interpolation.frame;
        let bend = if frame.kernel.is_linear() {
            0.0
        } else if frame.kernel == Kernel::frobenius().with_trace(frame.kernel.trace) {
            // ‖H‖² ≤ 2 (1 + trace) λᵀKλ, and a Lagrange function has λᵀKλ = its own point's weight.
            let square = 2.0 * (1.0 + frame.kernel.trace) * self.weights[index].abs();
            square.sqrt() * (radius / frame.unit) / frame.unit
        } else {
            let hessian = self.polynomial.hessian_mut(0);
            self.expansion.add_hessian(interpolation, &self.weights, hessian);
            radius * vector::norm(hessian)
        };
        let slope = vector::norm(self.polynomial.gradients().row(0));
        Ok(self.polynomial.values()[0].abs() + radius * (slope + 0.5 * bend))
    }

    fn linearize(
        &mut self,
        interpolation: &Interpolation,
        index: usize,
    ) -> Result<(), InterpError> {
        interpolation.check_factorized()?;
        interpolation.set().check_index(index)?;
        interpolation.system.lagrange_coefficients(index, &mut self.weights, &mut self.tail)?;
        self.polynomial.reset_linear(1, interpolation.set().dimension());
        let center = interpolation.center();
        self.polynomial.values_mut()[0] =
            f64::from(index == center) - interpolation.frame.kernel.ridge * self.weights[center];
        self.expansion.gradient(
            interpolation,
            &self.weights,
            &self.tail,
            self.polynomial.gradient_mut(0),
        );
        Ok(())
    }
}

/// Minimizes the polynomial and then its negative; `minimize` flips its own Hessian between the
/// calls.
fn best_of_both_signs(
    polynomial: &Quadratics,
    gradient: &mut Vec<f64>,
    trial: &mut Vec<f64>,
    step: &mut [f64],
    mut minimize: impl FnMut(&[f64], &mut [f64]) -> Result<f64, InterpError>,
) -> Result<f64, InterpError> {
    vector::reset(trial, step.len());
    let mut largest = -1.0;
    for sign in [1.0, -1.0] {
        vector::collect(gradient, polynomial.gradients().row(0).iter().map(|g| sign * g));
        let size = (sign * polynomial.values()[0] - minimize(gradient, trial)?).abs();
        if size > largest {
            largest = size;
            step.copy_from_slice(trial);
        }
    }
    Ok(largest)
}

/// `Σⱼ weightsⱼ rowⱼ rowⱼᵀ`, plus a diagonal that may be empty.
struct Gram<'a> {
    rows: &'a Matrix,
    weights: &'a [f64],
    diagonal: &'a [f64],
}

impl SymmetricOperator for Gram<'_> {
    fn dimension(&self) -> usize {
        self.rows.cols()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        out.iter_mut().zip(self.diagonal).zip(x).for_each(|((out, d), x)| *out = d * x);
        self.rows.add_weighted_gram_product(self.weights, x, out);
    }
}
