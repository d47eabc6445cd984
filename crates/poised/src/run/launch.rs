//! Starting a search: the first from the user's start, and later ones from an earlier evaluation.

use poised_linalg::vector;
use poised_policy::acceptance::ConstraintFilter;

use super::examination::Revision;
use super::survey::Survey;
use crate::archive::Id;
use crate::domain::{Domain, Prober};
use crate::evaluator::{Evaluator, Sample};
use crate::problem::Problem;
use crate::search::{LocalSearch, Parts, Phase, TrustRegion};
use crate::{Recipe, Settings};

/// A later search begins at no less than this many final radii, so that it has some way to go.
const FINAL_RADII: f64 = 100.0;

/// After stepping back from a bound, the radius is this share of the way to it.
const SHORT_STEPS: f64 = 0.3;

/// Where a later search begins.
pub(super) struct Relaunch {
    pub(super) from: Id,
    pub(super) revision: Revision,
}

impl Relaunch {
    /// In the same scales, at this radius.
    pub(super) fn at(from: Id, radius: f64) -> Self {
        Self { from, revision: Revision::unscaled(radius) }
    }

    /// From half way between the start and an evaluation, with short steps.
    ///
    /// A long step may land on a bound that switches off part of a model, such as a variance of
    /// zero. The other variables then lose their say, and the search cannot find its way back.
    pub(super) async fn half_way_back(id: Id, evaluator: &mut Evaluator) -> Phase<Option<Self>> {
        let start = evaluator.recall(evaluator.first().unwrap_or(id)).point;
        let (end, mut middle) = (evaluator.recall(id).point, [Sample::default()]);
        let back = Vec::from_iter(start.iter().zip(&end).map(|(start, end)| 0.5 * (start - end)));
        evaluator.domain().displace(&end, &back, &mut middle[0].point);
        evaluator.evaluate(&mut middle).await?;
        let radius = SHORT_STEPS * vector::max_abs(&back);
        Ok(middle[0].id.filter(|_| middle[0].is_ok()).map(|id| Self::at(id, radius)))
    }
}

pub(super) struct Launcher {
    problem: Problem,
    settings: Settings,
    recipe: Recipe,
    launched: u64,
}

impl Launcher {
    pub(super) fn new(problem: Problem, settings: Settings, recipe: Recipe) -> Self {
        Self { problem, settings, recipe, launched: 0 }
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether the method gives the outputs units.
    pub(super) fn normalizes(&self) -> bool {
        self.recipe.scales
    }

    /// Makes later searches do without the user's gradient, and says whether they can.
    pub(super) fn drop_gradient(&mut self, domain: &Domain) -> bool {
        std::mem::take(&mut self.problem.gradient)
            && self.recipe.check_size(&self.problem, domain).is_ok()
    }

    pub(super) async fn launch(
        &mut self,
        later: Option<Relaunch>,
        noisy: bool,
        evaluator: &mut Evaluator,
    ) -> Phase<LocalSearch> {
        let Self { settings, recipe, .. } = &*self;
        let mut parts = self.parts(noisy, evaluator.domain());
        let mut prober = Prober::new(settings.seed.wrapping_add(self.launched));
        let mut region = TrustRegion::new(
            [settings.initial_radius, settings.final_radius],
            [recipe.initial_radius, recipe.final_radius],
        );
        if let Some(Relaunch { from, revision }) = &later {
            evaluator.rescale_about(*from, &revision.factors);
            let radius = revision.radius.max(FINAL_RADII * region.final_radius());
            region.reset(radius.min(region.initial_radius()));
        }
        let survey = Survey::new(settings, recipe.scales, &mut parts, &mut region, &mut prober);
        let samples = match later {
            Some(later) => survey.resume(later.from, evaluator).await?,
            None => survey.run(evaluator).await?,
        };
        let mut search = LocalSearch::new(parts, evaluator, region, prober, settings.batch, noisy);
        search.seed(&samples)?;
        self.launched += 1;
        Ok(search)
    }

    /// A filter would keep a lucky value for ever, so with noise it is not the default.
    fn parts(&self, noisy: bool, domain: &Domain) -> Parts {
        let mut recipe = self.recipe.clone();
        let filters = self.settings.filter.unwrap_or(recipe.prefers_filter && !noisy);
        if filters && !self.problem.nonlinear.is_empty() {
            recipe = recipe.acceptance(ConstraintFilter::default());
        }
        recipe.parts(&self.problem, domain)
    }
}
