//! `poised check`: one evaluation, with all that it wrote, ran and read. It leaves the journal
//! alone.

use std::path::Path;

use crate::error::{Error, Exit};
use crate::folders::Folders;
use crate::interrupt::Interrupt;
use crate::prefixes::Prefixes;
use crate::problem::{Constraint, Input, Kind, Problem, Target};
use crate::reading::Reading;
use crate::result::listing;
use crate::simulation::{Simulation, Trace};
use crate::text::{counted, duration, excerpt, quoted, rounded};
use crate::{note, print};

/// No list is shown with more items than this.
const SHOWN: usize = 20;

pub(crate) fn run(path: &Path) -> Result<Exit, Error> {
    let problem = &Problem::read(path)?;
    problem.check_commands()?;
    let x = problem.first_point()?;
    if let Err(error) = problem.check_journal() {
        note(format_args!("warning: {error}"));
    }
    let interrupt = Interrupt::listen();
    let simulation = Folders::for_checks(problem).place(&x)?;
    print(&format!("Point:{}{}", listing(problem.named(&x)), inputs(&simulation)))?;
    let Some(trace) = simulation.run(&interrupt)? else { return Ok(Exit::Interrupted) };
    print(&(commands(&simulation, &trace) + &trace.last_lines()))?;
    if let Ok(readings) = &trace.readings {
        let is_unused = |name: &&String| readings.0.iter().all(|reading| reading.name != **name);
        let mut reader = simulation.reader(&trace.stdout, &[]);
        let unused = problem.outputs.iter().map(|output| &output.name).filter(is_unused);
        let unused: Vec<_> = unused.map(|name| reader.one(Some(name), true)).collect();
        let lines = readings
            .0
            .iter()
            .chain(&unused)
            .map(|reading| format!("\n  {}", value(problem, reading)));
        print(&format!("Read:{}", lines.collect::<String>()))?;
        let warn = |warning: &str| note(format_args!("warning: {warning}"));
        Prefixes::default().watch(readings, warn).map_err(Error::Input)?;
    }
    match trace.values(problem) {
        Ok(_) => print(&format!("The evaluation works. To optimize: poised run {}", quoted(path)))
            .map(|()| Exit::Success),
        Err(reason) => {
            print(&format!("The evaluation failed: {reason}")).map(|()| Exit::StoppedEarly)
        }
    }
}

/// The first lines of a list, each on a line of its own.
fn shortened(lines: Vec<String>, indent: &str) -> String {
    let more = (lines.len() > SHOWN).then(|| format!("and {} more", lines.len() - SHOWN));
    lines.into_iter().take(SHOWN).chain(more).map(|line| format!("\n{indent}{line}")).collect()
}

fn inputs(simulation: &Simulation<'_>) -> String {
    let Simulation { problem, filling, folder } = simulation;
    let Some(folder) = folder else { return String::new() };
    let mut text = format!("\nFolder: {}", quoted(&problem.shown(folder)));
    if !problem.program.copies.is_empty() {
        text += "\nCopied:";
        text += &shortened(
            problem.program.copies.iter().map(|copy| quoted(&copy.name)).collect(),
            "  ",
        );
    }
    for Input { name, template, source, .. } in &problem.program.inputs {
        let (filled, source) = (template.fill_text(filling), String::from_utf8_lossy(source));
        let changed =
            filled.lines().zip(source.lines()).enumerate().filter(|(_, (new, old))| new != old);
        let lines = changed.map(|(i, (line, _))| format!("{:>4} | {}", i + 1, excerpt(line, 200)));
        text += &format!("\nWrote {}:{}", quoted(name), shortened(lines.collect(), ""));
    }
    let is_unformatted = |(i, variable): &(usize, &crate::problem::Variable)| {
        let mut formats =
            problem.program.inputs.iter().flat_map(|input| input.template.formats(*i));
        matches!(variable.kind, Kind::Real) && formats.any(|format| format.is_none())
    };
    if let Some((_, variable)) = problem.variables.iter().enumerate().find(is_unformatted) {
        text += &format!(
            "\nA number with no format takes up to 24 characters. If the program reads fewer, write `{{{}:.10e}}`.",
            variable.name
        );
    }
    text
}

fn commands(simulation: &Simulation<'_>, trace: &Trace) -> String {
    let program = &simulation.problem.program;
    let seconds = trace.ended.duration_since(trace.began).unwrap_or_default().as_secs_f64();
    let mut text = format!("Ran, in {}:", duration(seconds));
    let word = |word: &str| quoted(Path::new(word));
    for command in &program.commands[..trace.started] {
        let env = program
            .env
            .iter()
            .map(|(name, value)| format!("{name}={}", word(&value.fill_text(&simulation.filling))));
        let words = command.words.iter().take(1).cloned().chain(simulation.arguments(command));
        text += &format!(
            "\n  {}",
            env.chain(words.map(|each| word(&each))).collect::<Vec<_>>().join(" ")
        );
    }
    text
}

fn value(problem: &Problem, reading: &Reading) -> String {
    let Ok(found) = &reading.found else { return reading.fault().unwrap_or_default() };
    let name = if reading.name.is_empty() { problem.goal.name() } else { &reading.name };
    let among = found.among.as_ref().map(|among| format!(", out of {among}")).unwrap_or_default();
    let origin = format!("from {}{among}", reading.file.as_deref().unwrap_or("stdout"));
    let target = problem.goal.components.targets().iter().find(|target| target.name == name);
    match (&found.values[..], target) {
        ([value], _) if !target.is_some_and(Target::is_list) => {
            let broken = |each: &&Constraint| {
                each.name == name && !(each.limits.0..=each.limits.1).contains(value)
            };
            let remark = match (target, problem.constraints.iter().find(broken)) {
                (Some(target), _) => format!("; its target is {}", rounded(target.values[0])),
                (_, Some(_)) => "; it is outside its limits".into(),
                _ => String::new(),
            };
            format!("{name} = {value:?}, {origin}{remark}")
        }
        (values, Some(target)) if values.len() == target.values.len() => {
            let rows = target.residual_names().zip(values).zip(&target.values);
            let rows = rows.map(|((name, value), wanted)| {
                format!("{name} = {}; its target is {}", rounded(*value), rounded(*wanted))
            });
            format!(
                "{name}: {}, {origin}{}",
                counted(values.len(), "value"),
                shortened(rows.collect(), "    ")
            )
        }
        (values, _) => {
            let values: Vec<_> = values.iter().map(|value| format!("{value:?}")).collect();
            format!(
                "{name} = [{}], {}, {origin}",
                excerpt(&values.join(", "), 200),
                counted(values.len(), "value")
            )
        }
    }
}
