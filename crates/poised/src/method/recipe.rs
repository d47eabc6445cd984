use std::fmt;
use std::sync::Arc;

use poised_policy::{Acceptance, Criticality, Geometry, Penalty, Radius, Recovery, Reference};

use crate::problem::Problem;
use crate::{Error, Method, ModelKind, Objective, SecantKind, StepKind};

/// Makes a fresh policy for each run.
type Part<T> = Arc<dyn Fn() -> Box<T> + Send + Sync>;

/// A [`Part`] that clones this policy.
macro_rules! part {
    ($policy:expr) => {{
        let policy = $policy;
        std::sync::Arc::new(move || Box::new(Clone::clone(&policy)))
    }};
}
pub(super) use part;

/// The parts of a method: a kind of model, a kind of step, and a policy for each decision.
/// Start from [`Method::recipe`] and swap what you like.
///
/// ```
/// use poised::{Method, Solver, StepKind};
///
/// let recipe = Method::Lean.recipe().step(StepKind::Exact);
/// let result = Solver::new([3.0]).recipe(recipe).minimize(|x| (x[0] - 1.0).powi(2))?;
/// assert!(result.fun < 1e-12);
/// # Ok::<(), poised::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Recipe {
    /// The preset that it began as.
    pub(crate) method: Method,
    pub(super) scope: Scope,
    pub(crate) model: ModelKind,
    pub(crate) secant: SecantKind,
    pub(crate) step: StepKind,
    /// Whether variables and outputs are scaled. A paper's constants are in the problem's own
    /// units.
    pub(crate) scales: bool,
    pub(crate) initial_radius: f64,
    pub(crate) final_radius: f64,
    pub(super) reference: Part<dyn Reference>,
    pub(super) acceptance: Part<dyn Acceptance>,
    /// Whether a filter takes the place of `acceptance` under nonlinear constraints.
    pub(crate) prefers_filter: bool,
    pub(super) recovery: Part<dyn Recovery>,
    pub(super) radius: Part<dyn Radius>,
    pub(super) geometry: Part<dyn Geometry>,
    pub(super) criticality: Option<Part<dyn Criticality>>,
    pub(super) penalty: Part<dyn Penalty>,
}

/// What a method takes, beyond one number with no constraint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub(super) bounds: bool,
    pub(super) linear: bool,
    pub(super) nonlinear: bool,
    pub(super) components: bool,
}

impl Scope {
    pub(super) const EVERYTHING: Self =
        Self { bounds: true, linear: true, nonlinear: true, components: true };
    pub(super) const SCALAR: Self =
        Self { nonlinear: false, components: false, ..Self::EVERYTHING };
}

/// One run's policies.
pub(crate) struct Policies {
    pub(crate) reference: Box<dyn Reference>,
    pub(crate) acceptance: Box<dyn Acceptance>,
    pub(crate) recovery: Box<dyn Recovery>,
    pub(crate) radius: Box<dyn Radius>,
    pub(crate) geometry: Box<dyn Geometry>,
    pub(crate) criticality: Option<Box<dyn Criticality>>,
    pub(crate) penalty: Box<dyn Penalty>,
}

impl Recipe {
    /// Swaps the kind of model.
    pub fn model(self, model: ModelKind) -> Self {
        Self { model, ..self }
    }

    /// Swaps the update of the model in a run with a gradient.
    pub fn secant(self, secant: SecantKind) -> Self {
        Self { secant, ..self }
    }

    /// Swaps the kind of step.
    pub fn step(self, step: StepKind) -> Self {
        Self { step, ..self }
    }

    /// Swaps the reference value. Each run starts from a clone of a policy.
    pub fn reference(self, policy: impl Reference + Clone + Sync + 'static) -> Self {
        Self { reference: part!(policy), ..self }
    }

    /// Swaps the acceptance rule.
    pub fn acceptance(self, policy: impl Acceptance + Clone + Sync + 'static) -> Self {
        Self { acceptance: part!(policy), prefers_filter: false, ..self }
    }

    /// Swaps the recovery after a rejection.
    pub fn recovery(self, policy: impl Recovery + Clone + Sync + 'static) -> Self {
        Self { recovery: part!(policy), ..self }
    }

    /// Swaps the radius rule.
    pub fn radius(self, policy: impl Radius + Clone + Sync + 'static) -> Self {
        Self { radius: part!(policy), ..self }
    }

    /// Swaps the care of the point set.
    pub fn geometry(self, policy: impl Geometry + Clone + Sync + 'static) -> Self {
        Self { geometry: part!(policy), ..self }
    }

    /// Swaps in a criticality test.
    pub fn criticality(self, policy: impl Criticality + Clone + Sync + 'static) -> Self {
        Self { criticality: Some(part!(policy)), ..self }
    }

    /// Takes the criticality test out.
    pub fn without_criticality(self) -> Self {
        Self { criticality: None, ..self }
    }

    /// Swaps the penalty rule.
    pub fn penalty(self, policy: impl Penalty + Clone + Sync + 'static) -> Self {
        Self { penalty: part!(policy), ..self }
    }

    pub(crate) fn policies(&self) -> Policies {
        Policies {
            reference: (self.reference)(),
            acceptance: (self.acceptance)(),
            recovery: (self.recovery)(),
            radius: (self.radius)(),
            geometry: (self.geometry)(),
            criticality: self.criticality.as_ref().map(|part| part()),
            penalty: (self.penalty)(),
        }
    }

    /// Refuses a problem outside the method's scope.
    pub(crate) fn check(&self, problem: &Problem) -> Result<(), Error> {
        let has_bounds = problem.lower.iter().chain(&problem.upper).any(|bound| bound.abs() < 1e20);
        let features = [
            (
                "least squares or composite objectives",
                !matches!(problem.objective, Objective::Scalar),
                self.scope.components,
            ),
            ("nonlinear constraints", !problem.nonlinear.is_empty(), self.scope.nonlinear),
            ("linear constraints", !problem.linear.is_empty(), self.scope.linear),
            ("bounds", has_bounds, self.scope.bounds),
        ];
        if !problem.is_plain()
            && !self.step.takes_structure()
            && features.iter().all(|f| !f.1 || f.2)
        {
            let reason =
                format!("the step {:?} takes one output; use Exact or Linearized", self.step);
            return Err(Error::invalid("recipe", reason));
        }
        match features.into_iter().find(|(_, present, taken)| *present && !taken) {
            Some((feature, ..)) => {
                Err(Error::Unsupported { method: self.method, feature, instead: Method::Default })
            }
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Recipe {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Recipe")
            .field("method", &self.method)
            .field("model", &self.model)
            .field("step", &self.step)
            .finish_non_exhaustive()
    }
}
