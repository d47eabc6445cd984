//! The result, for people and as JSON.

use poised::{Objective, Outcome};
use serde::{Serialize, Serializer};

use crate::problem::Problem;
use crate::text::excerpt;

pub(crate) fn objective_name(problem: &Problem) -> &str {
    match (&problem.outputs.kind, &problem.outputs.objective) {
        (Objective::Scalar, Some(name)) => name,
        (Objective::LeastSquares, _) => "sum of squares",
        _ => "objective",
    }
}

/// The library's words, with each `x[i]` replaced by that variable's name.
pub(crate) fn with_names(problem: &Problem, text: &str) -> String {
    let named = |text: String, (i, name): (usize, &String)| {
        text.replace(&format!("x[{i}]"), &format!("`{}`", excerpt(name, 200)))
    };
    problem.variables.iter().enumerate().fold(text.to_owned(), named)
}

/// An indented line for each name and its value, in full.
pub(crate) fn listing<'a>(
    names: impl IntoIterator<Item = &'a String>,
    values: impl IntoIterator<Item = &'a f64>,
) -> String {
    let line = |(name, value): (&String, &f64)| format!("\n  {} = {value:?}", excerpt(name, 200));
    names.into_iter().zip(values).map(line).collect()
}

pub(crate) fn plain(problem: &Problem, outcome: &Outcome) -> String {
    let mut text = format!("{}\nEvaluations: {}", outcome.message, outcome.nfev);
    if outcome.nfail > 0 {
        text += &format!(" ({} failed)", outcome.nfail);
    }
    if outcome.fun.is_nan() {
        return text;
    }
    text += &format!("\nBest point:{}", listing(&problem.variables, &outcome.x));
    text += &format!("\nValues there:\n  {} = {:?}", objective_name(problem), outcome.fun);
    text += &listing(&problem.outputs.constraints, &outcome.constraints);
    if outcome.maxcv > 0.0 {
        text += &format!("\nLargest violation: {:.1e}", outcome.maxcv);
    }
    text + &outcome.noise.map(|noise| format!("\nNoise: about {noise:.1e}")).unwrap_or_default()
}

/// An object that keeps the order of its names.
struct Keyed<'a>(&'a [String], &'a [f64]);

impl Serialize for Keyed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(self.1))
    }
}

/// A number that is not finite becomes `null`.
#[derive(Serialize)]
struct Json<'a> {
    x: Keyed<'a>,
    fun: f64,
    success: bool,
    status: &'a str,
    message: &'a str,
    nfev: usize,
    nfail: usize,
    nit: usize,
    maxcv: f64,
    start_projected: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    residuals: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    components: Option<&'a [f64]>,
    constraints: Keyed<'a>,
    multipliers: Keyed<'a>,
    noise: Option<f64>,
    warnings: &'a [String],
    history: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    x: Keyed<'a>,
    fun: f64,
    maxcv: f64,
    failure: Option<&'a str>,
}

pub(crate) fn json(problem: &Problem, outcome: &Outcome) -> String {
    let history = outcome.history.iter().map(|record| Entry {
        x: Keyed(&problem.variables, record.x),
        fun: record.fun,
        maxcv: record.maxcv,
        failure: record.failure,
    });
    let kind = &problem.outputs.kind;
    let json = Json {
        x: Keyed(&problem.variables, &outcome.x),
        fun: outcome.fun,
        success: outcome.success,
        status: outcome.status.name(),
        message: &outcome.message,
        nfev: outcome.nfev,
        nfail: outcome.nfail,
        nit: outcome.nit,
        maxcv: outcome.maxcv,
        start_projected: outcome.start_projected,
        residuals: matches!(kind, Objective::LeastSquares).then_some(&outcome.components),
        components: matches!(kind, Objective::Composite(_)).then_some(&outcome.components),
        constraints: Keyed(&problem.outputs.constraints, &outcome.constraints),
        multipliers: Keyed(&problem.outputs.constraints, &outcome.multipliers),
        noise: outcome.noise,
        warnings: &outcome.warnings,
        history: history.collect(),
    };
    serde_json::to_string(&json).expect("every key is a string")
}
