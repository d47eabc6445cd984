//! What each mechanism gains or loses, in its own preset and in `default`.

use poised::{Method, Recipe, StepKind};
use poised_policy::acceptance::{ConvexFilter, MarginalFilter, RatioTest};
use poised_policy::geometry::{FullyLinear, SelfCorrecting};
use poised_policy::recovery::{Backtracking, Stay};
use poised_policy::reference::{Monotone, WeightedMean, ZhangHager};
use poised_problems::suites;

use crate::{Failure, Table, runs};

/// The arguments of the `ablation` command.
#[derive(Clone, Debug, clap::Args)]
pub struct Ablation {
    /// The suite: smooth, medium, hs, minimax, l1 or squares.
    #[arg(long, default_value = "smooth")]
    suite: String,
    /// The preset to change. Without it, the standard table is printed.
    #[arg(long, requires = "change")]
    method: Option<Method>,
    /// A change to try on that preset; may be given more than once.
    #[arg(long, value_enum, requires = "method")]
    change: Vec<Change>,
}

/// One part of a recipe, swapped.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Change {
    Monotone,
    WeightedMean,
    ZhangHager,
    RatioTest,
    ConvexFilter,
    MarginalFilter,
    ExactStep,
    WedgeStep,
    FullyLinear,
    SelfCorrecting,
    NoRecovery,
    Backtracking,
    NoCriticality,
}

impl Change {
    fn apply(self, recipe: Recipe) -> Recipe {
        match self {
            Self::Monotone => recipe.reference(Monotone::default()),
            Self::WeightedMean => recipe.reference(WeightedMean::default()),
            Self::ZhangHager => recipe.reference(ZhangHager::default()),
            Self::RatioTest => recipe.acceptance(RatioTest::default()),
            Self::ConvexFilter => recipe.acceptance(ConvexFilter::default()),
            Self::MarginalFilter => recipe.acceptance(MarginalFilter::default()),
            Self::ExactStep => recipe.step(StepKind::Exact),
            Self::WedgeStep => recipe.step(StepKind::Wedge),
            Self::FullyLinear => recipe.geometry(FullyLinear::default()),
            Self::SelfCorrecting => recipe.geometry(SelfCorrecting::default().farthest_first()),
            Self::NoRecovery => recipe.recovery(Stay::default()),
            Self::Backtracking => recipe.recovery(Backtracking::default()),
            Self::NoCriticality => recipe.without_criticality(),
        }
    }
}

/// Each paper's mechanisms taken out of its preset, and put into `default`.
fn standard() -> Vec<(Method, Vec<Change>)> {
    use Change::*;
    vec![
        (Method::NonmonotoneFilter, vec![RatioTest, Monotone]),
        (Method::AdaptiveFilter, vec![RatioTest, Monotone, NoRecovery]),
        (Method::Wedge, vec![Monotone, ExactStep, FullyLinear, NoCriticality]),
        (Method::Interior, vec![NoRecovery]),
        (
            Method::Default,
            vec![
                ConvexFilter,
                MarginalFilter,
                WeightedMean,
                ZhangHager,
                WedgeStep,
                SelfCorrecting,
                Backtracking,
            ],
        ),
    ]
}

impl Ablation {
    /// Runs it.
    ///
    /// # Errors
    /// If there is no such suite, or a recipe cannot take its problems.
    pub fn run(&self) -> Result<Table, Failure> {
        let problems = suites::by_name(&self.suite)?;
        let plan = self.method.map_or_else(standard, |method| vec![(method, self.change.clone())]);
        let mut rows = Vec::new();
        for (method, changes) in plan {
            let base = runs::score(&problems, &method.recipe())?;
            let mut add_row = |change: &str, score: runs::Score| {
                let (solved, cost) = (score.solved.iter().sum::<usize>(), score.cost);
                let gain = 100.0 * (cost / base.cost - 1.0);
                rows.push(format!("`{method}` | {change} | {solved} | {cost:.1} | {gain:+.0}%"));
            };
            add_row("none", base);
            for change in changes {
                let name =
                    clap::ValueEnum::to_possible_value(&change).ok_or("a change has no name")?;
                add_row(name.get_name(), runs::score(&problems, &change.apply(method.recipe()))?);
            }
        }
        let summary = format!("Suite `{}`: {} cases.", self.suite, 3 * problems.len());
        Ok(Table::new("preset | change | cases solved | cost | against the preset", rows, summary))
    }
}
