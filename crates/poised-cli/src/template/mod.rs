//! Text with `{name}` or `{name:format}` where a value goes: an argument of the command, an input
//! file, and the like.
//!
//! Other braces stay as they are, so that JSON, awk and the like need no escapes.

mod format;

use std::path::Path;

pub(crate) use self::format::{Format, Precision, general};
use crate::error::Mistake;
use crate::problem::Variable;
use crate::text;
use crate::value::Value;

/// The placeholder for the problem file's folder.
const PROBLEM_DIR: &str = "problem_dir";
/// The placeholder for the evaluation's number.
const EVALUATION: &str = "evaluation";

/// What placeholders may name.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) variables: &'a [Variable],
    pub(crate) constants: &'a [(String, Value)],
    /// The problem file's folder.
    pub(crate) home: &'a Path,
}

/// What differs from one evaluation to the next.
pub(crate) struct Filling {
    pub(crate) values: Vec<Value>,
    pub(crate) number: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Template {
    /// The text without its gaps.
    text: Vec<u8>,
    gaps: Vec<Gap>,
    /// The names of the constants that went into the text.
    constants: Vec<String>,
}

#[derive(Debug)]
struct Gap {
    /// Where in the text the value goes.
    place: usize,
    /// With no variable, it takes the evaluation's number.
    variable: Option<usize>,
    format: Option<Format>,
}

/// What a placeholder's name stands for.
enum Meaning {
    Variable(usize),
    Evaluation,
    Constant(Value),
}

impl Scope<'_> {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        let variable = self.variables.iter().position(|variable| variable.name == name);
        let constant = self.constants.iter().find(|(known, _)| known == name);
        match (variable, constant, name) {
            (Some(variable), ..) => Some(Meaning::Variable(variable)),
            (_, Some((_, value)), _) => Some(Meaning::Constant(value.clone())),
            (.., EVALUATION) => Some(Meaning::Evaluation),
            (.., PROBLEM_DIR) => {
                Some(Meaning::Constant(Value::Text(self.home.to_string_lossy().into_owned())))
            }
            _ => None,
        }
    }

    fn advice(&self, name: &str) -> String {
        let variables = self.variables.iter().map(|variable| variable.name.as_str());
        let constants = self.constants.iter().map(|(name, _)| name.as_str());
        let names: Vec<_> = variables.chain(constants).chain([EVALUATION, PROBLEM_DIR]).collect();
        text::suggest(name, &names)
    }
}

impl Template {
    pub(crate) fn literal(text: &[u8]) -> Self {
        Self { text: text.to_vec(), ..Self::default() }
    }

    pub(crate) fn parse(source: &[u8], scope: Scope<'_>) -> Result<Self, Mistake> {
        let (mut template, mut offset) = (Self::default(), 0);
        while let Some(byte) = source.get(offset) {
            let rest = &source[offset..];
            // `${name}` is the shell's.
            let inside = braced(rest).filter(|_| !source[..offset].ends_with(b"$"));
            if let Some(escaped) = escaped(rest) {
                template.text.extend_from_slice(escaped);
                offset += escaped.len() + 2;
            } else if let Some(inside) = inside
                && template.place(inside, scope).map_err(|message| Mistake { offset, message })?
            {
                offset += inside.len() + 2;
            } else {
                template.text.push(*byte);
                offset += 1;
            }
        }
        Ok(template)
    }

    /// Adds what stood between braces if it is a placeholder, and says whether it is.
    fn place(&mut self, inside: &str, scope: Scope<'_>) -> Result<bool, String> {
        let (name, spelling) = match inside.rsplit_once(':') {
            Some((name, spelling)) if scope.meaning(inside.trim()).is_none() => {
                (name.trim(), Some(spelling.trim_end()))
            }
            _ => (inside.trim(), None),
        };
        let format = spelling.and_then(Format::parse);
        let Some(meaning) = scope.meaning(name) else {
            if !is_placeholder(inside) {
                return Ok(false);
            }
            return Err(format!(
                "`{{{name}}}` is not a variable; {} To keep the braces, write `{{{{{inside}}}}}`.",
                scope.advice(name)
            ));
        };
        match (spelling, format) {
            (Some(spelling), None) if is_meant_as_format(spelling) => {
                return Err(format!(
                    "`{spelling}` is not a format; write one such as `{{{name}:.6e}}` or `{{{name}:12.4f}}`."
                ));
            }
            (Some(_), None) => return Ok(false),
            (_, Some(format)) => check_format(name, &meaning, format, scope)?,
            (None, None) => {}
        }
        let place = self.text.len();
        match meaning {
            Meaning::Variable(i) => self.gaps.push(Gap { place, variable: Some(i), format }),
            Meaning::Evaluation => self.gaps.push(Gap { place, variable: None, format }),
            Meaning::Constant(value) => {
                self.text.extend_from_slice(write(&value, format).as_bytes());
                self.constants.push(name.to_owned());
            }
        }
        Ok(true)
    }

    /// The format of each place where this variable goes.
    pub(crate) fn formats(&self, variable: usize) -> impl Iterator<Item = Option<Format>> {
        self.gaps.iter().filter(move |gap| gap.variable == Some(variable)).map(|gap| gap.format)
    }

    pub(crate) fn uses_constant(&self, name: &str) -> bool {
        self.constants.iter().any(|used| used == name)
    }

    /// The text, if it is the same for every evaluation.
    pub(crate) fn fixed(&self) -> Option<String> {
        self.gaps.is_empty().then(|| String::from_utf8_lossy(&self.text).into_owned())
    }

    pub(crate) fn fill(&self, filling: &Filling) -> Vec<u8> {
        let number = Value::Whole(filling.number as f64);
        let (mut filled, mut done) = (Vec::new(), 0);
        for gap in &self.gaps {
            let value = gap.variable.map_or(&number, |variable| &filling.values[variable]);
            filled.extend_from_slice(&self.text[done..gap.place]);
            filled.extend_from_slice(write(value, gap.format).as_bytes());
            done = gap.place;
        }
        filled.extend_from_slice(&self.text[done..]);
        filled
    }

    pub(crate) fn fill_text(&self, filling: &Filling) -> String {
        String::from_utf8_lossy(&self.fill(filling)).into_owned()
    }
}

fn write(value: &Value, format: Option<Format>) -> String {
    format.map_or_else(|| value.to_string(), |format| format.write(value))
}

fn check_format(
    name: &str,
    meaning: &Meaning,
    format: Format,
    scope: Scope<'_>,
) -> Result<(), String> {
    let (is_text, lost) = match meaning {
        Meaning::Variable(i) => {
            (scope.variables[*i].is_category(), scope.variables[*i].value_lost_by(format))
        }
        Meaning::Evaluation => (false, None),
        Meaning::Constant(value) => (matches!(value, Value::Text(_)), None),
    };
    match lost {
        _ if is_text != format.is_for_text() => {
            let (what, example) = if is_text { ("text", "12s") } else { ("a number", ".6e") };
            Err(format!("`{name}` is {what}; write `{{{name}}}` or `{{{name}:{example}}}`."))
        }
        Some(lost) => Err(format!(
            "this format cannot write {lost}, a value of `{name}`; give it more digits."
        )),
        None => Ok(()),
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
    let name = braced(rest).filter(|name| is_placeholder(name))?;
    let (inner, after) = rest.split_at(name.len() + 2);
    after.starts_with(b"}").then_some(inner)
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Whether what stands between braces has the form `name` or `name:.3e`.
fn is_placeholder(inside: &str) -> bool {
    match inside.split_once(':') {
        // Without the point, `{a:d}` may well be code.
        Some((name, format)) => {
            is_identifier(name) && format.contains('.') && Format::parse(format).is_some()
        }
        None => is_identifier(inside),
    }
}

/// Whether it is a format of C or Fortran, or one that lacks its letter.
fn is_meant_as_format(spelling: &str) -> bool {
    let after_letters = spelling.trim_start_matches(char::is_alphabetic);
    let is_fortran = after_letters.len() < spelling.len()
        && after_letters.split_once('.').is_some_and(|(width, decimals)| {
            width.parse::<u8>().is_ok() && decimals.parse::<u8>().is_ok()
        });
    is_fortran || spelling.starts_with(['%', '.'])
}
