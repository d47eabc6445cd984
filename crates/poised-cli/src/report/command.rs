//! `poised report`: prints a journal's summary, and writes the files asked for.

use std::fs;
use std::path::{Path, PathBuf};

use poised::Journal;

use super::data::{Quantity, Report};
use super::names::Names;
use super::{course, csv, journal};
use crate::error::{Error, Exit};
use crate::problem::Problem;
use crate::text::excerpt;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The journal, or a problem file that names it
    #[arg(default_value = "problem.toml")]
    journal: PathBuf,
    /// Write a page to look at [default FILE: the journal's name, ending in .html]
    #[arg(long, value_name = "FILE")]
    html: Option<Option<PathBuf>>,
    /// Export every evaluation as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the convergence plot as SVG
    #[arg(long, value_name = "FILE", alias = "plot")]
    svg: Option<PathBuf>,
}

pub(crate) fn run(arguments: Arguments) -> Result<Exit, Error> {
    let Arguments { journal: path, html, csv, svg } = arguments;
    let is_problem = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let path =
        if is_problem { Problem::read(&path)?.required_journal("a report")?.into() } else { path };
    let journal = Journal::read(&path)?;
    journal.warnings().iter().for_each(|warning| crate::note(format_args!("warning: {warning}")));
    let html = html.map(|file| file.unwrap_or_else(|| path.with_extension("html")));
    if let Some(file) = [&html, &csv, &svg].into_iter().flatten().find(|file| is_kept(file, &path))
    {
        return Err(Error::Input(format!(
            "{} is a journal; export to another file",
            file.display()
        )));
    }
    let names = Names::new(&journal);
    let report = journal::report(&journal, &names, &path);
    let ending = report.message.iter().map(|message| format!("\n{}", excerpt(message, 2000)));
    crate::print(&(summary(&journal, &report) + &ending.collect::<String>()))?;
    let write = |file: &Path, text: String| fs::write(file, text).map_err(Error::writing(file));
    if let Some(file) = csv {
        write(&file, csv::table(&journal, &names, &report))?;
    }
    if let Some(file) = svg {
        write(&file, course::picture(&report))?;
    }
    if let Some(file) = html {
        write(&file, report.html())?;
        crate::note(format_args!("The page is in {}", file.display()));
    }
    Ok(Exit::Success)
}

/// Whether a file is the journal at `path`, or another that holds evaluations.
fn is_kept(file: &Path, path: &Path) -> bool {
    let holds_evaluations = || Journal::read(file).is_ok_and(|other| !other.history().is_empty());
    file.canonicalize().ok() == path.canonicalize().ok() || holds_evaluations()
}

fn summary(journal: &Journal, report: &Report<'_>) -> String {
    let failures: Vec<_> = report.entries.iter().filter_map(|entry| entry.failure).collect();
    let mut text = format!("Evaluations: {}", report.entries.len());
    if let Some(last) = failures.last() {
        text += &format!(" ({} failed)\nLast failure: {}", failures.len(), excerpt(last, 300));
    }
    let Some((index, best)) = report.best.zip(report.best_entry()) else { return text };
    text += &format!("\nBest point, at evaluation {}:", index + 1);
    text += &listing(&report.variables, best.x);
    text += "\nValues there:";
    text += &listing(&[Quantity::named(&report.objective)], &[best.fun]);
    text += &listing(&report.constraints, best.constraints);
    if let Some(record) = journal.history().get(index).filter(|_| !best.feasible) {
        text += &format!("\nNo point meets the constraints. Least violation: {:.1e}", record.maxcv);
    }
    if let Some(folder) = best.folder {
        text += &format!("\nIts folder: {}", excerpt(folder, 300));
    }
    text
}

/// An indented line for each quantity and its value, in full.
fn listing(quantities: &[Quantity], values: &[f64]) -> String {
    let line = |(quantity, value): (&Quantity, &f64)| {
        let value = match quantity.category(*value) {
            Some(label) => excerpt(label, 200),
            None if quantity.integer => value.to_string(),
            None => format!("{value:?}"),
        };
        format!("\n  {} = {value}", excerpt(&quantity.name, 200))
    };
    quantities.iter().zip(values).map(line).collect()
}
