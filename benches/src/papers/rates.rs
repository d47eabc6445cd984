//! The superlinear convergence that Gao and Cao (2018) and Wang, Ding and Qu (2020) claim.

use poised::{Method, ModelKind, Recipe, Variant};
use poised_linalg::vector;
use poised_policy::criticality::SmallGradient;
use poised_problems::{Problem, suites};

use super::watch::{Watch, Watched};
use super::{interior, variants_of};
use crate::{Failure, Table, runs};

/// A run is followed to this error. Below it, rounding in `f` and the listed minimizers' digits
/// hide the rate.
const FLOOR: f64 = 1e-6;

/// The steps from this error to the floor are counted.
const NEAR: f64 = 1e-2;

/// The errors `‖xₖ − x*‖ / max(1, ‖x*‖)` from the listed minimizer, up to the first at the floor.
/// None if the run does not get there: a run that stalls has no rate.
fn errors(problem: &Problem, run: &Watched) -> Option<Vec<f64>> {
    let minimizer = problem.minimizer()?;
    let size = vector::norm(minimizer).max(1.0);
    let error = |x: &&[f64]| vector::squared_distance(x, minimizer).sqrt() / size;
    let mut errors = Vec::from_iter(run.iterates().iter().map(error));
    errors.truncate(errors.iter().position(|error| *error <= FLOOR)? + 1);
    Some(errors)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The errors of the runs that reach the floor.
pub(super) struct Descents(Vec<Vec<f64>>);

impl Descents {
    fn new(
        problems: &[Problem],
        run: impl Fn(&Problem) -> Result<Watched, Failure> + Sync,
    ) -> Result<Self, Failure> {
        let all = runs::each(problems, |problem| Ok(errors(problem, &run(problem)?)))?;
        Ok(Self(all.into_iter().flatten().collect()))
    }

    pub(super) fn of_interior(
        problems: &[Problem],
        variant: Variant,
        recipe: &Recipe,
    ) -> Result<Self, Failure> {
        Self::new(problems, |problem| {
            interior::watch(problem, variant, recipe.clone(), |_, _| false)
        })
    }

    pub(super) fn of_adaptive_filter(
        problems: &[Problem],
        recipe: &Recipe,
        gradient: bool,
    ) -> Result<Self, Failure> {
        Self::new(problems, |problem| {
            let watch = Watch::default();
            let policy = watch.criticality(SmallGradient::default(), |_, _| false);
            watch.run(problem, runs::solver(problem, &recipe.clone().criticality(policy)), gradient)
        })
    }

    /// The median of the error after a step over the error before it, `back` steps before the last.
    pub(super) fn ratio(&self, back: usize) -> f64 {
        let pairs = self.0.iter().filter_map(|errors| errors.windows(2).nth_back(back));
        median(pairs.map(|pair| pair[1] / pair[0]))
    }

    /// The median of the steps from the last iterate that is not near, to the floor.
    pub(super) fn final_steps(&self) -> f64 {
        let steps =
            |errors: &Vec<f64>| errors.iter().rev().take_while(|e| **e <= NEAR).count() as f64;
        median(self.0.iter().map(steps))
    }

    fn row(&self, name: &str, problems: &[Problem]) -> String {
        let ratios = [3, 2, 1, 0].map(|back| format!("{:.1e}", self.ratio(back))).join(" | ");
        format!(
            "{name} | {} of {} | {ratios} | {}",
            self.0.len(),
            problems.len(),
            self.final_steps()
        )
    }
}

/// The problems of Wang, Ding and Qu that are small enough for the control.
pub(super) fn small_problems() -> Vec<Problem> {
    let mut problems = suites::andrei();
    problems.retain(|problem| problem.dimension() <= 10 && problem.minimizer().is_some());
    problems
}

pub(super) fn table() -> Result<Table, Failure> {
    let (walled, free, mut rows) = (suites::hs_b(), small_problems(), Vec::new());
    let linear = |method: Method| method.recipe().model(ModelKind::Linear);
    for (variant, recipe) in variants_of(Method::Interior)? {
        let descents = Descents::of_interior(&walled, variant, &recipe)?;
        rows.push(descents.row(&format!("`interior`, `{variant}`"), &walled));
    }
    let control = Descents::of_interior(&walled, Variant::Improved, &linear(Method::Interior))?;
    rows.push(control.row("its control", &walled));
    for (variant, recipe) in variants_of(Method::AdaptiveFilter)? {
        let descents = Descents::of_adaptive_filter(&free, &recipe, true)?;
        rows.push(descents.row(&format!("`adaptive-filter`, `{variant}`"), &free));
    }
    let control = Descents::of_adaptive_filter(&free, &linear(Method::AdaptiveFilter), false)?;
    rows.push(control.row("its control", &free));
    Ok(Table::new(
        &format!("method | runs that reach {FLOOR:.0e} | 3 steps before the last | 2 | 1 | last step | steps from {NEAR:.0e}"),
        rows,
        "Medians over those runs, of the error after a step over the error before it, and of the steps.".into(),
    ))
}
