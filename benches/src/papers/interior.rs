//! Gao and Cao (2018), Tables 1 and 2.

use poised::{Method, Recipe, Variant};
use poised_linalg::vector;
use poised_policy::acceptance::{Armijo, Both, RatioTest};
use poised_policy::criticality::CriticalityLoop;
use poised_policy::radius::{Classical, MeasureGated};
use poised_problems::{Problem, suites};

use super::watch::{Moment, StopTest, Watch, Watched};
use super::{ACCURACY, nearest_minimum};
use crate::{Failure, Table, runs};

pub(super) const LARGEST_RADII: [f64; 3] = [4.0, 6.0, 8.0];

/// The paper's `η₁` and `ε`.
const SUCCESSFUL: f64 = 0.75;
const SMALL_MEASURE: f64 = 1e-8;

/// The least distance of a bound's variable or a row's value from its limits.
fn slack(problem: &Problem, x: &[f64]) -> f64 {
    let inside = |lower: f64, value: f64, upper: f64| (value - lower).min(upper - value);
    let bounds = problem.bounds().into_iter().flat_map(|bounds| {
        (0..x.len()).map(move |i| inside(bounds.lower()[i], x[i], bounds.upper()[i]))
    });
    let rows = problem.linear_rows().iter();
    rows.map(|row| inside(row.lower(), vector::dot(row.coefficients(), x), row.upper()))
        .chain(bounds)
        .fold(f64::INFINITY, f64::min)
}

/// Runs a recipe of this variant, with its own acceptance rule and criticality test watched.
pub(super) fn watch(
    problem: &Problem,
    variant: Variant,
    recipe: Recipe,
    stop: StopTest,
) -> Result<Watched, Failure> {
    let (watch, rule) = (Watch::default(), RatioTest::new(0.25, SUCCESSFUL)?);
    let mut test = CriticalityLoop::default().threshold(SMALL_MEASURE)?;
    test = test.proportion(0.5)?.rebound(0.25)?.shrink(0.3)?;
    if variant == Variant::Printed {
        test = test.tolerance(SMALL_MEASURE)?.poor_ratio(SUCCESSFUL)?;
    }
    let recipe = recipe
        .acceptance(watch.acceptance(Both::new(Armijo::default(), rule)))
        .criticality(watch.criticality(test, stop));
    watch.run(problem, runs::solver(problem, &recipe), false)
}

pub(super) fn run(
    problem: &Problem,
    variant: Variant,
    largest: f64,
    stop: StopTest,
) -> Result<Watched, Failure> {
    let rule = Classical::default().successful(SUCCESSFUL)?.growth(1.5)?.largest(largest)?;
    let recipe = Method::Interior.recipe_of(variant)?.radius(MeasureGated::new(rule));
    watch(problem, variant, recipe, stop)
}

/// When an iterate first had the value of the listed minimum at which the run ended, if it did.
/// A sample on the boundary may get there sooner, but the method has to.
pub(super) fn arrival(problem: &Problem, run: &Watched) -> Option<Moment> {
    let (minimum, _) = nearest_minimum(problem, run.last_value());
    let is_there = |value: f64| (value - minimum).abs() <= ACCURACY * minimum.abs().max(1.0);
    run.moments
        .iter()
        .copied()
        .find(|moment| is_there(moment.value))
        .filter(|_| is_there(run.last_value()))
}

pub(super) fn least_slack(problem: &Problem, run: &Watched) -> f64 {
    run.iterates().iter().map(|x| slack(problem, x)).fold(f64::INFINITY, f64::min)
}

fn cell(moment: Option<Moment>) -> String {
    moment.map_or("-".into(), |moment| format!("{} / {}", moment.trials, moment.evaluations))
}

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::hs_b();
    let mut rows = Vec::from_iter(problems.iter().map(|problem| problem.name().to_owned()));
    let (mut header, mut summary) = ("problem".to_owned(), Vec::new());
    for &variant in Variant::ALL {
        let (mut solved, mut least) = (0, f64::INFINITY);
        for largest in LARGEST_RADII {
            header += &format!(" | `{variant}`, {largest}");
            let results = runs::each(&problems, |problem| {
                let run = run(problem, variant, largest, |_, _| false)?;
                Ok((arrival(problem, &run), least_slack(problem, &run)))
            })?;
            for (row, (arrival, slack)) in rows.iter_mut().zip(results) {
                *row += &format!(" | {}", cell(arrival));
                (solved, least) = (solved + usize::from(arrival.is_some()), least.min(slack));
            }
        }
        let total = LARGEST_RADII.len() * problems.len();
        summary.push(format!("- `{variant}`: solved {solved} of {total} runs. The least slack of any iterate is {least:.0e}."));
    }
    Ok(Table::new(&header, rows, summary.join("\n")))
}

/// The paper's Table 2, whose runs end when `|g·h| ≤ ε`.
pub(super) fn counts() -> Result<Table, Failure> {
    let mut rows = Vec::new();
    for problem in &suites::hs_b() {
        for paper in problem.published() {
            let Some(largest) = paper.max_radius() else { continue };
            let run =
                run(problem, Variant::Printed, largest, |state, _| state.measure <= SMALL_MEASURE)?;
            rows.push(format!(
                "{} | {largest} | {} | {:.0e} | {}",
                problem.name(),
                cell(run.stop()),
                nearest_minimum(problem, run.last_value()).1,
                paper.evaluations().map_or("failed".into(), |count| count.to_string()),
            ));
        }
    }
    let summary = "Our cells give trial points / all evaluations.".into();
    Ok(Table::new(
        "problem | largest radius | `printed` | its error | the paper's count",
        rows,
        summary,
    ))
}
