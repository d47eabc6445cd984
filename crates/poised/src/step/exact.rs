use poised_linalg::{Matrix, SymmetricOperator, vector};
use poised_subproblem::{PolytopeSolver, SequentialQp, StepError};

use super::{Context, Prediction, Step};
use crate::space::Walls;

/// See [`StepKind::Exact`](super::StepKind::Exact).
#[derive(Default)]
pub(super) struct Exact {
    walls: Walls,
    plain: PolytopeSolver,
    structured: Option<SequentialQp>,
    hessian: Matrix,
    axis: Vec<f64>,
}

impl Step for Exact {
    fn compute(
        &mut self,
        context: &Context<'_>,
        step: &mut [f64],
    ) -> Result<Prediction, StepError> {
        context.walls(context.radius, &mut self.walls);
        let (model, walls) = (context.model(), &self.walls.polytope);
        if !context.merit.layout.is_plain() {
            let solver = self.structured.get_or_insert_default();
            let found = solver.solve(
                context.merit.structure(model.quadratics),
                context.radius,
                walls,
                step,
            )?;
            let violation = found.violation_decrease;
            return Ok(Prediction {
                objective: found.objective_decrease,
                violation,
                attainable: violation,
            });
        }
        if model.as_dense().is_none() {
            let n = step.len();
            self.hessian.reset(n, n);
            for i in 0..n {
                vector::collect(&mut self.axis, (0..n).map(|j| f64::from(i == j)));
                model.apply(&self.axis, self.hessian.row_mut(i));
            }
            self.hessian.view_mut().mirror_lower();
        }
        let hessian = model.as_dense().unwrap_or(self.hessian.view());
        self.plain
            .solve(model.gradient(), hessian, context.radius, walls, step)
            .map(Prediction::of_objective)
    }

    fn multipliers(&self) -> &[f64] {
        self.structured.as_ref().map_or(&[1.0], SequentialQp::multipliers)
    }
}
