//! The summary as JSON. A number that is not finite becomes `null`.

use std::path::PathBuf;

use poised::Objective;
use serde::{Serialize, Serializer};

use super::Summary;
use super::limits::Limit;
use crate::value::Value;

/// An object that keeps the order of its names.
pub(crate) struct Keyed<'a, T>(pub(crate) Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for Keyed<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
struct Json<'a> {
    x: Keyed<'a, Value>,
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
    constraints: Keyed<'a, f64>,
    multipliers: Keyed<'a, f64>,
    noise: Option<f64>,
    warnings: &'a [String],
    start: Option<Start<'a>>,
    folder: Option<String>,
    time: Time,
    standard_errors: Option<Keyed<'a, f64>>,
    limits: &'a [Limit<'a>],
    #[serde(skip_serializing_if = "Option::is_none")]
    targets: Option<Keyed<'a, Fit<'a>>>,
    minima: Vec<Minimum<'a>>,
    history: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Start<'a> {
    x: Keyed<'a, Option<Value>>,
    fun: Option<f64>,
    constraints: Keyed<'a, f64>,
}

#[derive(Serialize)]
struct Time {
    seconds: f64,
    seconds_per_evaluation: Option<f64>,
}

#[derive(Serialize)]
struct Fit<'a> {
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    times: &'a [f64],
    measured: &'a [f64],
    simulated: Vec<f64>,
}

#[derive(Serialize)]
struct Minimum<'a> {
    x: Keyed<'a, Value>,
    fun: f64,
    count: usize,
    folder: Option<String>,
}

#[derive(Serialize)]
struct Entry<'a> {
    x: Keyed<'a, Value>,
    fun: f64,
    maxcv: f64,
    failure: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    folder: Option<String>,
}

fn text(path: Option<PathBuf>) -> Option<String> {
    path.map(|path| path.to_string_lossy().into_owned())
}

impl Summary<'_> {
    pub(crate) fn json(&self) -> String {
        let (problem, outcome) = (self.problem, self.outcome);
        let point = |x| Keyed(problem.named(x));
        let history = outcome.history.iter().map(|record| Entry {
            x: point(record.x),
            fun: record.fun,
            maxcv: record.maxcv,
            failure: record.failure,
            folder: text(self.folder(record)),
        });
        let minima = outcome.minima.iter().map(|minimum| Minimum {
            x: point(&minimum.x),
            fun: minimum.fun,
            count: minimum.count,
            folder: text(self.folder_at(&minimum.x)),
        });
        let variables = problem.variables.iter().map(|variable| variable.name.as_str());
        let kind = &problem.goal.kind;
        let json = Json {
            x: point(&outcome.x),
            fun: outcome.fun,
            success: outcome.success,
            status: outcome.status.name(),
            message: &self.message,
            nfev: outcome.nfev,
            nfail: outcome.nfail,
            nit: outcome.nit,
            maxcv: outcome.maxcv,
            start_projected: outcome.start_projected,
            residuals: matches!(kind, Objective::LeastSquares).then_some(&outcome.components),
            components: matches!(kind, Objective::Composite(_)).then_some(&outcome.components),
            constraints: self.by_constraint(&outcome.constraints),
            multipliers: self.by_constraint(&outcome.multipliers),
            noise: outcome.noise,
            warnings: &outcome.warnings,
            start: self.start(),
            folder: text(super::best(outcome).and_then(|best| self.folder(best))),
            time: Time {
                seconds: self.logbook.seconds(),
                seconds_per_evaluation: self.logbook.seconds_each(),
            },
            standard_errors: outcome
                .standard_errors
                .as_ref()
                .map(|errors| Keyed(variables.zip(errors.iter().copied()).collect())),
            limits: &self.limits,
            targets: Some(self.fits()).filter(|fits| !fits.0.is_empty()),
            minima: minima.collect(),
            history: history.collect(),
        };
        serde_json::to_string(&json).expect("every key is a string")
    }

    /// The last of these values, under the names of the constraints.
    fn by_constraint(&self, values: &[f64]) -> Keyed<'_, f64> {
        let names = self.problem.constraints.iter().map(|constraint| constraint.name.as_str());
        let values = &values[values.len().saturating_sub(names.len())..];
        Keyed(names.zip(values.iter().copied()).collect())
    }

    fn start(&self) -> Option<Start<'_>> {
        let variables = self.problem.variables.iter();
        let x: Vec<_> = variables
            .map(|each| (each.name.as_str(), each.start.map(|start| each.value(start))))
            .collect();
        x.iter().any(|(_, start)| start.is_some()).then(|| Start {
            x: Keyed(x),
            fun: self.start.map(|start| start.fun),
            constraints: self.by_constraint(self.start.map_or(&[], |start| start.outputs)),
        })
    }

    fn fits(&self) -> Keyed<'_, Fit<'_>> {
        let mut residuals = self.outcome.components.iter();
        let fits = self.problem.goal.components.targets().iter().map(|target| {
            let own = (0..target.values.len()).zip(residuals.by_ref());
            let simulated = own.map(|(i, residual)| target.simulated(i, *residual)).collect();
            (
                target.name.as_str(),
                Fit { times: &target.times, measured: &target.values, simulated },
            )
        });
        Keyed(fits.collect())
    }
}
