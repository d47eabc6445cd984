//! Version 1 of the format, as `docs/journal.md` states it. These types and [`Identity`] are the
//! promise: no other type's serde reaches the file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::identity::{Identity, differ};
use crate::problem::Problem;
use crate::{Evaluation, Record};

pub(super) const FORMAT: &str = "poised-journal";
pub(super) const VERSION: u64 = 1;

pub(crate) type Labels = BTreeMap<String, Vec<String>>;

/// The first line.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    format: String,
    version: u64,
    pub(super) problem: Identity,
    #[serde(default, skip_serializing_if = "Labels::is_empty")]
    pub(super) labels: Labels,
}

impl Header {
    pub(crate) fn new(problem: &Problem, maximize: bool, labels: Labels) -> Self {
        let problem = Identity::new(problem, maximize);
        Self { format: FORMAT.to_owned(), version: VERSION, problem, labels }
    }

    /// The problem that the last of this header's lines was evaluated for.
    pub(super) fn latest_problem<'a>(&'a self, lines: &'a [Line]) -> &'a Identity {
        lines.iter().rev().find_map(|line| line.problem.as_deref()).unwrap_or(&self.problem)
    }

    /// The first way in which this stored header and its lines are of another problem than `run`.
    pub(super) fn difference(&self, lines: &[Line], run: &Self) -> Option<String> {
        let sample = lines.iter().find(|line| line.failure.is_none());
        let mut labels = self.labels.iter();
        (labels.find_map(|(key, words)| differ(key, words, run.labels.get(key)?)))
            .or_else(|| self.problem.difference(&run.problem, sample))
            .or_else(|| self.latest_problem(lines).difference(&run.problem, sample))
    }
}

/// One evaluation: either a failure, or values and what the run made of them.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Line {
    pub(crate) x: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::float")]
    fun: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::float")]
    pub(super) maxcv: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) infeasible: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    value: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    components: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) constraints: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) groups: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    gradient: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
    /// When it began and ended, in seconds since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) began: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) ended: Option<f64>,
    /// The folder that holds its files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) folder: Option<String>,
    /// Whether a resumed run could not replay the earlier evaluations, and took them all as its
    /// warm start before this one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) restart: bool,
    /// Whether the failures just before it were an outage, and the run went back to before them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) retry: bool,
    /// The problem from this evaluation on, if its bounds or limits have just changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) problem: Option<Box<Identity>>,
    /// Where it stands in the file, from 1.
    #[serde(skip)]
    pub(crate) number: usize,
}

impl Line {
    pub(crate) fn failed(x: &[f64], reason: &str) -> Self {
        Self { x: x.to_vec(), failure: Some(reason.to_owned()), ..Self::default() }
    }

    /// The line of an evaluation whose numbers are all finite.
    pub(crate) fn new(record: Record<'_>, feasible: bool, evaluation: &Evaluation) -> Self {
        Self {
            x: record.x.to_vec(),
            fun: Some(record.fun),
            maxcv: (!evaluation.constraints.is_empty()).then_some(record.maxcv),
            infeasible: !feasible,
            value: evaluation.value,
            components: evaluation.components.clone(),
            constraints: evaluation.constraints.clone(),
            groups: evaluation.groups.clone(),
            gradient: evaluation.gradient.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn evaluation(&self) -> Evaluation {
        Evaluation {
            value: self.value,
            components: self.components.clone(),
            constraints: self.constraints.clone(),
            groups: self.groups.clone(),
            gradient: self.gradient.clone(),
            failure: self.failure.clone(),
            ..Evaluation::default()
        }
    }

    pub(super) fn outputs(&self) -> Vec<f64> {
        self.value.iter().chain(&self.components).chain(&self.constraints).copied().collect()
    }

    pub(super) fn record<'a>(&'a self, outputs: &'a [f64]) -> Record<'a> {
        let (x, maxcv) = (&self.x[..], self.maxcv.unwrap_or(0.0));
        match (self.failure.as_deref(), self.fun) {
            (None, Some(fun)) if fun.is_finite() => {
                Record { x, fun, maxcv, outputs, failure: None }
            }
            (failure, _) => {
                let failure = failure.or(Some("the objective is not finite"));
                Record { x, fun: f64::NAN, maxcv: f64::NAN, outputs: &[], failure }
            }
        }
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.record(&[]).failure.is_some()
    }

    pub(super) fn is_feasible(&self) -> bool {
        !self.infeasible && !self.has_failed()
    }

    /// Checks the line against the header's problem, and against `shape`: the numbers of objective
    /// and constraint values, which the first line that has any sets.
    pub(super) fn check(
        &self,
        first: &Identity,
        shape: &mut Option<[usize; 2]>,
    ) -> Result<(), String> {
        let n = first.dimension();
        let found = [self.value.iter().len() + self.components.len(), self.constraints.len()];
        if self.x.len() != n {
            Err(format!("x has {} entries for {n} variables", self.x.len()))
        } else if self.problem.as_ref().is_some_and(|own| own.dimension() != n) {
            Err("its problem has another number of variables than the header's".to_owned())
        } else if self.failure.is_some() {
            Ok(())
        } else if self.fun.is_none() || found[0] == 0 {
            Err("it has neither its values nor a failure".to_owned())
        } else if *shape.get_or_insert(found) != found {
            Err("it has another number of values than the lines before".to_owned())
        } else {
            Ok(())
        }
    }
}
