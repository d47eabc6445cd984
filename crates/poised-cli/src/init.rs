//! `poised init`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::error::{Error, Exit};
use crate::text::quoted;

pub(crate) fn write(path: &Path) -> Result<Exit, Error> {
    let path = if path.is_dir() { &path.join("problem.toml") } else { path };
    let mut file = File::create_new(path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Error::Input(format!("{} exists already; name another file", path.display()))
        }
        _ => Error::writing(path)(error),
    })?;
    file.write_all(include_bytes!("init.toml")).map_err(Error::writing(path))?;
    let path = quoted(path);
    crate::print(&format!("Wrote {path}. Describe your program in it, then: poised run {path}"))?;
    Ok(Exit::Success)
}
