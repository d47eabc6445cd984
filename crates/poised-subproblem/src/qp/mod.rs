//! Dense linear and convex quadratic programs.

mod active_set;
mod face;
mod line;
mod program;
mod rows;
mod turn;

use poised_linalg::{Cholesky, vector};

use crate::error::{StepError, check_length, require};
pub(crate) use active_set::ActiveSet;
use program::FREE;
pub use program::Program;
pub(crate) use program::check_range;
pub(crate) use rows::{HARD, Rows};

/// An eigenvalue may be negative by this share of the largest entry, as rounding leaves those of a
/// semidefinite product.
const CONVEXITY_SLACK: f64 = 1e-10;

/// How the solution of a [`Program`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QpStatus {
    /// `x` is a minimizer.
    Optimal,
    /// No point satisfies the rows and bounds. The multipliers say which contradict.
    Infeasible,
    /// `x` is feasible, and the objective has no lower bound.
    Unbounded,
    /// Rounding errors or overflow kept the method from ending.
    Stalled,
}

/// Solves linear and convex quadratic programs by a primal active-set method.
///
/// A pivot costs `O(n² + mn)` for `n` variables and `m` rows. Bounds hold exactly, and rows to
/// rounding relative to the largest entry of `x`. Bland's rule ends a run of degenerate pivots.
///
/// ```
/// use poised_subproblem::{Program, QpSolver, QpStatus};
///
/// // Maximize x + 2y with x + y ≤ 3 and both in [0, 2].
/// let mut program = Program::new(2);
/// program.set_gradient(&[-1.0, -2.0])?;
/// program.push_row(&[1.0, 1.0], f64::NEG_INFINITY, 3.0)?;
/// program.set_bounds(0, 0.0, 2.0)?;
/// program.set_bounds(1, 0.0, 2.0)?;
///
/// let (mut solver, mut x) = (QpSolver::default(), [0.0; 2]);
/// assert_eq!(solver.solve(&program, &mut x)?, QpStatus::Optimal);
/// assert!((x[0] - 1.0).abs() < 1e-14 && x[1] == 2.0);
/// assert!((solver.row_multipliers()[0] - 1.0).abs() < 1e-14);
/// # Ok::<(), poised_subproblem::StepError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct QpSolver {
    method: ActiveSet,
    cholesky: Cholesky,
    row_multipliers: Vec<f64>,
    bound_multipliers: Vec<f64>,
}

impl QpSolver {
    /// Solves `program` from `x`, which need not be feasible, and leaves the result in `x`.
    ///
    /// # Errors
    /// If `x` has the wrong length or is not finite, or the Hessian is not positive semidefinite.
    pub fn solve(&mut self, program: &Program, x: &mut [f64]) -> Result<QpStatus, StepError> {
        self.method.forget();
        self.solve_warm(program, x)
    }

    /// As [`solve`](Self::solve), but first tries the rows and bounds that were active in the last
    /// solution. That saves most pivots if the programs are alike, and is correct if they are not.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_warm(&mut self, program: &Program, x: &mut [f64]) -> Result<QpStatus, StepError> {
        self.load(program, x)?;
        let size = vector::max_abs(program.hessian.as_slice());
        if size > 0.0 {
            let convex =
                self.cholesky.factorize(program.hessian.view(), CONVEXITY_SLACK * size).is_ok();
            require(convex, "the Hessian", "positive semidefinite")?;
            self.method.hessian.assign(program.hessian.view());
        }
        self.method.gradient.copy_from_slice(&program.gradient);
        Ok(self.run(program, x))
    }

    /// Moves `x` to the nearest point that satisfies the rows and bounds; the objective is not
    /// used. A point that satisfies them to rounding stays as it is.
    ///
    /// # Errors
    /// If `x` has the wrong length or is not finite.
    pub fn project(&mut self, program: &Program, x: &mut [f64]) -> Result<QpStatus, StepError> {
        self.load(program, x)?;
        self.method.forget();
        self.method.hessian.reset_identity(x.len());
        vector::add_scaled(&mut self.method.gradient, -1.0, x);
        Ok(self.run(program, x))
    }

    /// The rows' multipliers `y`: at least 0 at an upper limit, and at most 0 at a lower one.
    ///
    /// With the rows `A` and the bounds' multipliers `z`, a minimizer has `g + H x + Aᵀ y + z = 0`.
    /// For an infeasible program they are Farkas multipliers: `Aᵀ y + z = 0`, while the same
    /// combination of the limits is negative. The rows and bounds whose multipliers are not zero
    /// then contradict each other, and would not if any one of them were dropped.
    pub fn row_multipliers(&self) -> &[f64] {
        &self.row_multipliers
    }

    /// The bounds' multipliers `z`, one for each variable; see
    /// [`row_multipliers`](Self::row_multipliers).
    pub fn bound_multipliers(&self) -> &[f64] {
        &self.bound_multipliers
    }

    fn load(&mut self, program: &Program, x: &[f64]) -> Result<(), StepError> {
        check_length("the start", x.len(), program.dimension())?;
        require(vector::all_finite(x), "the start", "finite")?;
        self.method.reset(x.len());
        self.method.x.copy_from_slice(x);
        clamp(&mut self.method.x, &program.bounds);
        for (variable, bounds) in bounded(program) {
            self.method.rows.push_bound(variable, bounds);
        }
        for (normal, range) in program.normals.iter_rows().zip(&program.ranges) {
            self.method.rows.push(normal, *range, HARD);
        }
        Ok(())
    }

    fn run(&mut self, program: &Program, x: &mut [f64]) -> QpStatus {
        let status = self.method.solve();
        if vector::all_finite(&self.method.x) {
            x.copy_from_slice(&self.method.x);
        }
        clamp(x, &program.bounds);
        vector::reset(&mut self.bound_multipliers, x.len());
        for (row, (variable, (lower, upper))) in bounded(program).enumerate() {
            let multiplier = self.method.multiplier(row);
            self.bound_multipliers[variable] = multiplier;
            if status == QpStatus::Optimal && multiplier != 0.0 {
                x[variable] = if multiplier > 0.0 { upper } else { lower };
            }
        }
        let rows = bounded(program).count()..self.method.rows.len();
        vector::collect(&mut self.row_multipliers, rows.map(|row| self.method.multiplier(row)));
        status
    }
}

fn bounded(program: &Program) -> impl Iterator<Item = (usize, (f64, f64))> {
    program.bounds.iter().copied().enumerate().filter(|(_, bounds)| *bounds != FREE)
}

fn clamp(x: &mut [f64], bounds: &[(f64, f64)]) {
    x.iter_mut().zip(bounds).for_each(|(x, (lower, upper))| *x = x.clamp(*lower, *upper));
}
