//! Results printed in papers.

/// What a paper reports for one run on one problem.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Published {
    pub(crate) source: &'static str,
    pub(crate) solver: &'static str,
    pub(crate) evaluations: Option<usize>,
    pub(crate) gradients: Option<usize>,
    pub(crate) iterations: Option<usize>,
    pub(crate) error: Option<f64>,
    pub(crate) max_radius: Option<f64>,
}

impl Published {
    /// The paper and its table.
    pub fn source(&self) -> &str {
        self.source
    }

    /// The solver, as the paper calls it.
    pub fn solver(&self) -> &str {
        self.solver
    }

    /// Function evaluations; `None` where the run failed.
    pub fn evaluations(&self) -> Option<usize> {
        self.evaluations
    }

    /// Gradient evaluations, where reported.
    pub fn gradients(&self) -> Option<usize> {
        self.gradients
    }

    /// Iterations, where reported.
    pub fn iterations(&self) -> Option<usize> {
        self.iterations
    }

    /// The final error `|f − f*| / max(1, |f|, |f*|)`, where reported.
    pub fn error(&self) -> Option<f64> {
        self.error
    }

    /// The run's largest trust-region radius, where the paper varies it.
    pub fn max_radius(&self) -> Option<f64> {
        self.max_radius
    }
}
