//! Version 1 of the format, as `docs/journal.md` states it. These types are the promise: no other
//! type's serde reaches the file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::problem::Problem;
use crate::{Evaluation, Objective, Outer, Record, Variable};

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

/// What makes two runs the same problem. The start and the options are no part of it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Identity {
    objective: String,
    gradient: bool,
    pub(super) bounds: Vec<Range>,
    linear: Vec<Row>,
    nonlinear: Vec<Range>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) maximize: bool,
    /// Empty if all variables are unnamed and plain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<Kind>,
}

/// What a variable is, besides its bounds.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Kind {
    #[serde(skip_serializing_if = "String::is_empty")]
    name: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    log: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    integer: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    categories: Vec<String>,
}

impl Kind {
    fn of(variable: &Variable) -> Self {
        Self {
            name: variable.name().to_owned(),
            log: variable.is_log(),
            integer: variable.is_integer(),
            values: variable.values().unwrap_or_default().to_vec(),
            categories: variable.categories().unwrap_or_default().to_vec(),
        }
    }

    fn variable(&self, &Range(lower, upper): &Range) -> Variable {
        match self {
            Self { categories, .. } if !categories.is_empty() => {
                Variable::category(&self.name, categories)
            }
            Self { values, .. } if !values.is_empty() => {
                Variable::listed(&self.name, values.clone())
            }
            Self { integer: true, .. } => Variable::integer(&self.name, lower, upper),
            _ => Variable::real(&self.name, lower, upper),
        }
        .log(self.log)
    }
}

impl Identity {
    pub(super) fn variables(&self) -> Vec<Variable> {
        let plain = Kind::default();
        let kinds = self.variables.iter().chain(std::iter::repeat(&plain));
        kinds.zip(&self.bounds).map(|(kind, bounds)| kind.variable(bounds)).collect()
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Range(#[serde(with = "crate::float")] f64, #[serde(with = "crate::float")] f64);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Row {
    coefficients: Vec<f64>,
    limits: Range,
}

impl Header {
    pub(crate) fn new(problem: &Problem, maximize: bool, labels: Labels) -> Self {
        let bounds = problem.lower.iter().zip(&problem.upper);
        let linear = problem.linear.iter().map(|row| Row {
            coefficients: row.coefficients.clone(),
            limits: Range(row.lower, row.upper),
        });
        let problem = Identity {
            objective: objective_name(&problem.objective).to_owned(),
            gradient: problem.gradient,
            maximize,
            variables: problem.variables.iter().map(Kind::of).collect(),
            bounds: bounds.map(|(lower, upper)| Range(*lower, *upper)).collect(),
            linear: linear.collect(),
            nonlinear: problem
                .nonlinear
                .iter()
                .flatten()
                .map(|ends| Range(ends.0, ends.1))
                .collect(),
        };
        Self { format: FORMAT.to_owned(), version: VERSION, problem, labels }
    }

    /// The first way in which this stored header's problem is not that of `run`.
    pub(super) fn difference(&self, run: &Self) -> Option<String> {
        let (old, new) = (&self.problem, &run.problem);
        let mut labels = self.labels.iter();
        (labels.find_map(|(key, words)| differ(key, words, run.labels.get(key)?)))
            .or_else(|| differ("number of variables", &old.bounds.len(), &new.bounds.len()))
            .or_else(|| differ("objective", &old.objective, &new.objective))
            .or_else(|| differ("maximize", &old.maximize, &new.maximize))
            .or_else(|| {
                // A journal that names no variables may be of any.
                let mut pairs = old.variables.iter().zip(&new.variables);
                pairs.find_map(|(old, new)| differ("the variable", old, new))
            })
            .or_else(|| differ("gradient", &old.gradient, &new.gradient))
            .or_else(|| differ("bounds", &old.bounds, &new.bounds))
            .or_else(|| differ("linear constraints", &old.linear, &new.linear))
            .or_else(|| differ("nonlinear constraints", &old.nonlinear, &new.nonlinear))
    }
}

fn differ<T: PartialEq + Serialize>(what: &str, old: &T, new: &T) -> Option<String> {
    let json = |value| serde_json::to_string(value).unwrap_or_default();
    (old != new).then(|| format!("it has {what} {}, and this run {}", json(old), json(new)))
}

fn objective_name(objective: &Objective) -> &'static str {
    match objective.outer() {
        None => "scalar",
        Some(Outer::Squares) => "least_squares",
        Some(Outer::Max) => "max",
        Some(Outer::MaxAbs) => "max_abs",
        Some(Outer::L1) => "l1",
        Some(Outer::L2) => "l2",
        Some(Outer::Violation) => "violation",
        Some(_) => "custom",
    }
}

/// One evaluation: either a failure, or values and what the run made of them.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Line {
    pub(crate) x: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::float")]
    fun: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::float")]
    maxcv: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    infeasible: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    value: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    components: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    groups: Vec<usize>,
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
    /// Whether the run began anew before this evaluation, with all earlier ones as its warm
    /// start.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) restart: bool,
    /// Whether the failures just before it were an outage, and the run went back to before them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) retry: bool,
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

    /// Checks the line against the number of variables, and against `shape`: the numbers of
    /// objective and constraint values, which the first line that has any sets.
    pub(super) fn check(&self, n: usize, shape: &mut Option<[usize; 2]>) -> Result<(), String> {
        let found = [self.value.iter().len() + self.components.len(), self.constraints.len()];
        if self.x.len() != n {
            Err(format!("x has {} entries for {n} variables", self.x.len()))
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
