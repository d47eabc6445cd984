//! The 53 instances of Moré and Wild, SIAM J. Optim. 20 (2009).

pub(crate) mod residuals;

use serde::Deserialize;

use crate::problem::Definition;
use crate::{Outer, Problem, tables};

#[derive(Deserialize)]
struct Row {
    name: String,
    function: String,
    m: usize,
    best_squares: f64,
    best_l1: f64,
    reached: Reached,
    x0: Vec<f64>,
}

#[derive(Deserialize)]
struct Reached {
    smooth: f64,
    squares: f64,
    l1: f64,
}

/// The residuals at a point, given their number.
type Residuals = fn(&[f64], usize) -> Vec<f64>;

/// The instances as sums of squares (`Scalar` hides the residuals) or of absolute values.
pub(crate) fn problems(outer: Outer) -> Vec<Problem> {
    let rows: Vec<Row> = tables::parse(include_str!("../../data/more_wild.json"));
    rows.into_iter().map(|row| problem(row, outer)).collect()
}

fn problem(row: Row, outer: Outer) -> Problem {
    let (residuals, m) = (function(&row.function), row.m);
    let outputs = move |x: &[f64]| match outer {
        Outer::Scalar => vec![Outer::Squares.combine(&residuals(x, m))],
        _ => residuals(x, m),
    };
    let (best, reached) = match outer {
        Outer::Scalar => (row.best_squares, row.reached.smooth),
        Outer::L1 => (row.best_l1, row.reached.l1),
        _ => (row.best_squares, row.reached.squares),
    };
    let base = Definition::new(row.name, row.x0, outer, best, outputs);
    Definition { reference: Some(reached), ..base }.finish()
}

fn function(name: &str) -> Residuals {
    match name {
        "linear_full_rank" => residuals::linear_full_rank,
        "linear_rank_one" => residuals::linear_rank_one,
        "linear_rank_one_zeros" => residuals::linear_rank_one_zeros,
        "rosenbrock" => |x, _| residuals::rosenbrock(x),
        "helical_valley" => |x, _| residuals::helical_valley(x),
        "powell_singular" => |x, _| residuals::powell_singular(x),
        "freudenstein_roth" => |x, _| residuals::freudenstein_roth(x),
        "bard" => |x, _| residuals::bard(x),
        "kowalik_osborne" => |x, _| residuals::kowalik_osborne(x),
        "meyer" => |x, _| residuals::meyer(x),
        "watson" => |x, _| residuals::watson(x),
        "box_3d" => residuals::box_3d,
        "jennrich_sampson" => residuals::jennrich_sampson,
        "brown_dennis" => residuals::brown_dennis,
        "chebyquad" => residuals::chebyquad,
        "brown_almost_linear" => |x, _| residuals::brown_almost_linear(x),
        "osborne_1" => |x, _| residuals::osborne_1(x),
        "osborne_2" => |x, _| residuals::osborne_2(x, &tables::CONSTANTS.osborne_2_y),
        "bdqrtic" => |x, _| residuals::bdqrtic(x),
        "cube" => |x, _| residuals::cube(x),
        "mancino" => |x, _| residuals::mancino(x),
        "heart8" => |x, _| residuals::heart8(x),
        _ => unreachable!("the built-in table names no function `{name}`"),
    }
}
