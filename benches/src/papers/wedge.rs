//! Zheng and Zhou (2016) ran no experiment. This one is on the problems of Moré and Wild.

use poised::Method;
use poised_policy::radius::{ByPlacement, OnCorrection};
use poised_problems::suites;

use crate::{Failure, Table, runs};

pub(super) fn table() -> Result<Table, Failure> {
    let problems = suites::smooth();
    let reading = |reading| Method::Wedge.recipe().radius(ByPlacement::new(reading));
    let mut rows = Vec::new();
    for (name, recipe) in [
        ("`wedge`, shrinking on a correction", reading(OnCorrection::Shrink)),
        ("`wedge`, keeping the radius (the preset)", reading(OnCorrection::Keep)),
        ("`default`", Method::Default.recipe()),
    ] {
        let runs::Score { solved: [coarse, middle, fine], cost } = runs::score(&problems, &recipe)?;
        rows.push(format!("{name} | {coarse} | {middle} | {fine} | {cost:.1}"));
    }
    let summary = format!("Of {} problems, in 100 (n + 1) evaluations.", problems.len());
    Ok(Table::new("method | solved to 1e-3 | 1e-5 | 1e-7 | cost", rows, summary))
}
