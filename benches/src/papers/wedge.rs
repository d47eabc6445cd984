//! Zheng and Zhou (2016) ran no experiment. These are on the problems of Moré and Wild.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use poised::step::{Context, Prediction, Step};
use poised::{BoxError, Method, Recipe, StepKind};
use poised_linalg::vector;
use poised_policy::geometry::SelfCorrecting;
use poised_policy::radius::{ByPlacement, OnCorrection};
use poised_problems::{Problem, suites};

use super::variants_of;
use crate::runs::Score;
use crate::{Failure, Table, runs};

/// A step has been turned if it is this share of its length from the exact one.
const LEAST_TURN: f64 = 1e-3;

/// Each problem also runs from starts moved by this share of their size, so that a difference of a
/// few percent is more than chance.
const MOVE: f64 = 0.1;
const MOVED_STARTS: u64 = 2;

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::smooth();
    let [(_, improved), (_, printed)] = variants_of(Method::Wedge)?;
    let mut rows = ["solved to 1e-3", "solved to 1e-5", "solved to 1e-7", "cost"].map(String::from);
    for recipe in [improved, printed, Method::Default.recipe()] {
        let Score { solved, cost } = runs::score(&problems, &recipe)?;
        rows.iter_mut().zip(solved).for_each(|(row, count)| *row += &format!(" | {count}"));
        rows[3] += &format!(" | {cost:.1}");
    }
    let summary = format!("Of {} problems, in 100 (n + 1) evaluations.", problems.len());
    let header = "measure | `improved` | `printed` | `default`";
    Ok(Table::new(header, rows, summary))
}

/// How the wedge's width `γ` is chosen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    /// It only falls, as in the preset.
    Falling,
    /// Each step starts from the first width.
    Reset,
    /// There is no wedge.
    Zero,
}

/// A step solver that counts its steps on a full set, and those that the wedge has turned.
struct Counted {
    width: Width,
    step: Box<dyn Step>,
    exact: Box<dyn Step>,
    counts: Arc<[AtomicUsize; 2]>,
}

impl Step for Counted {
    fn compute(&mut self, context: &Context<'_>, step: &mut [f64]) -> Result<Prediction, BoxError> {
        if self.width == Width::Reset {
            self.step = StepKind::Wedge.build();
        }
        let prediction = self.step.compute(context, step)?;
        if context.model().interpolation().is_some_and(|set| set.is_full()) {
            let mut exact = vec![0.0; step.len()];
            self.exact.compute(context, &mut exact)?;
            let turn = vector::squared_distance(step, &exact).sqrt();
            self.counts[0].fetch_add(1, Relaxed);
            self.counts[1].fetch_add(usize::from(turn > LEAST_TURN * vector::norm(step)), Relaxed);
        }
        Ok(prediction)
    }

    fn measure(&mut self, context: &Context<'_>) -> f64 {
        self.step.measure(context)
    }
}

/// The score of a recipe with this wedge, and the share of its steps that were turned.
pub(super) fn score(
    problems: &[Problem],
    recipe: Recipe,
    width: Width,
) -> Result<(Score, f64), Failure> {
    let counts = Arc::<[AtomicUsize; 2]>::default();
    let shared = Arc::clone(&counts);
    let recipe = recipe.custom_step(move || Counted {
        width,
        step: if width == Width::Zero { StepKind::Exact } else { StepKind::Wedge }.build(),
        exact: StepKind::Exact.build(),
        counts: Arc::clone(&shared),
    });
    let score = runs::score(problems, &recipe)?;
    Ok((score, counts[1].load(Relaxed) as f64 / counts[0].load(Relaxed) as f64))
}

/// What the wedge is worth, under each rule for its width, the point that leaves and the radius.
pub(super) fn parts() -> Result<Table, Failure> {
    let mut problems = suites::smooth();
    for (problem, seed) in
        suites::smooth().iter().flat_map(|p| (0..MOVED_STARTS).map(move |s| (p, s)))
    {
        problems.push(problem.with_moved_start(seed, MOVE)?);
    }
    let (mut rows, by_score) = (Vec::new(), SelfCorrecting::default());
    for (leaving, geometry) in
        [("the farthest", by_score.farthest_first()), ("the highest score", by_score)]
    {
        for (wedge, width) in [
            ("γ only falls", Width::Falling),
            ("γ reset for each step", Width::Reset),
            ("none", Width::Zero),
        ] {
            let mut row = format!("{leaving} | {wedge}");
            for rule in [OnCorrection::Shrink, OnCorrection::Keep] {
                let recipe =
                    Method::Wedge.recipe().geometry(geometry).radius(ByPlacement::new(rule));
                let (Score { solved, cost }, turned) = score(&problems, recipe, width)?;
                let (solved, turned) = (solved.iter().sum::<usize>(), 100.0 * turned);
                row += &format!(" | {cost:.1} / {solved} / {turned:.0}%");
            }
            rows.push(row);
        }
    }
    let summary = format!(
        "Cost / cases solved / steps turned. There are {} cases: {} starts, at three tolerances.",
        3 * problems.len(),
        problems.len()
    );
    Ok(Table::new(
        "the point that leaves | wedge | a correction shrinks the radius | it keeps the radius",
        rows,
        summary,
    ))
}
