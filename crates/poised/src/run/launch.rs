//! Starting a search: the first from the user's start, and each new search from an earlier
//! evaluation.

use poised_interp::Metric;
use poised_linalg::vector;
use poised_policy::acceptance::ConstraintFilter;

use super::examination::Revision;
use super::survey::Survey;
use crate::archive::Id;
use crate::domain::{Domain, Prober, Scaling, Walls};
use crate::evaluator::{Evaluator, Sample};
use crate::model::FirstSample;
use crate::problem::{MANY_DECADES, Problem};
use crate::search::{LocalSearch, Parts, Phase, TrustRegion};
use crate::{Recipe, Settings};

/// A new search begins at no less than this many final radii, so that it has some way to go.
const FINAL_RADII: f64 = 100.0;

/// After stepping back from a bound, the radius is this share of the way to it.
const SHORT_STEPS: f64 = 0.3;

/// A descent of a global search begins at this radius, in widths of the box.
const BOX_RADIUS: f64 = 0.2;

/// A start is hemmed in if this many bounds and linear constraints, for each variable, are within
/// the initial radius.
const WALLS_PER_VARIABLE: f64 = 0.5;

/// Where a new search begins, and with which scales and radius.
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
    /// A long step may land on a bound that switches off part of the user's model, such as a
    /// variance of zero. Other variables then have no effect, and the search cannot find its way
    /// back.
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

#[derive(Clone)]
pub(super) struct Launcher {
    problem: Problem,
    settings: Settings,
    recipe: Recipe,
    launched: u64,
    /// The first radius, for one of the many descents of a global search.
    first_radius: Option<f64>,
    is_declared_noisy: bool,
}

impl Launcher {
    pub(super) fn new(problem: Problem, settings: Settings, recipe: Recipe) -> Self {
        Self {
            is_declared_noisy: settings.noisy,
            problem,
            settings,
            recipe,
            launched: 0,
            first_radius: None,
        }
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(super) fn is_declared_noisy(&self) -> bool {
        self.is_declared_noisy
    }

    pub(super) fn first_radius(&self) -> Option<f64> {
        self.first_radius
    }

    pub(super) fn final_radius(&self) -> f64 {
        self.region().final_radius()
    }

    pub(super) fn scaling(&self) -> Scaling {
        self.recipe.scaling()
    }

    /// Whether some variable is tiny beside its range, which spans many decades on a linear scale.
    pub(super) fn is_in_low_decades(&self, x: &[f64]) -> bool {
        self.problem.wide_on_a_linear_scale().any(|i| MANY_DECADES * x[i] < self.problem.upper[i])
    }

    pub(super) fn next_seed(&mut self) -> u64 {
        self.launched += 1;
        self.settings.seed.wrapping_add(self.launched - 1)
    }

    /// Whether the run has made all the iterations that it may.
    pub(super) fn has_run_out(&self, evaluator: &Evaluator) -> bool {
        self.settings.max_iterations.is_some_and(|limit| evaluator.iterations() >= limit)
    }

    /// The launcher of the descent with this number, in a global search of this domain.
    pub(super) fn for_one_of_many(&self, number: usize, is_noisy: bool, domain: &Domain) -> Self {
        let mut own = self.clone();
        own.recipe.initial_radius = BOX_RADIUS;
        own.first_radius = Some(own.region().initial_radius());
        own.settings.seed = self.settings.seed.wrapping_add((number as u64) << 32);
        own.settings.noisy |= is_noisy;
        own.settings.batch = self.settings.batch.min(domain.dimension() + 2);
        own
    }

    /// The launcher and the domain for searches from `x`, with these variables fixed.
    pub(super) fn at(
        &self,
        x: &[f64],
        fixed: &[usize],
        scaling: Scaling,
    ) -> Option<(Self, Domain)> {
        let domain =
            Domain::new(&self.problem.starting_at(x, fixed), &self.settings, scaling).ok()?;
        Some((self.clone(), domain))
    }

    fn region(&self) -> TrustRegion {
        let Self { settings, recipe, .. } = self;
        TrustRegion::new(
            [settings.initial_radius, settings.final_radius],
            [recipe.initial_radius, recipe.final_radius],
        )
    }

    /// Whether the method gives the outputs units.
    pub(super) fn normalizes(&self) -> bool {
        self.recipe.scales
    }

    /// Makes new searches do without the user's gradient, and says whether they can.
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
        let mut region = self.region();
        if let Some(Relaunch { from, revision }) = &later {
            evaluator.rescale_about(*from, &revision.factors);
            let radius = revision.radius.max(FINAL_RADII * region.final_radius());
            region.reset(radius.min(region.initial_radius()));
        }
        let probes_near = later.is_none() && self.probes_near(&parts, noisy, evaluator);
        if probes_near {
            region.reset(recipe.probe_share * region.radius());
        }
        evaluator.place_spares_within(region.radius());
        // In an asynchronous run, all points of the first sample can wait in the queue at once.
        let batch = if evaluator.overlaps() {
            settings.batch.max(evaluator.domain().dimension() + 1)
        } else {
            settings.batch
        };
        let mut survey = Survey::new(settings, recipe.scales, &mut parts, &mut region, &mut prober);
        survey.batch = batch;
        survey.reuses = evaluator.is_shared() && self.launched == 0;
        let samples = match later {
            Some(later) => survey.run_from(later.from, evaluator).await?,
            None => survey.run(evaluator).await?,
        };
        if probes_near {
            region.reset(region.initial_radius());
        }
        let mut search = LocalSearch::new(parts, evaluator, region, prober, batch, noisy);
        search.seed(&samples)?;
        self.launched += 1;
        Ok(search)
    }

    /// Whether the first sample lies nearer than the initial radius. Not if the user has set that
    /// radius, noise would drown short probes, or a warm start brings points of its own. Nor if
    /// many walls are in reach: solutions often lie on them, and long probes get there at once.
    fn probes_near(&self, parts: &Parts, noisy: bool, evaluator: &Evaluator) -> bool {
        // The walls are dense rows, too many to build for the sizes that a gradient allows.
        let is_open = || {
            let (domain, mut walls) = (evaluator.domain(), Walls::default());
            let start = vec![0.0; domain.dimension()];
            domain.walls(&start, &Metric::identity(), self.recipe.initial_radius, &mut walls);
            (walls.polytope().walls().count() as f64) < WALLS_PER_VARIABLE * start.len() as f64
        };
        self.recipe.probe_share < 1.0
            && parts.model.first_sample() != FirstSample::Center
            && self.settings.initial_radius.is_none()
            && !noisy
            && evaluator.archive().known() == 0
            && is_open()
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
