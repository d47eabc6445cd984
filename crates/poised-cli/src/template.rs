//! Text with `{name}` where a variable's value goes: an argument of the command, or an input file.
//!
//! Other braces stay as they are, so that JSON, awk and the like need no escapes.

use std::path::Path;

use crate::error::Mistake;
use crate::text;

/// The placeholder for the problem file's folder.
const PROBLEM_DIR: &str = "problem_dir";

#[derive(Debug, Default)]
pub(crate) struct Template {
    /// The text without its placeholders.
    text: Vec<u8>,
    /// Where in it each value goes, and of which variable.
    gaps: Vec<(usize, usize)>,
}

impl Template {
    pub(crate) fn literal(text: &[u8]) -> Self {
        Self { text: text.to_vec(), gaps: Vec::new() }
    }

    pub(crate) fn parse(
        source: &[u8],
        variables: &[String],
        folder: &Path,
    ) -> Result<Self, Mistake> {
        let (mut template, mut offset) = (Self::default(), 0);
        while let Some(byte) = source.get(offset) {
            let rest = &source[offset..];
            // `${name}` is the shell's.
            let inside = braced(rest).filter(|_| !source[..offset].ends_with(b"$"));
            let name = inside.unwrap_or_default().trim();
            if let Some(escaped) = escaped(rest) {
                template.text.extend_from_slice(escaped);
                offset += escaped.len() + 2;
            } else if let Some(variable) = variables.iter().position(|known| known == name) {
                template.gaps.push((template.text.len(), variable));
                offset += inside.map_or(0, str::len) + 2;
            } else if name == PROBLEM_DIR {
                template.text.extend_from_slice(folder.to_string_lossy().as_bytes());
                offset += inside.map_or(0, str::len) + 2;
            } else if let Some(message) = inside.and_then(|inside| objection(inside, variables)) {
                return Err(Mistake { offset, message });
            } else {
                template.text.push(*byte);
                offset += 1;
            }
        }
        Ok(template)
    }

    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.gaps.iter().any(|(_, used)| *used == variable)
    }

    /// Writes each value with the fewest digits that give it back exactly.
    pub(crate) fn fill(&self, x: &[f64]) -> Vec<u8> {
        let (mut filled, mut done) = (Vec::new(), 0);
        for &(place, variable) in &self.gaps {
            filled.extend_from_slice(&self.text[done..place]);
            filled.extend_from_slice(format!("{:?}", x[variable]).as_bytes());
            done = place;
        }
        filled.extend_from_slice(&self.text[done..]);
        filled
    }
}

/// What stands between a `{` at the start and the next brace, if that is a `}`.
fn braced(text: &[u8]) -> Option<&str> {
    let rest = text.strip_prefix(b"{")?;
    let end = rest.iter().position(|byte| b"{}\n".contains(byte))?;
    str::from_utf8(&rest[..end]).ok().filter(|_| rest[end] == b'}')
}

/// The `{name}` that a `{{name}}` at the start stands for.
fn escaped(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"{")?;
    let name = braced(rest).filter(|name| is_identifier(name))?;
    let (inner, after) = rest.split_at(name.len() + 2);
    after.starts_with(b"}").then_some(inner)
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Why braces that hold no variable look like a mistake, if they do.
fn objection(inside: &str, variables: &[String]) -> Option<String> {
    if is_identifier(inside) {
        let advice = text::suggest(inside, variables);
        return Some(format!(
            "`{{{inside}}}` is not a variable; {advice} To keep the braces, write `{{{{{inside}}}}}`."
        ));
    }
    let (name, format) = inside.split_once(':')?;
    let digits = format.strip_suffix(['e', 'f', 'g', 'E', 'F', 'G'])?;
    let is_format = digits.chars().all(|c| c.is_ascii_digit() || c == '.');
    (is_format && variables.iter().any(|known| known == name))
        .then(|| format!("a value is written in full, with no format; write `{{{name}}}`."))
}
