//! From a file's bytes to its header and lines, telling a torn end from damage.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::format::{FORMAT, VERSION};
use super::{Header, Line};
use crate::JournalFault;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Debug, Default)]
pub(super) struct Contents {
    /// None if the file is empty, or was torn within its header.
    pub(super) header: Option<Header>,
    pub(super) lines: Vec<Line>,
    /// The number of bytes before any torn line.
    pub(super) length: u64,
    /// Whether those bytes end in a whole line that has no newline.
    pub(super) lacks_newline: bool,
    /// The number of the torn line.
    pub(super) torn: Option<usize>,
}

impl Contents {
    pub(super) fn warning(&self) -> Option<String> {
        self.torn.map(|line| format!("The journal's last line ({line}) is torn, and was dropped."))
    }
}

/// Reading a device or a pipe may never end.
pub(super) fn refuse_special_file(path: &Path) -> Result<(), JournalFault> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => Err(JournalFault::NotAJournal),
        _ => Ok(()),
    }
}

pub(super) fn read(mut file: &File) -> Result<Contents, JournalFault> {
    // The opening shows most other files for what they are, however large.
    let mut bytes = Vec::new();
    file.take(256).read_to_end(&mut bytes)?;
    let opening = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes).trim_ascii_start();
    let narrowed: Vec<u8> = bytes.iter().copied().filter(|byte| (1..128).contains(byte)).collect();
    if opening.iter().take(4).any(|byte| *byte == 0) && narrowed.starts_with(signature().as_bytes())
    {
        return Err(JournalFault::Encoding);
    }
    if opening.first().is_some_and(|byte| *byte != b'{') {
        return Err(JournalFault::NotAJournal);
    }
    file.read_to_end(&mut bytes)?;
    parse(&bytes)
}

/// How every header that poised writes begins.
fn signature() -> String {
    format!(r#"{{"format":"{FORMAT}""#)
}

fn parse(bytes: &[u8]) -> Result<Contents, JournalFault> {
    let mut contents = Contents { length: bytes.len() as u64, ..Contents::default() };
    let mut shape = None;
    let body = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    for (text, number) in body.split_inclusive(|byte| *byte == b'\n').zip(1..) {
        let is_last = !text.ends_with(b"\n");
        if is_last && is_torn(text, contents.header.is_some()) {
            contents.length -= text.len() as u64;
            contents.torn = Some(number);
            break;
        }
        contents.lacks_newline = is_last;
        match &contents.header {
            _ if text.trim_ascii().is_empty() => {}
            None => contents.header = Some(header(text, number)?),
            Some(header) => {
                let mut line: Line = json(text, number)?;
                line.number = number;
                line.check(&header.problem, &mut shape)
                    .map_err(|reason| JournalFault::damaged(number, reason))?;
                contents.lines.push(line);
            }
        }
    }
    if contents.header.is_none() && contents.length > 0 {
        return Err(JournalFault::NotAJournal);
    }
    Ok(contents)
}

/// Whether a last line with no newline is what a write that was broken off leaves. It never holds a
/// whole JSON value. A header must also be the beginning of one of ours, lest another file be taken
/// for it.
fn is_torn(text: &[u8], has_header: bool) -> bool {
    let first = serde_json::Deserializer::from_slice(text).into_iter::<IgnoredAny>().next();
    let is_ours = || signature().bytes().zip(text).all(|(ours, theirs)| ours == *theirs);
    matches!(first, Some(Err(_))) && (has_header || (is_ours() && !text.contains(&b'\r')))
}

fn header(text: &[u8], number: usize) -> Result<Header, JournalFault> {
    /// All that every version's header is sure to have.
    #[derive(Deserialize)]
    struct Stamp {
        format: String,
        version: u64,
    }
    match json::<Stamp>(text, number) {
        Ok(Stamp { format, .. }) if format != FORMAT => Err(JournalFault::NotAJournal),
        Ok(Stamp { version: VERSION, .. }) => json(text, number),
        Ok(Stamp { version: 0, .. }) => Err(JournalFault::damaged(number, "there is no version 0")),
        Ok(Stamp { version, .. }) => Err(JournalFault::Newer { version }),
        Err(damage) if text.starts_with(signature().as_bytes()) => Err(damage),
        Err(_) => Err(JournalFault::NotAJournal),
    }
}

fn json<T: DeserializeOwned>(text: &[u8], number: usize) -> Result<T, JournalFault> {
    serde_json::from_slice(text.trim_ascii_end()).map_err(|error| {
        JournalFault::damaged(number, error.to_string().replace(" at line 1 column", " at column"))
    })
}
