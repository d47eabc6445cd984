use poised_subproblem::{StepError, TruncatedCg};

use super::exact::Exact;
use super::{Context, Prediction, Step};

/// See [`StepKind::Truncated`](super::StepKind::Truncated).
pub(super) struct Truncated {
    solver: TruncatedCg,
    lower: Vec<f64>,
    upper: Vec<f64>,
    fallback: Exact,
}

impl Default for Truncated {
    fn default() -> Self {
        let solver = TruncatedCg::default().with_tolerance(1e-2).with_min_gain(0.01);
        Self { solver, lower: Vec::new(), upper: Vec::new(), fallback: Exact::default() }
    }
}

impl Truncated {
    pub(super) fn converged() -> Self {
        Self { solver: TruncatedCg::default().with_boundary_steps(2), ..Self::default() }
    }
}

impl Step for Truncated {
    fn compute(
        &mut self,
        context: &Context<'_>,
        step: &mut [f64],
    ) -> Result<Prediction, StepError> {
        if !context.is_box() || !context.merit.layout.is_plain() {
            return self.fallback.compute(context, step);
        }
        let model = context.model();
        context.space.room(context.center, &mut self.lower, &mut self.upper);
        self.solver
            .solve_in_box(model.gradient(), &model, context.radius, &self.lower, &self.upper, step)
            .map(Prediction::of_objective)
    }

    fn multipliers(&self) -> &[f64] {
        self.fallback.multipliers()
    }
}
