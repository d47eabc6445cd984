use poised_linalg::{Matrix, vector};
use poised_subproblem::{CompositeLp, Quadratics, StepError, StructuredModel};

use super::dense::Dense;
use super::{Context, Prediction, Step};
use crate::BoxError;
use crate::domain::Walls;

/// A violation that falls to this fraction of its value counts as removed, given the LP's accuracy.
const RESTORED: f64 = 1e-9;

/// See [`StepKind::Linearized`](super::StepKind::Linearized).
#[derive(Default)]
pub(super) struct Linearized {
    solver: CompositeLp,
    walls: Walls,
    multipliers: Vec<f64>,
    weighted: Matrix,
    hessian: Dense,
    /// A zero objective, and the constraints' linear models.
    constraints: Quadratics,
    values: Vec<f64>,
    spare_step: Vec<f64>,
}

impl Linearized {
    fn gather_walls(&mut self, context: &Context<'_>, radius: f64) {
        context.walls(radius * (context.center().len() as f64).sqrt(), &mut self.walls);
    }

    /// The violation at the center, and the one that the linearized constraints predict after a
    /// step.
    fn violations(&mut self, context: &Context<'_>, step: &[f64]) -> (f64, f64) {
        let (models, layout) = (context.expansion().quadratics(), context.layout());
        vector::reset(&mut self.values, models.outputs());
        models.gradients().mul_vec(step, &mut self.values);
        vector::add_scaled(&mut self.values, 1.0, models.values());
        (layout.violation(models.values()), layout.violation(&self.values))
    }

    /// The most that a step in the region could decrease the violation.
    fn attainable(&mut self, context: &Context<'_>) -> Result<f64, StepError> {
        let (models, layout) = (context.expansion().quadratics(), context.layout());
        self.constraints.reset_linear(1 + layout.ranges.len(), models.dimension());
        for (row, output) in (1..).zip(layout.first_constraint()..layout.width()) {
            self.constraints.values_mut()[row] = models.values()[output];
            self.constraints.gradient_mut(row).copy_from_slice(models.gradients().row(output));
        }
        let model = StructuredModel::new(&self.constraints).smooth(true).ranges(&layout.ranges);
        vector::reset(&mut self.spare_step, models.dimension());
        let walls = &self.walls.polytope;
        self.solver.solve(model, None, 1.0, context.radius(), walls, &mut self.spare_step)
    }
}

impl Step for Linearized {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        self.gather_walls(context, context.radius());
        let (model, penalty) = (context.expansion(), context.penalty());
        let curvature = if context.layout().is_plain() {
            (!model.is_linear()).then(|| self.hessian.of(&model))
        } else if model.quadratics().is_linear() {
            None
        } else {
            model.quadratics().weighted_hessian(&self.multipliers, &mut self.weighted);
            Some(self.weighted.view())
        };
        let (structure, walls) = (context.structure(), &self.walls.polytope);
        let decrease =
            self.solver.solve(structure, curvature, penalty, context.radius(), walls, step)?;
        vector::assign(&mut self.multipliers, self.solver.multipliers());

        let (before, after) = self.violations(context, step);
        let violation = before - after;
        let is_restored = before == 0.0 || after <= RESTORED * before;
        let attainable = if is_restored { before } else { self.attainable(context)? };
        Ok(Prediction { objective: decrease - penalty * violation, violation, attainable })
    }

    /// The decrease of the linearized merit within the unit cube.
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        self.gather_walls(context, 1.0);
        vector::reset(&mut self.spare_step, context.center().len());
        let structure = context.structure();
        let (penalty, walls) = (context.penalty(), &self.walls.polytope);
        self.solver
            .solve(structure, None, penalty, 1.0, walls, &mut self.spare_step)
            .unwrap_or(f64::INFINITY)
    }

    fn length(&self, step: &[f64]) -> f64 {
        vector::max_abs(step)
    }

    fn stretch(&self, dimension: usize) -> f64 {
        (dimension as f64).sqrt()
    }

    fn takes_structure(&self) -> bool {
        true
    }

    fn multipliers(&self) -> &[f64] {
        if self.multipliers.is_empty() { &[1.0] } else { &self.multipliers }
    }

    fn uses_penalty(&self) -> bool {
        true
    }
}
