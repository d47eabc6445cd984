//! The solvers of the trust-region subproblem. Implement [`Step`] for one of your own, check it with
//! [`contract::step`](crate::contract::step), and give it to
//! [`Recipe::custom_step`](crate::Recipe::custom_step).

mod context;
mod cube;
mod dense;
mod exact;
mod interior;
mod linearized;
mod truncated;
mod wedge;

pub use poised_linalg::SymmetricOperator;
use poised_linalg::vector;
pub use poised_subproblem::{Polytope, StructuredModel};

pub use self::context::Context;
use crate::BoxError;
pub use crate::domain::{Enclosure, Walls};

/// The default criticality measure takes a step within this fraction of the radius, where the
/// models are effectively linear.
const TINY_REGION: f64 = 1e-6;

/// The fraction of the radius by which a step may leave the trust region or cross a wall. The
/// solvers' tolerances are far tighter, but a nearly degenerate vertex magnifies their errors.
pub(crate) const OVERSHOOT: f64 = 1e-6;

/// How a step is computed from the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepKind {
    /// The model's minimizer in the ball cut by the bounds and linear constraints; by sequential QP
    /// for several outputs. It takes O(n³) work.
    Exact,
    /// Truncated conjugate gradients, in O(n²) work. It falls back to `Exact` unless there is one
    /// output, the metric is Euclidean, and bounds are the only constraints.
    Truncated,
    /// As `Truncated`, but the conjugate gradients run until they converge or reach the trust
    /// region's boundary, which superlinear convergence needs.
    Converged,
    /// For one output: a step in the infinity norm, at least as good as the affine-scaled Cauchy
    /// step within the bounds. With linear constraints, it takes the better of that step's
    /// projection on them and `Exact`.
    Cube,
    /// For one output: the minimizer in an affine-scaling ellipsoid, which stops short of the
    /// bounds and linear inequalities. A start on one of them is moved inside after it has been
    /// evaluated.
    Interior,
    /// For one output: `Exact`, rotated out of the *wedge* in which the farthest point's Lagrange
    /// polynomial is small. If a step cannot leave the wedge, the wedge is narrowed for all later
    /// steps.
    Wedge,
    /// The minimizer of `f + h(c) + penalty · violation` with linearized `f` and `c`, in the
    /// infinity norm: an LP. If the models have Hessians, the Lagrangian's Hessian is added, with
    /// its negative eigenvalues set to zero.
    Linearized,
    /// `Interior` as Gao and Cao (2018) print it. Every nearby constraint scales the step, a step
    /// that would cross one is cut by powers of 0.2, and the criticality measure is a squared
    /// gradient.
    PrintedInterior,
}

impl StepKind {
    /// A new solver of this kind, for a [`Step`] of your own to build on.
    pub fn build(self) -> Box<dyn Step> {
        match self {
            Self::Exact => Box::new(exact::Exact::default()),
            Self::Truncated => Box::new(truncated::Truncated::default()),
            Self::Converged => Box::new(truncated::Truncated::converged()),
            Self::Cube => Box::new(cube::Cube::default()),
            Self::Interior => Box::new(interior::Interior::default()),
            Self::Wedge => Box::new(wedge::Wedge::default()),
            Self::Linearized => Box::new(linearized::Linearized::default()),
            Self::PrintedInterior => Box::new(interior::Interior::printed()),
        }
    }
}

/// The decreases that the models predict for a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The decrease of the objective. It may be negative if the violation decreases.
    pub objective: f64,
    /// The decrease of the largest violation of a nonlinear constraint.
    pub violation: f64,
    /// The most that any step in the region could decrease that violation.
    pub attainable: f64,
}

impl Prediction {
    /// A decrease of the objective alone.
    pub fn of_objective(objective: f64) -> Self {
        Self { objective, ..Self::default() }
    }

    /// The decrease of `objective + penalty · violation`.
    pub(crate) fn of_merit(&self, penalty: f64) -> f64 {
        self.objective + penalty * self.violation
    }
}

/// Computes a step that lowers the model within the trust region.
///
/// Only [`compute`](Self::compute) is required. The defaults of the others suit a step for one
/// output in a ball.
pub trait Step: Send {
    /// Writes a step whose [`length`](Self::length) is at most the radius, and which satisfies the
    /// linear inequalities of [`Context::walls`]. `step` is zero on entry, and is in the
    /// coordinates of the model's metric.
    ///
    /// # Errors
    /// If no step can be computed. The search then repairs the model or shrinks the region.
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError>;

    /// Whether the step supports residuals, components and nonlinear constraints, through
    /// [`Context::structure`]. If not, a problem that has any is refused.
    fn takes_structure(&self) -> bool {
        false
    }

    /// The criticality measure at the center. By default it is `predicted decrease / radius` for a
    /// tiny radius, which for a smooth objective is the norm of the projected gradient.
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        if context.layout().is_plain() && context.is_box() {
            return context.domain().free_slope(context.center(), context.expansion().gradient());
        }
        let tiny = context.with_radius(TINY_REGION * context.radius());
        let prediction =
            self.compute(&tiny, &mut vec![0.0; context.center().len()]).unwrap_or_default();
        prediction.of_merit(context.penalty()).max(0.0) / tiny.radius()
    }

    /// A step's length, in the norm of the region.
    fn length(&self, step: &[f64]) -> f64 {
        vector::norm(step)
    }

    /// The Euclidean length of the longest step in a region of radius 1.
    fn stretch(&self, _dimension: usize) -> f64 {
        1.0
    }

    /// The weight of each output in the Lagrangian, as of the last step.
    fn multipliers(&self) -> &[f64] {
        &[1.0]
    }

    /// Whether the last step met negative curvature in the model.
    fn met_negative_curvature(&self) -> bool {
        false
    }

    /// A displacement from `start` to the point at which the search should begin; none to begin at
    /// `start`. An interior method uses it to leave the boundary.
    fn entry(&mut self, _start: &[f64], _radius: f64, _within: Enclosure<'_>) -> Option<Vec<f64>> {
        None
    }

    /// Whether the step depends on the [penalty](Context::penalty), and so is computed again when
    /// that rises.
    fn uses_penalty(&self) -> bool {
        false
    }
}
