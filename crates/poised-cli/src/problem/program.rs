//! The keys that say how to run the program.

use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::executable;
use super::fields::{Field, Table};
use super::files::{self, Copy, Input, inside};
use super::outputs::Output;
use crate::error::{Error, Mistake};
use crate::template::{Scope, Template};

/// How long a program has to tidy up when asked to end, unless `grace` says otherwise.
const DEFAULT_GRACE: Duration = Duration::from_secs(1);

pub(crate) struct Program {
    /// They run one after the other. There is none if the user evaluates the points.
    pub(crate) commands: Vec<Command>,
    pub(crate) env: Vec<(String, Template)>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) copies: Vec<Copy>,
    /// The problem file's folder.
    pub(crate) home: PathBuf,
    /// Where each evaluation gets a folder. With none, the program runs at `home`.
    pub(crate) workdir: Option<PathBuf>,
    pub(crate) keep: Keep,
    pub(crate) timeout: Option<Duration>,
    pub(crate) grace: Duration,
}

pub(crate) struct Command {
    /// As they were written.
    pub(crate) words: Vec<String>,
    /// For each word, the file outside the evaluation's folder that it names, if any.
    pub(super) files: Vec<Option<PathBuf>>,
    /// Where it stands in the problem file.
    pub(super) offset: usize,
    /// The error says why it cannot be started, which matters only to those who start it.
    pub(crate) executable: Result<Executable, String>,
    pub(crate) arguments: Vec<Template>,
}

pub(crate) enum Executable {
    /// A full path, or a bare name that the system finds.
    Found(PathBuf),
    /// A file that is put into the evaluation's folder, or that an earlier command makes there.
    InFolder(PathBuf),
}

/// Which work folders stay.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keep {
    pub(crate) all: bool,
    pub(crate) best: bool,
    pub(crate) failed: bool,
}

impl Program {
    /// `file` is the problem file's full path.
    pub(super) fn read(
        table: &Table<'_>,
        scope: Scope<'_>,
        outputs: &[Output],
        file: &Path,
        locate: &dyn Fn(Mistake) -> Error,
    ) -> Result<Self, Error> {
        let inputs = files::inputs(table, scope, locate)?;
        let home = scope.home;
        let read = || {
            let needs_folders = !inputs.is_empty() || table.get("copy").is_some();
            let workdir = table.read("workdir", Field::path)?.map(|folder| home.join(folder));
            let workdir = workdir.or_else(|| needs_folders.then(|| file.with_extension("runs")));
            let journal = table.read("journal", Field::path)?.map(|journal| home.join(journal));
            let own: Vec<_> = workdir.iter().chain(&journal).map(PathBuf::as_path).collect();
            let copies = table.read("copy", |field| files::copies(field, home, &own))?;
            // A copied folder may hold the input and the results of a run by hand.
            let without_leftover = |copy: Copy| {
                let is_input = inputs.iter().any(|input| input.name == copy.name);
                if is_input || is_output(outputs, &copy.name) { copy.parent() } else { Some(copy) }
            };
            let copies = copies.into_iter().flatten().filter_map(without_leftover).collect();
            let mut program = Self {
                commands: Vec::new(),
                env: table
                    .section("env")?
                    .into_iter()
                    .map(|field| variable(field, scope))
                    .collect::<Result<_, _>>()?,
                inputs,
                copies,
                home: home.to_owned(),
                keep: table
                    .read("keep", |field| keep(field, workdir.is_some()))?
                    .unwrap_or(Keep { all: true, ..Keep::default() }),
                workdir,
                timeout: table.read("timeout", Field::seconds)?,
                grace: table.read("grace", grace)?.unwrap_or(DEFAULT_GRACE),
            };
            for words in table.read("command", |field| commands(field, scope))?.unwrap_or_default()
            {
                program.commands.push(program.command(&words, scope, outputs)?);
            }
            Ok(program)
        };
        read().map_err(locate)
    }

    /// Every text with placeholders that the program gets.
    pub(crate) fn templates(&self) -> impl Iterator<Item = &Template> {
        let arguments = self.commands.iter().flat_map(|command| &command.arguments);
        let inputs = self.inputs.iter().map(|input| &input.template);
        arguments.chain(inputs).chain(self.env.iter().map(|(_, value)| value))
    }

    fn command(
        &self,
        fields: &[Field<'_>],
        scope: Scope<'_>,
        outputs: &[Output],
    ) -> Result<Command, Mistake> {
        let name = fields[0].path()?.to_string_lossy().replace("{problem_dir}", ".");
        let name = fields[0].template(&name, scope)?.fixed().ok_or_else(|| {
            fields[0].mistake(
                "the program must be the same for every evaluation; let a script choose it.",
            )
        })?;
        let (executable, file) = self.executable(Path::new(&name));
        let mut command = Command {
            words: vec![fields[0].text()?.to_owned()],
            files: vec![file],
            offset: fields[0].offset,
            executable: executable.map_err(|why| format!("cannot start `{name}`: {why}")),
            arguments: Vec::new(),
        };
        for field in &fields[1..] {
            let word = field
                .text()
                .map_err(|_| field.mistake("each argument must be UTF-8 text in quotes."))?;
            let is_local = |word: &str| {
                self.is_put_in_folder(Path::new(word)) || is_output(outputs, Path::new(word))
            };
            let file_at_home = |word: &str| {
                Some(self.home.join(word)).filter(|file| file.is_file() && !is_local(word))
            };
            let template = match file_at_home(word) {
                // The program runs elsewhere, and would not find it.
                Some(file) if self.workdir.is_some() => {
                    Template::literal(file.to_string_lossy().as_bytes())
                }
                _ => field.template(word, scope)?,
            };
            command.files.push(template.fixed().and_then(|word| file_at_home(&word)));
            command.words.push(word.to_owned());
            command.arguments.push(template);
        }
        Ok(command)
    }

    /// How to start the program of this name, and its file.
    fn executable(&self, name: &Path) -> (Result<Executable, String>, Option<PathBuf>) {
        let given =
            self.env.iter().find(|(name, _)| name == "PATH").and_then(|(_, value)| value.fixed());
        let search_path = given.map(Into::into).or_else(|| env::var_os("PATH")).unwrap_or_default();
        let may_be_made = !self.commands.is_empty() && name.starts_with(".");
        match executable::find(name, &self.home, &search_path) {
            Ok((file, true)) => (Ok(Executable::Found(name.to_owned())), Some(file)),
            _ if self.is_put_in_folder(name) => (Ok(Executable::InFolder(name.to_owned())), None),
            Ok((file, false)) => (Ok(Executable::Found(file.clone())), Some(file)),
            Err(_) if may_be_made && !self.home.join(name).exists() => {
                (Ok(Executable::InFolder(name.to_owned())), None)
            }
            Err(why) => (Err(why), None),
        }
    }

    fn is_put_in_folder(&self, path: &Path) -> bool {
        let inputs = self.inputs.iter().map(|input| &input.name);
        let mut names = inputs.chain(self.copies.iter().map(|copy| &copy.name));
        inside(path).is_some_and(|path| names.any(|name| *name == path))
    }
}

fn is_output(outputs: &[Output], path: &Path) -> bool {
    let mut files = outputs.iter().filter_map(|output| output.file.as_ref()?.fixed());
    let parts = |path: &Path| inside(path).unwrap_or_else(|| path.to_owned());
    files.any(|file| parts(Path::new(&file)) == parts(path))
}

/// The words of each command.
fn commands<'a>(field: Field<'a>, scope: Scope<'_>) -> Result<Vec<Vec<Field<'a>>>, Mistake> {
    let words = |field: Field<'a>| {
        let example = example_command(&scope.variables[0].name);
        let words = field.list().filter(|words| !words.is_empty());
        words.ok_or_else(|| {
            field.expected(&format!("a list of arguments, since no shell splits it: `{example}`"))
        })
    };
    match words(field)? {
        items if items[0].list().is_some() => items.into_iter().map(words).collect(),
        items => Ok(vec![items]),
    }
}

pub(super) fn example_command(variable: &str) -> String {
    format!(r#"command = ["./simulate", "{{{variable}}}"]"#)
}

/// A variable of the environment.
fn variable(field: Field<'_>, scope: Scope<'_>) -> Result<(String, Template), Mistake> {
    field.refuse_misplaced_option()?;
    let value = field.value()?.to_string();
    if field.key.is_empty() || field.key.contains(['=', '\0']) || value.contains('\0') {
        return Err(
            field.mistake("an environment variable needs a name with no `=`, and no NUL in it.")
        );
    }
    Ok((field.key.to_owned(), field.template(&value, scope)?))
}

fn keep(field: Field<'_>, has_folders: bool) -> Result<Keep, Mistake> {
    if !has_folders {
        return Err(field.mistake("there are no work folders to keep; add `workdir = \"runs\"`."));
    }
    let choices = field.each(|item| item.choice(&["all", "best", "failed", "none"]))?;
    Ok(Keep { all: choices.contains(&0), best: choices.contains(&1), failed: choices.contains(&2) })
}

fn grace(field: Field<'_>) -> Result<Duration, Mistake> {
    if field.number().is_ok_and(|seconds| seconds == 0.0) {
        Ok(Duration::ZERO)
    } else {
        field.seconds()
    }
}
