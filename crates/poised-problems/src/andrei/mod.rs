//! Unconstrained functions from Andrei's collection (2008), with exact O(n) gradients.

mod elements;
mod objectives;
mod sum;

use std::sync::Arc;

use serde::Deserialize;

use crate::math::{numbered, repeated};
use crate::problem::Definition;
use crate::published::Run;
use crate::{Outer, Problem, tables};
use sum::Sum;

#[derive(Deserialize)]
struct Row {
    name: String,
    n: usize,
    best: f64,
    /// The local minimum that descent from the start ends at, where it is not the best.
    reached: Option<f64>,
    runs: Vec<Run>,
    x0: Pattern,
    minimizer: Option<Pattern>,
}

/// A compact description of a long vector: `xᵢ = repeat[i − 1] + step · i`, where `repeat` cycles
/// and `i` counts from 1. `first` and `last` override the ends.
#[derive(Deserialize)]
struct Pattern {
    repeat: Vec<f64>,
    #[serde(default)]
    step: f64,
    first: Option<f64>,
    last: Option<f64>,
}

impl Pattern {
    fn expand(&self, n: usize) -> Vec<f64> {
        let cycle = repeated(&self.repeat, n);
        let mut x: Vec<f64> = numbered(&cycle).map(|(i, x)| x + self.step * i).collect();
        x[0] = self.first.unwrap_or(x[0]);
        x[n - 1] = self.last.unwrap_or(x[n - 1]);
        x
    }
}

pub(crate) fn problems() -> Vec<Problem> {
    let table = include_str!("../../data/andrei.json");
    load(table, "Wang, Ding and Qu (2020), Table 1", &["Algorithm 1"])
}

pub(crate) fn large_problems() -> Vec<Problem> {
    let table = include_str!("../../data/andrei_large.json");
    load(table, "Gao, Cao and Yang (2018), Table 2", &["Algorithm 4", "Algorithm 2.1"])
}

fn load(table: &'static str, source: &'static str, solvers: &[&'static str]) -> Vec<Problem> {
    let problem = |row: Row| {
        let objective = objectives::named(&row.name);
        let outputs = move |x: &[f64]| vec![Sum::value(objective, x)];
        let runs = row.runs.into_iter().zip(solvers);
        Definition {
            gradient: Some(Arc::new(move |x| Sum::gradient(objective, x))),
            reference: row.reached,
            local_minima: row.reached.into_iter().collect(),
            minimizer: row.minimizer.map(|pattern| pattern.expand(row.n)),
            published: runs.map(|(run, solver)| run.credit(source, solver)).collect(),
            ..Definition::new(row.name, row.x0.expand(row.n), Outer::Scalar, row.best, outputs)
        }
        .finish()
    };
    tables::parse::<Vec<Row>>(table).into_iter().map(problem).collect()
}
