//! The keys that say how to run the program.

use std::path::{Component, Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use super::fields::{Field, Table};
use crate::error::{Error, Mistake};
use crate::template::Template;
use crate::text;

pub(crate) struct Program {
    /// The command as it was written.
    pub(crate) words: Vec<String>,
    pub(crate) executable: PathBuf,
    pub(crate) arguments: Vec<Template>,
    /// The files to write into an evaluation's folder.
    pub(crate) inputs: Vec<(PathBuf, Template)>,
    /// The problem file's folder.
    pub(crate) home: PathBuf,
    /// Where each evaluation gets a folder. With none, the program runs at `home`.
    pub(crate) workdir: Option<PathBuf>,
    pub(crate) timeout: Option<Duration>,
}

impl Program {
    /// `file` is the problem file's full path.
    pub(super) fn read(
        table: &Table<'_>,
        variables: &[String],
        file: &Path,
        locate: &dyn Fn(Mistake) -> Error,
    ) -> Result<Self, Error> {
        let home = file.parent().unwrap_or(file).to_owned();
        let mut inputs = Vec::new();
        for field in table.section("templates").map_err(locate)? {
            let (name, source, text) = input(field, &home).map_err(locate)?;
            let template = Template::parse(&text, variables, &home);
            inputs.push((name, template.map_err(|mistake| mistake.locate(&source, &text))?));
        }
        let workdir = table.read("workdir", path).map_err(locate)?.map(|folder| home.join(folder));
        let workdir = workdir.or_else(|| (!inputs.is_empty()).then(|| file.with_extension("runs")));
        let timeout = table.read("timeout", Field::seconds).map_err(locate)?;
        let (words, executable, arguments) = Default::default();
        let program = Self { words, executable, arguments, inputs, home, workdir, timeout };
        program.with_command(table, variables).map_err(locate)
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        let inputs = self.inputs.iter().map(|(_, template)| template);
        self.arguments.iter().chain(inputs).any(|template| template.uses(variable))
    }

    fn with_command(mut self, table: &Table<'_>, variables: &[String]) -> Result<Self, Mistake> {
        let example = format!(r#"command = ["./simulate", "{{{}}}"]"#, variables[0]);
        let missing =
            || Mistake { offset: 0, message: format!("there is no command; add `{example}`.") };
        let command = table.get("command").ok_or_else(missing)?;
        let fields = command.list().filter(|fields| !fields.is_empty()).ok_or_else(|| {
            command.expected(&format!("a list of arguments, since no shell splits it: `{example}`"))
        })?;
        for field in &fields {
            let word = field
                .text()
                .map_err(|_| field.mistake("each argument must be UTF-8 text in quotes."))?;
            self.words.push(word.to_owned());
        }
        for (field, word) in fields.iter().zip(&self.words).skip(1) {
            let template = match self.file_at_home(word) {
                Some(file) => Template::literal(file.to_string_lossy().as_bytes()),
                None => Template::parse(word.as_bytes(), variables, &self.home)
                    .map_err(|mistake| field.mistake(mistake.message))?,
            };
            self.arguments.push(template);
        }
        self.executable = executable(fields[0], &self.home)?;
        Ok(self)
    }

    /// The full path of an argument that names a file, if the program runs elsewhere and would not
    /// find it.
    fn file_at_home(&self, word: &str) -> Option<PathBuf> {
        let file = self.home.join(word);
        let is_input = self.inputs.iter().any(|(name, _)| self.home.join(name) == file);
        (self.workdir.is_some() && !is_input && file.is_file()).then_some(file)
    }
}

/// A path, which may have been written on Windows.
pub(super) fn path(field: Field<'_>) -> Result<PathBuf, Mistake> {
    Ok(field.name()?.replace('\\', "/").into())
}

/// An input file's name, and its template's path and text.
fn input(field: Field<'_>, home: &Path) -> Result<(PathBuf, PathBuf, Vec<u8>), Mistake> {
    if field.table("").is_ok() {
        return Err(
            field.mistake(r#"put the file's name in quotes: `"input.dat" = "input.template"`."#)
        );
    }
    let name = PathBuf::from(field.key.replace('\\', "/"));
    let is_inside =
        name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if !is_inside || name.file_name().is_none() {
        return Err(field.mistake("name a file within the evaluation's folder."));
    }
    let source = home.join(path(field)?);
    let bytes = fs::read(&source).or_else(|error| {
        field.refuse_misplaced_option()?;
        let hint = if home.join(&name).is_file() {
            " The file to write goes on the left, and its template on the right.".to_owned()
        } else {
            similar_file(&source)
        };
        Err(field.mistake(format!("cannot read the template {}: {error}.{hint}", source.display())))
    })?;
    Ok((name, source, text::decode(&bytes)))
}

/// The program's full path, or its bare name if the system finds it by that.
fn executable(field: Field<'_>, home: &Path) -> Result<PathBuf, Mistake> {
    let name = PathBuf::from(path(field)?.to_string_lossy().replace("{problem_dir}", "."));
    let refusal =
        |why: &str| Err(field.mistake(format!("cannot start `{}`: {why}", name.display())));
    let exists = |file: &Path| {
        file.is_file() || file.with_extension(env::consts::EXE_EXTENSION).is_file() && cfg!(windows)
    };
    let is_bare = name.components().count() == 1 && name.file_name().is_some();
    let search_path = env::var_os("PATH").unwrap_or_default();
    let file: PathBuf = home.join(&name).components().collect();
    if is_bare
        && env::split_paths(&search_path).any(|folder| exists(&home.join(folder).join(&name)))
    {
        Ok(name)
    } else if exists(&file) {
        obstacle(&file).map_or(Ok(file), refusal)
    } else if name.to_string_lossy().contains(' ') {
        refusal("there is no such program. Give each argument as an item of the list.")
    } else if is_bare {
        refusal(&format!(
            "it is neither on the PATH nor beside the problem file.{}",
            similar_file(&file)
        ))
    } else {
        refusal(&format!("there is no file {}.{}", file.display(), similar_file(&file)))
    }
}

/// Why the system would not run this file, where its own error would not say.
#[cfg(unix)]
fn obstacle(file: &Path) -> Option<&'static str> {
    use std::io::Read;
    use std::os::unix::fs::PermissionsExt;

    if fs::metadata(file).ok()?.permissions().mode() & 0o111 == 0 {
        return Some(
            "permission denied, as it is not executable. Use `chmod +x`, or name its interpreter first.",
        );
    }
    let mut opening = Vec::new();
    fs::File::open(file).ok()?.take(256).read_to_end(&mut opening).ok()?;
    let first_line = opening.split(|byte| *byte == b'\n').next()?;
    let is_from_windows = first_line.ends_with(b"\r") || !first_line.starts_with(b"#!");
    (text::decode(first_line).starts_with(b"#!") && is_from_windows).then_some(
        "its `#!` line was saved on Windows. Save it as plain UTF-8 with LF, or name its interpreter first.",
    )
}

#[cfg(not(unix))]
fn obstacle(_: &Path) -> Option<&'static str> {
    None
}

/// A suggestion for a file that is missing, or nothing.
fn similar_file(missing: &Path) -> String {
    let entries =
        missing.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
    let names: Vec<_> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    let wanted = missing.file_name().unwrap_or_default().to_string_lossy();
    let near = text::closest(&wanted, names.iter().map(String::as_str));
    near.map(|name| format!(" Did you mean `{name}`?")).unwrap_or_default()
}
