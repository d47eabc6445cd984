//! From what an evaluation has left behind to the numbers that the run is told.

use std::collections::hash_map::{Entry, HashMap};
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use poised::{Evaluation, Objective};

use crate::output::{self, Extraction, Fault, Found, Method, Printed};
use crate::problem::{Components, Output, Problem, Target};
use crate::template::Filling;

/// Where an evaluation's values may be.
pub(crate) struct Sources<'a> {
    pub(crate) stdout: &'a str,
    /// Where it ran.
    pub(crate) folder: &'a Path,
    pub(crate) filling: &'a Filling,
    /// Names and values that the user has typed, which come before all else.
    pub(crate) given: &'a [(String, String)],
}

/// One of the program's values.
pub(crate) struct Reading {
    /// Empty for an objective with no name.
    pub(crate) name: String,
    /// With none, it is from stdout.
    pub(crate) file: Option<String>,
    pub(crate) found: Result<Found, Fault>,
}

/// Every value that the problem needs, in the order of its objective, components and constraints.
pub(crate) struct Readings(pub(crate) Vec<Reading>);

pub(crate) struct Reader<'a> {
    problem: &'a Problem,
    sources: Sources<'a>,
    printed: Printed,
    files: HashMap<String, Result<String, Fault>>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(problem: &'a Problem, sources: Sources<'a>) -> Self {
        Self { problem, printed: Printed::parse(sources.stdout), sources, files: HashMap::new() }
    }

    pub(crate) fn all(&mut self) -> Readings {
        let Problem { goal, constraints, .. } = self.problem;
        let mut readings = Vec::new();
        if goal.objective.is_some() || matches!(goal.kind, Objective::Scalar) {
            readings.push(self.one(goal.objective.as_deref(), false));
        }
        match &goal.components {
            Components::Named(names) => {
                readings.extend(names.iter().map(|name| self.one(Some(name), false)))
            }
            Components::Listed(name) => readings.push(self.one(Some(name), true)),
            Components::Targets(targets) => {
                readings.extend(targets.iter().map(|target| self.for_target(target)))
            }
        }
        readings
            .extend(constraints.iter().map(|constraint| self.one(Some(&constraint.name), false)));
        Readings(readings)
    }

    pub(crate) fn one(&mut self, name: Option<&str>, is_list: bool) -> Reading {
        let Problem { goal, constraints, outputs, .. } = self.problem;
        let count =
            goal.objective.iter().len() + goal.components.sources().len() + constraints.len();
        let by_name =
            Extraction::new(Method::Named { name: name.map(str::to_owned), is_alone: count <= 1 });
        let output = outputs.iter().find(|output| Some(&*output.name) == name);
        let extraction = output.map_or(&by_name, |output| &output.extraction);
        let name = name.unwrap_or_default().to_owned();
        if let Some((_, text)) = self.sources.given.iter().find(|(given, _)| *given == name) {
            return Reading {
                name,
                file: None,
                found: extraction.read(text).and_then(|found| found.checked(is_list)),
            };
        }
        let file = output
            .and_then(|Output { file, .. }| Some(file.as_ref()?.fill_text(self.sources.filling)));
        let found = match &file {
            Some(file) => self.text_of(file).and_then(|text| extraction.find(text, is_list)),
            None if extraction.after.is_none()
                && matches!(extraction.method, Method::Named { .. }) =>
            {
                extraction.find_printed(&self.printed, is_list)
            }
            None => extraction.find(self.sources.stdout, is_list),
        };
        Reading { name, file, found }
    }

    /// A reading with one value for each of the target's.
    fn for_target(&mut self, target: &Target) -> Reading {
        let mut reading = self.one(Some(&target.name), target.is_list());
        reading.found = reading.found.and_then(|mut found| {
            if !target.times.is_empty() && !found.times.is_empty() {
                found.values = found.at(&target.times).map_err(Fault::Unclear)?;
                found.among = Some(format!("{} times, by interpolation", found.times.len()));
            }
            match (found.values.len(), target.values.len()) {
                (count, wanted) if count == wanted => Ok(found),
                (count, wanted) => {
                    Err(Fault::Unclear(format!("it has {count} numbers, and its target {wanted}")))
                }
            }
        });
        reading
    }

    fn text_of(&mut self, file: &str) -> Result<&str, Fault> {
        let text = match self.files.entry(file.to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(read_file(&self.sources.folder.join(file))),
        };
        text.as_deref().map_err(Clone::clone)
    }
}

fn read_file(path: &Path) -> Result<String, Fault> {
    // Reading a pipe would wait for ever.
    let bytes = fs::metadata(path).and_then(|metadata| {
        if metadata.is_file() {
            fs::read(path)
        } else {
            Err(std::io::Error::other("it is not a file"))
        }
    });
    bytes.map(|bytes| output::decode(&bytes)).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Fault::Missing("was not written".into()),
        _ => Fault::Missing(format!("cannot be read: {error}")),
    })
}

impl Reading {
    pub(crate) fn title(&self) -> String {
        if self.name.is_empty() { "the output".into() } else { format!("`{}`", self.name) }
    }

    /// Why it has no value, if it has none.
    pub(crate) fn fault(&self) -> Option<String> {
        let title = self.title();
        Some(match (self.found.as_ref().err()?, &self.file) {
            (Fault::Missing(why), None) if self.name.is_empty() || why.contains(&title) => {
                format!("the output {why}")
            }
            (Fault::Missing(why), None) => format!("{title}: the output {why}"),
            (Fault::Missing(why), Some(file)) => format!("{title}: the file {file} {why}"),
            (Fault::Unclear(why), None) => format!("{title}: {why}"),
            (Fault::Unclear(why), Some(file)) => format!("{title} in {file}: {why}"),
        })
    }
}

impl Readings {
    /// The first value that is not there at all.
    pub(crate) fn missing(&self) -> Option<&Reading> {
        self.0.iter().find(|reading| matches!(reading.found, Err(Fault::Missing(_))))
    }

    /// The first number of the [`evaluation`](Self::evaluation).
    pub(crate) fn first_value(&self, problem: &Problem) -> Option<f64> {
        let value = *self.0.first()?.found.as_ref().ok()?.values.first()?;
        let target =
            problem.goal.components.targets().first().filter(|_| problem.goal.objective.is_none());
        Some(target.map_or(value, |target| target.residual(0, value)))
    }

    /// The evaluation, or why there is none. Its numbers need not be finite.
    pub(crate) fn evaluation(&self, problem: &Problem) -> Result<Evaluation, String> {
        let mut faults = self.missing().into_iter().chain(&self.0).filter_map(Reading::fault);
        faults.next().map_or(Ok(()), Err)?;
        let values =
            self.0.iter().flat_map(|reading| &reading.found).flat_map(|found| &found.values);
        let values: Vec<f64> = values.copied().collect();
        let has_objective =
            problem.goal.objective.is_some() || matches!(problem.goal.kind, Objective::Scalar);
        let (objective, rest) = values.split_at(usize::from(has_objective));
        let (components, constraints) = rest.split_at(rest.len() - problem.constraints.len());
        let mut components = components.to_vec();
        let targets = problem.goal.components.targets().iter();
        let wanted = targets.flat_map(|target| (0..target.values.len()).map(move |i| (target, i)));
        for (component, (target, i)) in components.iter_mut().zip(wanted) {
            *component = target.residual(i, *component);
        }
        let evaluation = objective.first().map(|value| Evaluation::new(*value)).unwrap_or_default();
        let evaluation = evaluation.with_components(components);
        Ok(if constraints.is_empty() {
            evaluation
        } else {
            evaluation.with_constraints(constraints)
        })
    }
}
