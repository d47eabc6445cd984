//! The experiments of the five papers, and checks of their theory.

mod ablation;
mod adaptive_filter;
mod both_variants;
mod composite_lp;
mod equalities;
mod exact_penalty;
mod interior;
mod modified_bfgs;
mod nonmonotone_filter;
mod rates;
mod rivals;
#[cfg(test)]
mod tests;
mod watch;
mod wedge;

pub use ablation::Ablation;
use poised::{Method, Recipe, Variant};
use poised_problems::Problem;

use crate::{Failure, Table};

/// A value has reached a minimum `f*` within this times `max(1, |f*|)`.
const ACCURACY: f64 = 1e-6;

/// One table.
#[derive(Clone, Copy, Debug, clap::Subcommand)]
pub enum Experiment {
    /// The 27 Hock-Schittkowski problems of Gao, Cao and Yang, and the profile beside their rivals.
    NonmonotoneFilter,
    /// Their five problems with 9000 variables, with gradients.
    Large,
    /// The 18 Hock-Schittkowski problems of Gao and Cao, for three largest radii.
    Interior,
    /// The 53 Moré-Wild problems, for wedge.
    Wedge,
    /// The 45 problems of Wang, Ding and Qu, with gradients, and the profile beside their rivals.
    AdaptiveFilter,
    /// The 43 minimax problems of Grapiglia, Yuan and Yuan.
    CompositeLp,
    /// The variants of composite-lp on those problems.
    CompositeVariants,
    /// The growth of composite-lp's evaluations as the tolerance falls, beside its bound.
    Complexity,
    /// The rates at which interior and adaptive-filter converge.
    Rates,
    /// The printed interior under its paper's stop test, beside the paper's counts.
    InteriorCounts,
    /// What the wedge is worth, for each rule for its width and for the point that leaves.
    WedgeParts,
    /// What the improvements of adaptive-filter's update are worth.
    AdaptiveParts,
    /// The data profiles of composite-lp and its paper's rivals.
    CompositeRivals,
    /// Twelve Hock-Schittkowski problems with nonlinear equalities.
    ExactPenalty,
    /// Measures the rivals again, in minutes. `python3` must have SciPy and PyNomadBBO.
    RecordRivals,
}

impl Experiment {
    /// Runs it.
    ///
    /// # Errors
    /// If a method refuses a problem, or the rivals cannot be run or read.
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
            Self::InteriorCounts => interior::counts(),
            Self::WedgeParts => wedge::parts(),
            Self::AdaptiveParts => adaptive_filter::parts(),
            Self::CompositeRivals => rivals::data_profiles(),
            Self::ExactPenalty => exact_penalty::table(),
            Self::RecordRivals => rivals::record(),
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

/// The highest value that counts as having reached `minimum`.
fn threshold(minimum: f64) -> f64 {
    minimum + ACCURACY * minimum.abs().max(1.0)
}

/// The evaluations until a run with these values reached the listed minimum at which it ended.
fn reached(problem: &Problem, values: &[f64]) -> Option<usize> {
    let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
    let (minimum, _) = nearest_minimum(problem, lowest);
    // A run that has passed below a local minimum is on its way to another.
    let has_passed = minimum != problem.best_value() && threshold(lowest) < minimum;
    let first = values.iter().position(|value| *value <= threshold(minimum));
    first.filter(|_| !has_passed).map(|index| index + 1)
}

/// A paper's method with our improvements, and as printed.
fn variants_of(method: Method) -> Result<[(Variant, Recipe); 2], Failure> {
    let printed = method.recipe_of(Variant::Printed)?;
    Ok([(Variant::Improved, method.recipe()), (Variant::Printed, printed)])
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
