//! Adapters from the engine's state to the solvers of `poised-subproblem`.

mod cube;
mod dense;
mod exact;
mod interior;
mod linearized;
mod truncated;
mod wedge;

use poised_interp::Metric;
use poised_linalg::vector;
use poised_subproblem::StepError;

use crate::engine::{Hazards, Merit};
use crate::source::{Model, Source};
use crate::space::{Space, Walls};

/// How a step is computed from the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepKind {
    /// The model's minimizer in the ball cut by the bounds and linear constraints; by sequential QP
    /// for several outputs. It takes O(n³) work.
    Exact,
    /// Truncated conjugate gradients, in O(n²) work, for one output in the Euclidean metric while
    /// bounds are the only walls; otherwise `Exact`.
    Truncated,
    /// As `Truncated`, but the conjugate gradients run on to the minimizer or the region's edge, as
    /// a superlinear rate needs.
    Converged,
    /// For one output: a step in the infinity norm, at least as good as the affine-scaled Cauchy
    /// step within the bounds. With linear constraints it is the better of its projection and
    /// `Exact`.
    Cube,
    /// For one output: the minimizer in an affine-scaling ellipsoid, which stops short of the
    /// bounds and linear inequalities. A start on one of them is moved inside after it has been
    /// evaluated.
    Interior,
    /// For one output: `Exact`, turned away from where the farthest point's Lagrange polynomial is
    /// small.
    Wedge,
    /// The minimizer of `f + h(c) + penalty · violation` with linear `f` and `c`, in the infinity
    /// norm: an LP. Models with Hessians add their sum, weighted by the multipliers and made
    /// convex.
    Linearized,
}

impl StepKind {
    pub(crate) fn build(self) -> Box<dyn Step> {
        match self {
            Self::Exact => Box::new(exact::Exact::default()),
            Self::Truncated => Box::new(truncated::Truncated::default()),
            Self::Converged => Box::new(truncated::Truncated::converged()),
            Self::Cube => Box::new(cube::Cube::default()),
            Self::Interior => Box::new(interior::Interior::default()),
            Self::Wedge => Box::new(wedge::Wedge::default()),
            Self::Linearized => Box::new(linearized::Linearized::default()),
        }
    }

    /// Whether it takes components and nonlinear constraints.
    pub(crate) fn takes_structure(self) -> bool {
        !matches!(self, Self::Cube | Self::Interior | Self::Wedge)
    }
}

/// All that a step may read.
pub(crate) struct Context<'a> {
    pub(crate) source: &'a Source,
    pub(crate) space: &'a Space,
    pub(crate) merit: &'a Merit,
    pub(crate) hazards: &'a Hazards,
    pub(crate) center: &'a [f64],
    pub(crate) radius: f64,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        source: &'a Source,
        space: &'a Space,
        merit: &'a Merit,
        hazards: &'a Hazards,
        center: &'a [f64],
        radius: f64,
    ) -> Self {
        Self { source, space, merit, hazards, center, radius }
    }

    pub(crate) fn model(&self) -> Model<'a> {
        self.source.model()
    }

    pub(crate) fn metric(&self) -> &'a Metric {
        self.source.metric()
    }

    /// Whether bounds on each entry of a step are all its walls.
    pub(crate) fn is_box(&self) -> bool {
        self.space.is_box() && self.metric().is_identity() && self.hazards.fence().is_none()
    }

    /// Writes the bounds, the linear constraints and the fence that a step of Euclidean length
    /// `reach` can meet.
    pub(crate) fn walls(&self, reach: f64, walls: &mut Walls) {
        self.space.walls(self.center, self.metric(), reach, walls);
        if let Some((normal, slack)) = self.hazards.fence() {
            walls.add(normal, slack, self.metric(), reach);
        }
    }
}

/// The decreases that the models promise for a step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prediction {
    pub(crate) objective: f64,
    pub(crate) violation: f64,
    /// The most that any step in the region could decrease the violation.
    pub(crate) attainable: f64,
}

impl Prediction {
    pub(crate) fn of_objective(objective: f64) -> Self {
        Self { objective, ..Self::default() }
    }
}

pub(crate) trait Step: Send {
    /// Writes a step that keeps to the walls, in the metric's coordinates.
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64])
    -> Result<Prediction, StepError>;

    /// The criticality measure at the center. By default it is the decrease for each unit of radius
    /// within a tiny region, which is the norm of the projected gradient for a smooth objective.
    fn measure(&mut self, context: &Context<'_>) -> f64 {
        if context.merit.layout.is_plain() && context.is_box() {
            let gradient = context.model().gradient();
            return context.space.free_slope(context.center, gradient);
        }
        let tiny = Context { radius: 1e-6 * context.radius, ..*context };
        let prediction =
            self.compute(&tiny, &mut vec![0.0; context.center.len()]).unwrap_or_default();
        (prediction.objective + context.merit.penalty * prediction.violation).max(0.0) / tiny.radius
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

    /// Whether the last step found the model not convex.
    fn met_negative_curvature(&self) -> bool {
        false
    }

    /// A displacement from the start to where the search should begin, if not at the start.
    fn entry(&mut self, _context: &Context<'_>) -> Option<Vec<f64>> {
        None
    }

    /// Whether the step depends on the penalty.
    fn uses_penalty(&self) -> bool {
        false
    }
}
