//! The 43 finite minimax problems in Table 1 of Grapiglia, Yuan and Yuan (2014).
//!
//! Some rows repeat a function under another name, as they do in that table.

mod algebraic;
mod fits;
mod penalized;

use serde::Deserialize;

use crate::more_wild::residuals;
use crate::problem::Definition;
use crate::published::Run;
use crate::{Outer, Problem, tables};

#[derive(Deserialize)]
struct Row {
    name: String,
    function: String,
    absolute: bool,
    best: f64,
    reached: f64,
    #[serde(flatten)]
    run: Run,
    x0: Vec<f64>,
}

pub(crate) fn problems() -> Vec<Problem> {
    let rows: Vec<Row> = tables::parse(include_str!("../../data/minimax.json"));
    rows.into_iter().map(problem).collect()
}

fn problem(row: Row) -> Problem {
    let outer = if row.absolute { Outer::MaxAbs } else { Outer::Max };
    let run = row.run.credit("Grapiglia, Yuan and Yuan (2014), Table 1", "DFMS");
    let base = Definition::new(row.name, row.x0, outer, row.best, function(&row.function));
    Definition { reference: Some(row.reached), published: vec![run], ..base }.finish()
}

fn function(name: &str) -> fn(&[f64]) -> Vec<f64> {
    match name {
        "cb2" => algebraic::cb2,
        "cb3" => algebraic::cb3,
        "wf" => algebraic::wf,
        "spiral" => algebraic::spiral,
        "evd52" => algebraic::evd52,
        "polak1" => algebraic::polak1,
        "polak2" => algebraic::polak2,
        "polak3" => algebraic::polak3,
        "crescent" => algebraic::crescent,
        "dem" => algebraic::dem,
        "lq" => algebraic::lq,
        "shor" => algebraic::shor,
        "maxquad" => algebraic::maxquad,
        "gill" => algebraic::gill,
        "maxq" => algebraic::maxq,
        "mxhilb" => algebraic::mxhilb,
        "pbc1" => fits::pbc1,
        "pbc3" => fits::pbc3,
        "oet5" => fits::oet5,
        "oet6" => fits::oet6,
        "gamma" => fits::gamma,
        "exp_fit" => fits::exp_fit,
        "evd61" => fits::evd61,
        "transformer" => fits::transformer,
        "filter_design" => fits::filter_design,
        "watson" => fits::watson,
        "rosen_suzuki" => penalized::rosen_suzuki,
        "polak6" => penalized::polak6,
        "ql" => penalized::ql,
        "wong1" => penalized::wong1,
        "wong2" => penalized::wong2,
        "wong3" => penalized::wong3,
        "bard" => residuals::bard,
        "kowalik_osborne" => residuals::kowalik_osborne,
        "hald_madsen1" => residuals::rosenbrock,
        "davidon2" => |x| residuals::brown_dennis(x, 20),
        "osborne2" => |x| residuals::osborne_2(x, &tables::CONSTANTS.osborne_2_minimax_y),
        "maxl" => <[f64]>::to_vec,
        _ => unreachable!("the built-in table names no function `{name}`"),
    }
}
