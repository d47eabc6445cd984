//! The problem that a journal belongs to, and what may change in it.

use serde::{Deserialize, Serialize};

use super::Line;
use crate::problem::Problem;
use crate::{Objective, Outer, Variable};

/// A stored point meets a new linear constraint if it misses by at most this share of the terms.
const ROW_ROUNDING: f64 = 1e-12;

/// The problem as the file states it. The start and the options are no part of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Identity {
    objective: String,
    gradient: bool,
    bounds: Vec<Range>,
    linear: Vec<Row>,
    nonlinear: Vec<Range>,
    /// How many of those limits each declaration has. Empty if each has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    groups: Vec<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) maximize: bool,
    /// Empty if all variables are unnamed and plain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<Kind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Range(#[serde(with = "crate::float")] f64, #[serde(with = "crate::float")] f64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Row {
    coefficients: Vec<f64>,
    limits: Range,
}

/// What a variable is, besides its bounds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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

static PLAIN: Kind = Kind {
    name: String::new(),
    log: false,
    integer: false,
    values: Vec::new(),
    categories: Vec::new(),
};

impl Identity {
    pub(super) fn new(problem: &Problem, maximize: bool) -> Self {
        let bounds = problem.lower.iter().zip(&problem.upper);
        let linear = problem.linear.iter().map(|row| Row {
            coefficients: row.coefficients.clone(),
            limits: Range(row.lower, row.upper),
        });
        let groups: Vec<usize> = problem.nonlinear.iter().map(Vec::len).collect();
        Self {
            objective: objective_name(&problem.objective).to_owned(),
            gradient: problem.gradient,
            bounds: bounds.map(|(lower, upper)| Range(*lower, *upper)).collect(),
            linear: linear.collect(),
            nonlinear: problem
                .nonlinear
                .concat()
                .iter()
                .map(|ends| Range(ends.0, ends.1))
                .collect(),
            groups: if groups.iter().all(|size| *size == 1) { Vec::new() } else { groups },
            maximize,
            variables: problem.variables.iter().map(Kind::of).collect(),
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.bounds.len()
    }

    pub(super) fn is_least_squares(&self) -> bool {
        self.objective == objective_name(&Objective::LeastSquares)
    }

    fn kinds(&self) -> impl Iterator<Item = &Kind> {
        self.variables.iter().chain(std::iter::repeat(&PLAIN)).take(self.dimension())
    }

    pub(super) fn variables(&self) -> Vec<Variable> {
        self.kinds().zip(&self.bounds).map(|(kind, bounds)| kind.variable(*bounds)).collect()
    }

    /// The number of limits in each declaration of nonlinear constraints.
    fn declarations(&self) -> Vec<usize> {
        if self.groups.is_empty() { vec![1; self.nonlinear.len()] } else { self.groups.clone() }
    }

    /// The first way in which the stored evaluations, such as `sample`, would mean something else
    /// in the problem of `run`.
    pub(super) fn difference(&self, run: &Self, sample: Option<&Line>) -> Option<String> {
        let variable = |(old, new): (&Kind, &Kind)| {
            // A variable with no name may be any.
            let are_named = !old.name.is_empty() && !new.name.is_empty();
            (differ("the variable", &old.name, &new.name).filter(|_| are_named))
                .or_else(|| differ("the categories", &old.categories, &new.categories))
        };
        // One pair of limits for a group of values may become a pair for each.
        let is_regrouped = self.declarations().len() == run.declarations().len()
            && sample.is_none_or(|sample| run.limits(sample).is_some());
        differ("number of variables", &self.dimension(), &run.dimension())
            .or_else(|| differ("objective", &self.objective, &run.objective))
            .or_else(|| differ("maximize", &self.maximize, &run.maximize))
            .or_else(|| differ("gradient", &self.gradient, &run.gradient))
            .or_else(|| self.kinds().zip(run.kinds()).find_map(variable))
            .or_else(|| {
                let counts = (self.nonlinear.len(), run.nonlinear.len());
                differ("number of nonlinear constraints", &counts.0, &counts.1)
                    .filter(|_| !is_regrouped)
            })
    }

    /// What `run` has changed that leaves the stored evaluations true.
    pub(super) fn changes(&self, run: &Self) -> Vec<&'static str> {
        let any = |differs: fn(&Kind, &Kind) -> bool| {
            self.kinds().zip(run.kinds()).any(|(old, new)| differs(old, new))
        };
        let has_other_values =
            |old: &Kind, new: &Kind| old.integer != new.integer || old.values != new.values;
        let changes = [
            ("bounds", self.bounds != run.bounds),
            ("log scales", any(|old, new| old.log != new.log)),
            ("allowed values", any(has_other_values)),
            ("linear constraints", self.linear != run.linear),
            ("limits of the constraints", self.nonlinear != run.nonlinear),
        ];
        changes.into_iter().filter(|(_, has_changed)| *has_changed).map(|(what, _)| what).collect()
    }

    /// The limits of each of a line's constraint values, unless they are too many or too few.
    pub(super) fn limits(&self, line: &Line) -> Option<Vec<(f64, f64)>> {
        let mut pairs = self.nonlinear.iter().map(|range| (range.0, range.1));
        let (declarations, count) = (self.declarations(), line.constraints.len());
        if pairs.len() == count {
            return Some(pairs.collect());
        }
        let mut limits = Vec::new();
        for (&declared, &found) in declarations.iter().zip(&line.groups) {
            if declared != 1 && declared != found {
                return None;
            }
            let group: Vec<_> = pairs.by_ref().take(declared).collect();
            limits.extend(group.iter().cycle().take(found.min(count)));
        }
        Some(limits).filter(|all| all.len() == count && declarations.len() == line.groups.len())
    }

    /// Whether this problem allows a point that `earlier` allowed.
    pub(super) fn allows(&self, x: &[f64], earlier: &Self) -> bool {
        let is_legal = |((kind, Range(lower, upper)), x): ((&Kind, &Range), &f64)| {
            (lower..=upper).contains(&x)
                && (!kind.integer || x.fract() == 0.0)
                && (kind.values.is_empty() || kind.values.contains(x))
        };
        self.kinds().zip(&self.bounds).zip(x).all(is_legal)
            && self.linear.iter().all(|row| row.holds(x) || earlier.linear.contains(row))
    }

    /// Judges a line of the `earlier` problem by this one's limits. The run's tolerance is not
    /// known, so a violation is tolerated only where one as large was.
    pub(super) fn judge(&self, line: &mut Line, earlier: &Self) {
        let violations = |problem: &Self| {
            let outside =
                |(c, (lower, upper)): (&f64, (f64, f64))| (lower - c).max(c - upper).max(0.0);
            Some(
                line.constraints.iter().zip(problem.limits(line)?).map(outside).collect::<Vec<_>>(),
            )
        };
        let (Some(new), old) = (violations(self), violations(earlier)) else { return };
        let tolerated = old.filter(|_| !line.infeasible).unwrap_or(vec![0.0; new.len()]);
        line.infeasible = new.iter().zip(tolerated).any(|(new, tolerated)| *new > tolerated);
        line.maxcv = new.into_iter().reduce(f64::max);
    }
}

impl Row {
    fn holds(&self, x: &[f64]) -> bool {
        let terms = || self.coefficients.iter().zip(x).map(|(a, x)| a * x);
        let slack = ROW_ROUNDING * terms().map(f64::abs).sum::<f64>();
        (self.limits.0 - slack..=self.limits.1 + slack).contains(&terms().sum())
    }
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

    fn variable(&self, Range(lower, upper): Range) -> Variable {
        let variable = if !self.categories.is_empty() {
            Variable::category(&self.name, &self.categories)
        } else if !self.values.is_empty() {
            Variable::listed(&self.name, self.values.clone())
        } else if self.integer {
            Variable::integer(&self.name, lower, upper)
        } else {
            Variable::real(&self.name, lower, upper)
        };
        variable.log(self.log)
    }
}

pub(super) fn differ<T: PartialEq + Serialize>(what: &str, old: &T, new: &T) -> Option<String> {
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
