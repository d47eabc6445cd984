//! The summary that people read.

use std::fmt::Display;

use super::Summary;
use super::limits::{Limit, Source, State};
use crate::template::general;
use crate::text::{counted, duration, excerpt, quoted, rounded};
use crate::value::Value;

/// The summary lists no more minima than this; the JSON has them all.
const MINIMA_SHOWN: usize = 10;

/// An indented line for each name and its value, in full.
pub(crate) fn listing<'a>(pairs: impl IntoIterator<Item = (&'a str, impl Display)>) -> String {
    annotated(pairs.into_iter().map(|(name, value)| (name, value.to_string(), Vec::new())))
}

/// The same with remarks, which line up on the right.
fn annotated<'a>(rows: impl IntoIterator<Item = (&'a str, String, Vec<String>)>) -> String {
    let statement = |(name, value, remarks): (&str, String, Vec<String>)| {
        (format!("{} = {}", excerpt(name, 200), excerpt(&value, 200)), remarks.join("; "))
    };
    let rows: Vec<_> = rows.into_iter().map(statement).collect();
    let width = rows.iter().map(|(statement, _)| statement.chars().count()).max().unwrap_or(0);
    let line = |(statement, remarks): &(String, String)| {
        format!("\n  {statement:width$}   {remarks}").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

fn short(value: &Value) -> String {
    if let Value::Real(number) = value {
        rounded(*number)
    } else {
        excerpt(&value.to_string(), 200)
    }
}

impl Summary<'_> {
    pub(crate) fn plain(&self) -> String {
        let outcome = self.outcome;
        let mut text = self.message.clone();
        text.extend(self.ending_key().map(|key| format!("\nEnded by: {key}")));
        text += &format!("\nEvaluations: {}", outcome.nfev);
        if outcome.nfail > 0 {
            text += &format!(" ({} failed)", outcome.nfail);
        }
        // They are a warm start after a change of the problem, or lie beyond a lowered budget.
        let uncounted = outcome.history.len().saturating_sub(outcome.nfev);
        if uncounted > 0 {
            text += &format!(", and {uncounted} more from the journal");
        }
        text += &format!("\nTime: {}", duration(self.logbook.seconds()));
        text.extend(
            self.logbook
                .seconds_each()
                .map(|each| format!(" ({} for an evaluation)", duration(each))),
        );
        let Some(best) = super::best(outcome) else { return text };
        text += &format!("\nBest point:{}\nValues there:{}", self.point(), self.values());
        if let Some(folder) = self.folder(best) {
            let remark = if folder.exists() { "" } else { " (not kept)" };
            text += &format!("\nFolder: {}{remark}", quoted(&folder));
        }
        if outcome.maxcv > 0.0 {
            text += &format!("\nLargest violation: {:.1e}", outcome.maxcv);
        }
        text.extend(outcome.noise.map(|noise| format!("\nNoise: about {noise:.1e}")));
        text + &self.minima()
    }

    fn point(&self) -> String {
        let errors = self.outcome.standard_errors.as_deref().unwrap_or_default();
        annotated(self.problem.variables.iter().enumerate().map(|(i, variable)| {
            let error = errors.get(i).filter(|error| error.is_finite() && **error > 0.0);
            let remarks = [
                error.map(|error| format!("standard error {}", general(*error, 2))),
                variable.start.map(|start| format!("start {}", short(&variable.value(start)))),
                self.remark(&variable.name, Source::Bound),
            ];
            (
                &*variable.name,
                variable.value(self.outcome.x[i]).to_string(),
                remarks.into_iter().flatten().collect(),
            )
        }))
    }

    fn values(&self) -> String {
        let (problem, outcome) = (self.problem, self.outcome);
        let at_start = |value: Option<f64>| value.map(|value| format!("start {}", rounded(value)));
        let remarks =
            |remarks: [Option<String>; 2]| remarks.into_iter().flatten().collect::<Vec<_>>();
        let start = remarks([at_start(self.start.map(|start| start.fun)), None]);
        let mut rows = vec![(problem.goal.name(), format!("{:?}", outcome.fun), start)];

        let mut residuals = &outcome.components[..];
        for target in problem.goal.components.targets() {
            let Some(own) = residuals.split_off(..target.values.len()) else { break };
            rows.push(if target.is_list() {
                let squares = (0..own.len())
                    .map(|i| (target.simulated(i, own[i]) - target.values[i]).powi(2));
                let misfit = general((squares.sum::<f64>() / own.len() as f64).sqrt(), 3);
                (
                    &target.name,
                    counted(own.len(), "value"),
                    vec![format!("root mean square misfit {misfit}")],
                )
            } else {
                let wanted = format!("target {}", rounded(target.values[0]));
                (&target.name, general(target.simulated(0, own[0]), 10), vec![wanted])
            });
        }
        for (i, (constraint, value)) in
            problem.constraints.iter().zip(&outcome.constraints).enumerate()
        {
            let start = self
                .start
                .map(|start| start.outputs[start.outputs.len() - problem.constraints.len() + i]);
            let limit = self.remark(&constraint.name, Source::Constraint);
            rows.push((&constraint.name, format!("{value:?}"), remarks([at_start(start), limit])));
        }
        let linear = self.limits.iter().filter(|limit| limit.kind == Source::LinearConstraint);
        rows.extend(linear.map(|limit| (limit.name, general(limit.value, 10), vec![words(limit)])));
        annotated(rows)
    }

    fn remark(&self, name: &str, kind: Source) -> Option<String> {
        self.limits.iter().find(|limit| limit.name == name && limit.kind == kind).map(words)
    }

    fn minima(&self) -> String {
        let minima = &self.outcome.minima;
        if minima.len() < 2 {
            return String::new();
        }
        let mut text = format!(
            "\nLocal {}:",
            if self.problem.settings.maximize { "maxima" } else { "minima" }
        );
        for minimum in minima.iter().take(MINIMA_SHOWN) {
            let point = self
                .problem
                .named(&minimum.x)
                .into_iter()
                .map(|(name, value)| format!("{name} = {}", short(&value)));
            let searches = if minimum.count == 1 {
                "1 search".into()
            } else {
                format!("{} searches", minimum.count)
            };
            let folder = self.folder_at(&minimum.x).filter(|folder| folder.exists());
            let folder =
                folder.map(|folder| format!(", folder {}", quoted(&folder))).unwrap_or_default();
            text += &format!(
                "\n  {} at {} ({searches}{folder})",
                rounded(minimum.fun),
                point.collect::<Vec<_>>().join(", ")
            );
        }
        text.extend(
            (minima.len() > MINIMA_SHOWN)
                .then(|| format!("\n  and {} more", minima.len() - MINIMA_SHOWN)),
        );
        text
    }
}

fn words(limit: &Limit<'_>) -> String {
    let noun = if limit.kind == Source::Bound { "bound" } else { "limit" };
    let number = general(limit.limit, 10);
    match (limit.state, limit.side) {
        (State::Active, "equal") => format!("active: held at {number}"),
        (State::Broken, "equal") => format!("broken: it should be {number}"),
        (State::Active, side) => format!("active: at its {side} {noun} {number}"),
        (State::Broken, side) => format!("broken: beyond its {side} {noun} {number}"),
    }
}
