//! The parts of a method, and the presets.

mod limits;
mod presets;

use std::fmt;
use std::sync::Arc;

use poised_policy::{Acceptance, Criticality, Geometry, Penalty, Radius, Recovery, Reference};

use crate::domain::{Domain, Scaling};
use crate::model::Model;
use crate::problem::{NO_BOUND, Problem};
use crate::search::{Parts, Policies};
use crate::step::Step;
use crate::{Error, Method, ModelKind, Objective, SecantKind, StepKind};

/// Makes a fresh part for each search.
type Part<T> = Arc<dyn Fn() -> Box<T> + Send + Sync>;

/// A [`Part`] that clones this policy.
macro_rules! part {
    ($policy:expr) => {{
        let policy = $policy;
        std::sync::Arc::new(move || Box::new(Clone::clone(&policy)))
    }};
}
use part;

/// A built-in kind of model or step, or the caller's own.
enum Choice<Kind, T: ?Sized> {
    Kind(Kind),
    Custom(Part<T>),
}

impl<Kind: Copy, T: ?Sized> Clone for Choice<Kind, T> {
    fn clone(&self) -> Self {
        match self {
            Self::Kind(kind) => Self::Kind(*kind),
            Self::Custom(part) => Self::Custom(Arc::clone(part)),
        }
    }
}

impl<Kind: fmt::Debug, T: ?Sized> fmt::Debug for Choice<Kind, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kind(kind) => kind.fmt(formatter),
            Self::Custom(_) => formatter.write_str("Custom"),
        }
    }
}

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
    /// The preset from which this recipe was made.
    pub(crate) method: Method,
    scope: Scope,
    model: Choice<ModelKind, dyn Model>,
    secant: SecantKind,
    step: Choice<StepKind, dyn Step>,
    /// Whether variables and outputs are scaled. A paper's constants are in the problem's own
    /// units.
    pub(crate) scales: bool,
    pub(crate) initial_radius: f64,
    /// The first sample's distance from the start, as a share of the default initial radius.
    pub(crate) probe_share: f64,
    pub(crate) final_radius: f64,
    reference: Part<dyn Reference>,
    acceptance: Part<dyn Acceptance>,
    /// Whether a filter takes the place of `acceptance` under nonlinear constraints.
    pub(crate) prefers_filter: bool,
    recovery: Part<dyn Recovery>,
    radius: Part<dyn Radius>,
    geometry: Part<dyn Geometry>,
    criticality: Option<Part<dyn Criticality>>,
    penalty: Part<dyn Penalty>,
    /// Whether the criticality test gets the model's measure unscaled, in the objective's own
    /// units.
    raw_measure: bool,
}

/// The features that a method supports, beyond an unconstrained scalar objective.
#[derive(Clone, Copy, Debug)]
struct Scope {
    bounds: bool,
    linear: bool,
    nonlinear: bool,
    components: bool,
}

impl Scope {
    const EVERYTHING: Self = Self { bounds: true, linear: true, nonlinear: true, components: true };
    const SCALAR: Self = Self { nonlinear: false, components: false, ..Self::EVERYTHING };
}

impl Recipe {
    /// Swaps the kind of model.
    pub fn model(self, model: ModelKind) -> Self {
        Self { model: Choice::Kind(model), ..self }
    }

    /// Swaps in a model of your own, also for a run with a gradient. Each search calls `make` for a
    /// new one.
    pub fn custom_model<M: Model + 'static>(
        self,
        make: impl Fn() -> M + Send + Sync + 'static,
    ) -> Self {
        Self { model: Choice::Custom(Arc::new(move || Box::new(make()))), ..self }
    }

    /// Swaps the quasi-Newton update that a run with a gradient uses.
    pub fn secant(self, secant: SecantKind) -> Self {
        Self { secant, ..self }
    }

    /// Swaps the kind of step.
    pub fn step(self, step: StepKind) -> Self {
        Self { step: Choice::Kind(step), ..self }
    }

    /// Swaps in a step solver of your own. Each search calls `make` for a new one.
    pub fn custom_step<S: Step + 'static>(
        self,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Self {
        Self { step: Choice::Custom(Arc::new(move || Box::new(make()))), ..self }
    }

    /// Swaps the rule for the reference value. As with every policy, each search gets its own
    /// clone.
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

    /// Swaps the geometry policy, which maintains the point set.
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

    /// New parts for one search of this problem.
    pub(crate) fn parts(&self, problem: &Problem, domain: &Domain) -> Parts {
        let n = domain.dimension();
        let model = match &self.model {
            Choice::Custom(make) => make(),
            Choice::Kind(_) if problem.uses_gradient() => self.secant.build(n),
            Choice::Kind(kind) => kind.build(),
        };
        Parts { model, step: self.step_in(n), policies: self.policies() }
    }

    fn step_in(&self, dimension: usize) -> Box<dyn Step> {
        match &self.step {
            Choice::Kind(kind) => limits::step_for(*kind, dimension).build(),
            Choice::Custom(make) => make(),
        }
    }

    fn policies(&self) -> Policies {
        Policies {
            reference: (self.reference)(),
            acceptance: (self.acceptance)(),
            recovery: (self.recovery)(),
            radius: (self.radius)(),
            geometry: (self.geometry)(),
            criticality: self.criticality.as_ref().map(|part| part()),
            penalty: (self.penalty)(),
            raw_measure: self.raw_measure,
        }
    }

    /// How a local search scales the variables.
    pub(crate) fn scaling(&self) -> Scaling {
        if self.scales { Scaling::Start } else { Scaling::Own }
    }

    /// Refuses a problem that is too large for the method.
    pub(crate) fn check_size(&self, problem: &Problem, domain: &Domain) -> Result<(), Error> {
        limits::check(problem, self, domain)
    }

    /// Refuses a problem outside the method's scope.
    pub(crate) fn check(&self, problem: &Problem) -> Result<(), Error> {
        let has_bounds =
            problem.lower.iter().chain(&problem.upper).any(|bound| bound.abs() < NO_BOUND);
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
            && !self.step_in(problem.x0.len()).takes_structure()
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
