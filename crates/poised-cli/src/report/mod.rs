//! `poised report`: a journal's summary, table and plot.

mod csv;
mod plot;

use std::fs;
use std::path::Path;

use poised::Journal;

use crate::error::{Error, Exit};
use crate::problem::label;
use crate::result::listing;
use crate::text::excerpt;

/// The names of a journal's numbers: its labels, or numbered ones where the library wrote it
/// without.
struct Names {
    variables: Vec<String>,
    objective: String,
    /// Those of a record's outputs, but for a first that is the objective itself.
    outputs: Vec<String>,
    /// How many of the last outputs are known to be constraints.
    constraints: usize,
}

impl Names {
    fn new(journal: &Journal) -> Self {
        let label = |key| journal.label(key).unwrap_or_default();
        let n = journal.history().get(0).map_or(0, |record| record.x.len());
        let width = journal.best().map_or(0, |best| best.outputs.len());
        let constraints = label(label::CONSTRAINTS);
        let constraints = if constraints.len() < width { constraints } else { &[] };
        let (objective, components) = (label(label::OBJECTIVE), label(label::COMPONENTS));
        let mut records = journal.history().iter();
        let is_scalar = components.is_empty()
            && records
                .all(|record| record.outputs.first().is_none_or(|first| *first == record.fun));
        let smooth = if is_scalar { &[] } else { objective };
        let rest = width.saturating_sub(usize::from(is_scalar) + smooth.len() + constraints.len());
        let name = objective.first().filter(|_| is_scalar);
        Self {
            variables: named(label(label::VARIABLES), n, "x"),
            objective: name.map_or("objective", String::as_str).to_owned(),
            outputs: [smooth, &named(components, rest, "output"), constraints].concat(),
            constraints: constraints.len(),
        }
    }
}

/// The names if there is one for each of `count` numbers, or else a numbered stem.
fn named(names: &[String], count: usize, stem: &str) -> Vec<String> {
    let stem = if let [name] = names { name } else { stem };
    if names.len() == count {
        names.to_vec()
    } else {
        (1..=count).map(|i| format!("{stem}_{i}")).collect()
    }
}

pub(crate) fn run(path: &Path, csv: Option<&Path>, svg: Option<&Path>) -> Result<Exit, Error> {
    let journal = Journal::read(path)?;
    journal.warnings().iter().for_each(|warning| crate::note(format_args!("warning: {warning}")));
    let holds_evaluations = |file: &Path| {
        file.is_file() && Journal::read(file).is_ok_and(|other| !other.history().is_empty())
    };
    let is_the_journal = |file: &Path| file.canonicalize().ok() == path.canonicalize().ok();
    if let Some(file) =
        csv.into_iter().chain(svg).find(|file| is_the_journal(file) || holds_evaluations(file))
    {
        return Err(Error::Input(format!(
            "{} is a journal; export to another file",
            file.display()
        )));
    }
    let names = Names::new(&journal);
    crate::print(&summary(&journal, &names))?;
    if let Some(file) = csv {
        fs::write(file, csv::table(&journal, &names)).map_err(Error::writing(file))?;
    }
    if let Some(file) = svg {
        let picture = plot::draw(&journal, &names.objective).map_err(std::io::Error::other);
        picture.and_then(|picture| fs::write(file, picture)).map_err(Error::writing(file))?;
    }
    Ok(Exit::Success)
}

fn summary(journal: &Journal, names: &Names) -> String {
    let failures: Vec<_> = journal.history().iter().filter_map(|record| record.failure).collect();
    let mut text = format!("Evaluations: {}", journal.history().len());
    if let Some(last) = failures.last() {
        text += &format!(" ({} failed)\nLast failure: {}", failures.len(), excerpt(last, 300));
    }
    let Some((best, &index)) = journal.best().zip(journal.improvements().last()) else {
        return text;
    };
    text +=
        &format!("\nBest point, at evaluation {}:{}", index + 1, listing(&names.variables, best.x));
    text += &format!("\nValues there:{}", listing([&names.objective], [&best.fun]));
    text += &listing(
        &names.outputs[names.outputs.len() - names.constraints..],
        &best.outputs[best.outputs.len() - names.constraints..],
    );
    if !journal.is_feasible(index) {
        text += &format!("\nNo point meets the constraints. Least violation: {:.1e}", best.maxcv);
    }
    text
}
