//! The experiments of the five papers, and checks of their theory.

mod ablation;
mod adaptive_filter;
mod composite_lp;
mod interior;
mod iterates;
mod nonmonotone_filter;
mod rates;
#[cfg(test)]
mod tests;
mod wedge;

pub use ablation::Ablation;
use poised_problems::Problem;

use crate::{Failure, Table};

/// One table.
#[derive(Clone, Copy, Debug, clap::Subcommand)]
pub enum Experiment {
    /// The 27 Hock-Schittkowski problems of Gao, Cao and Yang.
    NonmonotoneFilter,
    /// Their five problems with 9000 variables, with gradients.
    Large,
    /// The 18 Hock-Schittkowski problems of Gao and Cao, for three largest radii.
    Interior,
    /// The 53 Moré-Wild problems, in both readings of the radius rule.
    Wedge,
    /// The 45 problems of Wang, Ding and Qu, with gradients.
    AdaptiveFilter,
    /// The 43 minimax problems of Grapiglia, Yuan and Yuan.
    CompositeLp,
    /// The variants of composite-lp on those problems.
    CompositeVariants,
    /// The growth of composite-lp's evaluations as the tolerance falls, beside its bound.
    Complexity,
    /// The rates at which interior and adaptive-filter converge.
    Rates,
}

impl Experiment {
    /// Runs it.
    ///
    /// # Errors
    /// If a method refuses a problem.
    pub fn run(self) -> Result<Table, Failure> {
        match self {
            Self::NonmonotoneFilter => nonmonotone_filter::small(),
            Self::Large => nonmonotone_filter::large(),
            Self::Interior => interior::table(),
            Self::Wedge => wedge::table(),
            Self::AdaptiveFilter => adaptive_filter::table(),
            Self::CompositeLp => composite_lp::table(),
            Self::CompositeVariants => composite_lp::variants(),
            Self::Complexity => composite_lp::complexity(),
            Self::Rates => rates::table(),
        }
    }
}

/// The listed minimum nearest to `value`, and the distance to it relative to `max(1, |f*|)`.
fn nearest_minimum(problem: &Problem, value: f64) -> (f64, f64) {
    let with_error = |minimum: f64| (minimum, (value - minimum).abs() / minimum.abs().max(1.0));
    let others = problem.local_minima().iter().map(|minimum| with_error(*minimum));
    others.fold(
        with_error(problem.best_value()),
        |best, other| if other.1 < best.1 { other } else { best },
    )
}

/// The evaluations until the run came within 1e-6 of the listed minimum at which it ended.
fn reached(problem: &Problem, outcome: &poised::Outcome) -> Option<usize> {
    let (minimum, error) = nearest_minimum(problem, outcome.fun);
    let threshold = minimum + 1e-6 * minimum.abs().max(1.0);
    crate::runs::first(outcome, |value| value <= threshold).filter(|_| error <= 1e-6)
}
