use poised_subproblem::TruncatedCg;

use super::exact::Exact;
use super::{Context, Prediction, Step};
use crate::BoxError;

/// Conjugate gradients stop at this fraction of the initial residual, or once an iteration adds
/// less than this fraction to the decrease. A model on few points is accurate to only two digits.
const LOOSE: f64 = 1e-2;

/// A `Converged` step that reaches the boundary is improved by this many rotations along it.
const BOUNDARY_STEPS: usize = 2;

/// See [`StepKind::Truncated`](super::StepKind::Truncated).
pub(super) struct Truncated {
    solver: TruncatedCg,
    lower: Vec<f64>,
    upper: Vec<f64>,
    fallback: Exact,
}

impl Default for Truncated {
    fn default() -> Self {
        let solver = TruncatedCg::default().with_tolerance(LOOSE).with_min_gain(LOOSE);
        Self { solver, lower: Vec::new(), upper: Vec::new(), fallback: Exact::default() }
    }
}

impl Truncated {
    pub(super) fn converged() -> Self {
        Self {
            solver: TruncatedCg::default().with_boundary_steps(BOUNDARY_STEPS),
            ..Self::default()
        }
    }
}

impl Step for Truncated {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        if !context.is_box() || !context.layout().is_plain() {
            return self.fallback.compute(context, step);
        }
        let model = context.expansion();
        context.room(&mut self.lower, &mut self.upper);
        let (radius, lower, upper) = (context.radius(), &self.lower, &self.upper);
        let decrease =
            self.solver.solve_in_box(model.gradient(), &model, radius, lower, upper, step)?;
        Ok(Prediction::of_objective(decrease))
    }

    fn takes_structure(&self) -> bool {
        true
    }

    fn multipliers(&self) -> &[f64] {
        self.fallback.multipliers()
    }
}
