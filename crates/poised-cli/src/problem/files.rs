//! `[templates]` and `copy`: the files that go into each evaluation's folder.

use std::fs::{self, Permissions};
use std::io;
use std::path::{Component, Path, PathBuf};

use super::fields::{Field, Table};
use crate::error::{Error, Mistake};
use crate::template::{Scope, Template};
use crate::text;

/// Folders deeper than this are taken for a link that leads back up.
const DEEPEST: usize = 32;

pub(crate) struct Input {
    /// Its path in the evaluation's folder.
    pub(crate) name: PathBuf,
    pub(crate) template: Template,
    /// The template's text.
    pub(crate) source: Vec<u8>,
    /// The template's own, if it is a script.
    pub(crate) permissions: Option<Permissions>,
}

/// A file or an empty folder to copy.
pub(crate) struct Copy {
    /// Its path in the evaluation's folder.
    pub(crate) name: PathBuf,
    pub(crate) source: PathBuf,
}

impl Copy {
    /// Just the folder that it lies in, unless that is the evaluation's own.
    pub(super) fn parent(&self) -> Option<Self> {
        Some(Self { name: inside(self.name.parent()?)?, source: self.source.parent()?.to_owned() })
    }
}

pub(super) fn inputs(
    table: &Table<'_>,
    scope: Scope<'_>,
    locate: &dyn Fn(Mistake) -> Error,
) -> Result<Vec<Input>, Error> {
    let input = |field| {
        let (name, path, source) = template_file(field, scope.home).map_err(locate)?;
        let template =
            Template::parse(&source, scope).map_err(|mistake| mistake.locate(&path, &source))?;
        let metadata = fs::metadata(&path).ok().filter(|_| source.starts_with(b"#!"));
        Ok(Input {
            name,
            template,
            source,
            permissions: metadata.map(|metadata| metadata.permissions()),
        })
    };
    table.section("templates").map_err(locate)?.into_iter().map(input).collect()
}

/// An input file's name, and its template's path and text.
fn template_file(field: Field<'_>, home: &Path) -> Result<(PathBuf, PathBuf, Vec<u8>), Mistake> {
    if field.table("").is_ok() {
        return Err(
            field.mistake(r#"put the file's name in quotes: `"input.dat" = "input.template"`."#)
        );
    }
    let name = inside(Path::new(&field.key.replace('\\', "/")))
        .ok_or_else(|| field.mistake("name a file within the evaluation's folder."))?;
    let source =
        home.join(field.path().or_else(|other| field.refuse_misplaced_option().and(Err(other)))?);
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

/// The path without its `./`, if it leads to something within the folder that it starts from.
pub(crate) fn inside(path: &Path) -> Option<PathBuf> {
    let parts = path.components().filter(|part| *part != Component::CurDir);
    let is_inside = parts.clone().all(|part| matches!(part, Component::Normal(_)));
    Some(parts.collect::<PathBuf>()).filter(|path| is_inside && path.file_name().is_some())
}

/// Every file that `copy` names or that lies in a folder which it names. `own` are the journal and
/// the work folders, which grow with the run.
pub(super) fn copies(field: Field<'_>, home: &Path, own: &[&Path]) -> Result<Vec<Copy>, Mistake> {
    let mut copies = Vec::new();
    for item in field.list().unwrap_or_else(|| vec![field]) {
        let path = item.path()?;
        let source = home.join(&path);
        let name = inside(&path).or_else(|| path.file_name().map(PathBuf::from));
        let holds_own = own.iter().any(|own| own.starts_with(&source));
        let name = name.filter(|_| !holds_own).ok_or_else(|| {
            item.mistake("this would copy the journal or the work folders; name the files to copy.")
        })?;
        gather(Copy { name, source: source.clone() }, &mut copies).map_err(|error| {
            item.mistake(format!(
                "cannot copy {}: {error}.{}",
                source.display(),
                if source.exists() { String::new() } else { similar_file(&source) }
            ))
        })?;
    }
    copies.sort_by(|a, b| (&a.name, &a.source).cmp(&(&b.name, &b.source)));
    copies.dedup_by(|a, b| a.name == b.name && a.source == b.source);
    match copies.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => {
            Err(field.mistake(format!("two of these would be `{}`.", pair[0].name.display())))
        }
        None => Ok(copies),
    }
}

fn gather(copy: Copy, copies: &mut Vec<Copy>) -> io::Result<()> {
    let metadata = fs::metadata(&copy.source)?;
    if metadata.is_file() {
        fs::File::open(&copy.source)?;
        copies.push(copy);
        return Ok(());
    }
    if copy.name.components().count() > DEEPEST {
        return Err(io::Error::other("a link in it leads back up"));
    }
    let entries: Vec<_> = fs::read_dir(&copy.source)?.collect::<Result<_, _>>()?;
    for entry in &entries {
        gather(Copy { name: copy.name.join(entry.file_name()), source: entry.path() }, copies)?;
    }
    copies.extend(entries.is_empty().then_some(copy));
    Ok(())
}

/// A suggestion for a file that is missing, or nothing.
pub(super) fn similar_file(missing: &Path) -> String {
    let entries =
        missing.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten();
    let names: Vec<_> =
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect();
    let wanted = missing.file_name().unwrap_or_default().to_string_lossy();
    let near = text::closest(&wanted, names.iter().map(String::as_str));
    near.map(|name| format!(" Did you mean `{name}`?")).unwrap_or_default()
}
