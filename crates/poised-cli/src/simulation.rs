//! One evaluation: its folder and input files, the program's run, and the values in its output.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use poised::{Evaluation, Objective};

use crate::error::Error;
use crate::interrupt::Interrupt;
use crate::output::Output;
use crate::problem::{Components, Outputs, Problem};
use crate::process::{self, End};
use crate::text;

/// How many of the last characters of stderr stay with a failure.
const STDERR_KEPT: usize = 2000;

/// Makes the first folder in `workdir`, from this number on, that no evaluation has had.
pub(crate) fn new_folder(workdir: &Path, number: &mut usize) -> Result<PathBuf, Error> {
    fs::create_dir_all(workdir).map_err(Error::writing(workdir))?;
    loop {
        *number += 1;
        let folder = workdir.join(format!("{number:05}"));
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            made => return made.map_err(Error::writing(&folder)).map(|()| folder),
        }
    }
}

/// Runs the program at `x`. An interrupt leaves no evaluation, and an error is no fault of this
/// point.
pub(crate) fn evaluate(
    problem: &Problem,
    x: &[f64],
    folder: Option<&Path>,
    interrupt: &Interrupt,
) -> Result<Option<Evaluation>, Error> {
    let program = &problem.program;
    let logs = folder.map(|folder| furnish(problem, x, folder)).transpose()?.unwrap_or_default();
    let mut command = Command::new(&program.executable);
    let arguments = program.arguments.iter().map(|argument| argument.fill(x));
    command.args(arguments.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()));
    command.current_dir(folder.unwrap_or(&program.home));
    let finished = process::run(command, logs, program.timeout, interrupt).map_err(|error| {
        let hint =
            if error.kind() == ErrorKind::NotFound { ". Does its interpreter exist?" } else { "" };
        Error::Input(format!("cannot start `{}`: {error}{hint}", program.words[0]))
    })?;
    let values = match finished.end {
        End::Interrupted => return Ok(None),
        End::Failed(reason) => Err(reason),
        End::Exited(status) if !status.success() => Err(format!("the program ended with {status}")),
        End::Exited(_) => read(&problem.outputs, &Output::parse(&finished.stdout)),
    };
    Ok(match values {
        Ok(evaluation) => Some(evaluation),
        // The signal may be what made it fail.
        Err(_) if interrupt.has_come() => None,
        Err(reason) => Some(Evaluation::failed(explain(reason, folder, &finished.stderr))),
    })
}

/// Writes the input files, and opens the logs of stdout and stderr.
fn furnish(problem: &Problem, x: &[f64], folder: &Path) -> Result<[Option<File>; 2], Error> {
    for (name, template) in &problem.program.inputs {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, template.fill(x)))
            .map_err(Error::writing(&path))?;
    }
    let log = |name| File::create(folder.join(name)).map(Some).map_err(Error::writing(folder));
    Ok([log("stdout.log")?, log("stderr.log")?])
}

fn read(outputs: &Outputs, output: &Output) -> Result<Evaluation, String> {
    let count = outputs.objective.iter().len() + outputs.components.names().len();
    let is_alone = count <= 1 && outputs.constraints.is_empty();
    let each = |names: &[String]| -> Result<Vec<f64>, String> {
        names.iter().map(|name| output.scalar(Some(name), is_alone)).collect()
    };
    let mut evaluation = match (&outputs.kind, outputs.objective.as_deref()) {
        (Objective::Scalar, name) | (_, name @ Some(_)) => {
            Evaluation::new(output.scalar(name, is_alone)?)
        }
        _ => Evaluation::default(),
    };
    evaluation = evaluation.with_components(match &outputs.components {
        Components::Named(names) => each(names)?,
        Components::Listed(name) => output.vector(Some(name), is_alone)?,
    });
    if !outputs.constraints.is_empty() {
        evaluation = evaluation.with_constraints(each(&outputs.constraints)?);
    }
    evaluation.failure().map(str::to_owned).map_or(Ok(evaluation), Err)
}

/// The reason, where to look, and the end of stderr.
fn explain(mut reason: String, folder: Option<&Path>, stderr: &[u8]) -> String {
    if let Some(name) = folder.and_then(Path::file_name) {
        reason += &format!(" (folder {})", name.display());
    }
    let stderr = text::decode_lossy(stderr);
    let stderr = stderr.trim();
    match stderr.char_indices().nth_back(STDERR_KEPT) {
        _ if stderr.is_empty() => reason,
        Some((cut, _)) => format!("{reason}; stderr: …{}", &stderr[cut..]),
        None => format!("{reason}; stderr: {stderr}"),
    }
}
