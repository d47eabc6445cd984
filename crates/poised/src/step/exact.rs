use poised_subproblem::{PolytopeSolver, SequentialQp};

use super::dense::Dense;
use super::{Context, Prediction, Step};
use crate::BoxError;
use crate::domain::Walls;

/// See [`StepKind::Exact`](super::StepKind::Exact).
#[derive(Default)]
pub(super) struct Exact {
    walls: Walls,
    plain: PolytopeSolver,
    structured: Option<SequentialQp>,
    hessian: Dense,
}

impl Step for Exact {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        context.walls(context.radius(), &mut self.walls);
        let (model, walls) = (context.expansion(), &self.walls.polytope);
        if !context.layout().is_plain() {
            let solver = self.structured.get_or_insert_default();
            let found = solver.solve(context.structure(), context.radius(), walls, step)?;
            let violation = found.violation_decrease;
            return Ok(Prediction {
                objective: found.objective_decrease,
                violation,
                attainable: violation,
            });
        }
        let hessian = self.hessian.of(&model);
        let decrease =
            self.plain.solve(model.gradient(), hessian, context.radius(), walls, step)?;
        Ok(Prediction::of_objective(decrease))
    }

    fn takes_structure(&self) -> bool {
        true
    }

    fn multipliers(&self) -> &[f64] {
        self.structured.as_ref().map_or(&[1.0], SequentialQp::multipliers)
    }
}
