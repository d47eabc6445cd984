//! Finds the program that a command names.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::files::similar_file;

/// The full path of the program, by the search path or beside the problem file, and whether it was
/// by the search path. The error says why it cannot be started.
pub(super) fn find(
    name: &Path,
    home: &Path,
    search_path: &OsStr,
) -> Result<(PathBuf, bool), String> {
    let existing = |file: PathBuf| {
        let with_extension = cfg!(windows).then(|| file.with_extension(env::consts::EXE_EXTENSION));
        std::iter::once(file).chain(with_extension).find(|file| file.is_file())
    };
    let is_bare = name.components().count() == 1 && name.file_name().is_some();
    let mut folders = env::split_paths(search_path).filter(|_| is_bare);
    let file: PathBuf = home.join(name).components().collect();
    if let Some(found) = folders.find_map(|folder| existing(home.join(folder).join(name))) {
        Ok((found, true))
    } else if let Some(found) = existing(file.clone()) {
        obstacle(&found).map_or(Ok((found, false)), |why| Err(why.to_owned()))
    } else if name.to_string_lossy().contains(' ') {
        Err("there is no such program. Give each argument as an item of the list.".to_owned())
    } else if is_bare {
        Err(format!(
            "it is neither on the PATH nor beside the problem file.{}",
            similar_file(&file)
        ))
    } else {
        Err(format!("there is no file {}.{}", file.display(), similar_file(&file)))
    }
}

/// Why the system would not run this file, where its own error would not say.
#[cfg(unix)]
fn obstacle(file: &Path) -> Option<&'static str> {
    use std::fs;
    use std::io::Read;
    use std::os::unix::fs::PermissionsExt;

    use crate::text;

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
