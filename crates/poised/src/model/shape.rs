//! The shape of the ellipsoidal trust region, which adapts to the models' curvature.

use poised_interp::{AdaptiveMetric, InterpError, Metric};
use poised_linalg::Matrix;
use poised_subproblem::{Outer, Quadratics};

/// For each new point, the metric moves the fraction `METRIC_RATE · n^(−RATE_POWER)` of the way to
/// its target. The rate falls with `n` because a larger Hessian takes longer to learn.
const METRIC_RATE: f64 = 0.28;
const RATE_POWER: f64 = 0.45;

/// The metric's target is `|H|^HESSIAN_POWER` for the Lagrangian's Hessian `H`. For least squares
/// and composite objectives it is `(JᵀJ)^JACOBIAN_POWER`, with the outputs' Jacobian `J`.
const HESSIAN_POWER: f64 = 0.75;
const JACOBIAN_POWER: f64 = 0.25;
/// The power for the largest of the components. Only a few of them matter at a time, so `JᵀJ` says
/// less about the objective.
const LARGEST_POWER: f64 = 0.12;

/// The largest condition number of the metric, `MᵀM`. A larger one would cost steps too many
/// digits.
const MAX_CONDITION: f64 = 1e8;

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    /// None for a ball.
    adaptive: Option<AdaptiveMetric>,
    has_components: bool,
    identity: Metric,
    goal: Matrix,
}

impl Shape {
    pub(super) fn adaptive(outer: Option<&Outer>) -> Result<Self, InterpError> {
        let power = match outer {
            None => HESSIAN_POWER,
            Some(Outer::Max | Outer::MaxAbs) => LARGEST_POWER,
            Some(_) => JACOBIAN_POWER,
        };
        Ok(Self {
            adaptive: Some(AdaptiveMetric::new(power, MAX_CONDITION)?),
            has_components: outer.is_some(),
            ..Self::default()
        })
    }

    pub(super) fn metric(&self) -> &Metric {
        self.adaptive.as_ref().map_or(&self.identity, AdaptiveMetric::metric)
    }

    /// Moves the metric toward its target for these models, which were fitted in the present
    /// metric. The more points are `new`, the farther it moves.
    pub(super) fn follow(
        &mut self,
        models: &Quadratics,
        weights: &[f64],
        new: usize,
    ) -> Result<(), InterpError> {
        let Some(adaptive) = self.adaptive.as_mut().filter(|_| new > 0 && !models.is_linear())
        else {
            return Ok(());
        };
        if self.has_components {
            self.goal.assign_product(models.gradients().view().t(), models.gradients().view());
        } else {
            models.weighted_hessian(weights, &mut self.goal);
        }
        let rate = METRIC_RATE * (models.dimension() as f64).powf(-RATE_POWER);
        adaptive.follow(self.goal.view(), 1.0 - (1.0 - rate).powi(new as i32))
    }
}
