//! Results printed in papers.

use serde::Deserialize;

/// The figures of one run, as the tables hold them.
#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
pub(crate) struct Run {
    pub evaluations: Option<usize>,
    pub gradients: Option<usize>,
    pub iterations: Option<usize>,
    pub error: Option<f64>,
    pub max_radius: Option<f64>,
}

impl Run {
    pub(crate) fn credit(self, source: &'static str, solver: &'static str) -> Published {
        Published { source, solver, run: self }
    }
}

/// What a paper reports for one run on one problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Published {
    source: &'static str,
    solver: &'static str,
    run: Run,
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
        self.run.evaluations
    }

    /// Gradient evaluations, where reported.
    pub fn gradients(&self) -> Option<usize> {
        self.run.gradients
    }

    /// Iterations, where reported.
    pub fn iterations(&self) -> Option<usize> {
        self.run.iterations
    }

    /// The final error `|f − f*| / max(1, |f|, |f*|)`, where reported.
    pub fn error(&self) -> Option<f64> {
        self.run.error
    }

    /// The run's largest trust-region radius, where the paper varies it.
    pub fn max_radius(&self) -> Option<f64> {
        self.run.max_radius
    }
}
