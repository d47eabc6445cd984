//! Problems with bounds and linear rows from Hock and Schittkowski (1981) and Schittkowski (1987).

mod objectives;

use serde::Deserialize;

use crate::problem::Definition;
use crate::published::Run;
use crate::{Bounds, LinearRow, Outer, Problem, tables};

/// Which problems to take, and from which starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Selection {
    All,
    /// Gao, Cao and Yang (2018).
    PaperA,
    /// Gao and Cao (2018).
    PaperB,
}

#[derive(Deserialize)]
struct Row {
    name: String,
    in_a: bool,
    in_b: bool,
    x0: Vec<f64>,
    /// Paper A's start, where it is not the standard one.
    x0_a: Option<Vec<f64>>,
    bounds: Option<Vec<(Option<f64>, Option<f64>)>>,
    #[serde(default)]
    rows: Vec<Constraint>,
    minimizer: Vec<f64>,
    best: f64,
    #[serde(default)]
    local_minima: Vec<f64>,
    #[serde(default)]
    runs: Vec<Run>,
}

/// `a·x ≥ b`, or `a·x = b`.
#[derive(Deserialize)]
struct Constraint {
    a: Vec<f64>,
    b: f64,
    #[serde(default)]
    equality: bool,
}

pub(crate) fn problems(selection: Selection) -> Vec<Problem> {
    let rows: Vec<Row> = tables::parse(include_str!("../../data/hock_schittkowski.json"));
    let select = |row: Row| match selection {
        Selection::All => Some(row),
        Selection::PaperA => row.in_a.then(|| Row {
            x0: row.x0_a.unwrap_or(row.x0),
            x0_a: None,
            runs: Vec::new(),
            ..row
        }),
        Selection::PaperB => row.in_b.then_some(row),
    };
    rows.into_iter().filter_map(select).map(problem).collect()
}

fn problem(row: Row) -> Problem {
    let objective = objectives::named(&row.name);
    let bounds = row.bounds.map(|sides| Bounds {
        lower: sides.iter().map(|side| side.0.unwrap_or(f64::NEG_INFINITY)).collect(),
        upper: sides.iter().map(|side| side.1.unwrap_or(f64::INFINITY)).collect(),
    });
    let linear = |Constraint { a, b, equality }| LinearRow {
        coefficients: a,
        lower: b,
        upper: if equality { b } else { f64::INFINITY },
    };
    let credit = |run: Run| run.credit("Gao and Cao (2018), Table 2", "Algorithm 1");
    Definition {
        bounds,
        rows: row.rows.into_iter().map(linear).collect(),
        minimizer: Some(row.minimizer),
        local_minima: row.local_minima,
        published: row.runs.into_iter().map(credit).collect(),
        ..Definition::new(row.name, row.x0, Outer::Scalar, row.best, move |x| vec![objective(x)])
    }
    .finish()
}
