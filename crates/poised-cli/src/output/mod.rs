//! Finds the values in what a program prints: `name = value` lines, JSON objects, or bare numbers.

mod number;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use serde_json::Value;

use self::number::{continues_a_number, numbers};
use crate::text::{self, excerpt};

/// Numbers, or why the text in their place is none.
type Reading = Result<Vec<f64>, String>;

#[derive(Debug, Default)]
pub(crate) struct Output {
    /// The last reading under each name.
    named: BTreeMap<String, Reading>,
    /// The lines that hold only numbers.
    bare: Vec<Reading>,
}

impl Output {
    pub(crate) fn parse(bytes: &[u8]) -> Self {
        let text = without_colours(&text::decode_lossy(bytes));
        // Python's `json` prints these words, which JSON lacks. Stand-ins of the same length keep
        // the offsets.
        let json = text.replace("-Infinity", "null     ").replace("Infinity", "null    ");
        let json = json.replace("NaN", "[ ]");
        let (mut output, mut offset) = (Self::default(), 0);
        while offset < text.len() {
            let line = text[offset..].split_inclusive('\n').next().unwrap_or_default();
            let indent = line.len() - line.trim_start().len();
            offset += match output.read_json(&json[offset + indent..]) {
                Some(length) => indent + length,
                None => {
                    output.read_line(line.trim());
                    line.len()
                }
            };
        }
        output
    }

    /// The one number under this name. `is_alone` says that nothing else is wanted, so it needs no
    /// name.
    pub(crate) fn scalar(&self, name: Option<&str>, is_alone: bool) -> Result<f64, String> {
        match self.vector(name, is_alone)?[..] {
            [value] => Ok(value),
            ref values => {
                let name = name.map_or("the output".to_owned(), |name| format!("`{name}`"));
                Err(format!("{name} has {} numbers, where one is wanted", values.len()))
            }
        }
    }

    /// The numbers under this name.
    pub(crate) fn vector(&self, name: Option<&str>, is_alone: bool) -> Reading {
        if let Some((name, reading)) = name.and_then(|name| self.named.get_key_value(name)) {
            return reading.clone().map_err(|why| format!("`{name}`: {why}"));
        }
        let numeric = self.named.iter().filter(|(_, reading)| reading.is_ok());
        let names: Vec<&str> = numeric.map(|(name, _)| name.as_str()).collect();
        // A program that names its values has not meant a stray number as the missing one.
        if is_alone && !self.bare.is_empty() && (name.is_none() || names.is_empty()) {
            return Ok(self.bare.iter().cloned().collect::<Result<Vec<_>, _>>()?.concat());
        }
        let missing =
            name.map_or("line with just a number".into(), |name| format!("value for `{name}`"));
        let hint = match name.and_then(|name| text::closest(name, names.iter().copied())) {
            Some(near) => format!("; did you mean `{}`?", excerpt(near, 60)),
            None if names.is_empty() => String::new(),
            None => format!("; it names {}", excerpt(&names.join(", "), 200)),
        };
        Err(format!("the output has no {missing}{hint}"))
    }

    /// Reads the JSON object that the text begins with, if any, and gives its length.
    fn read_json(&mut self, text: &str) -> Option<usize> {
        let mut stream = serde_json::Deserializer::from_str(text).into_iter::<Value>();
        let object = text.starts_with('{').then(|| stream.next())??.ok()?;
        self.enter_json(String::new(), &object);
        Some(stream.byte_offset())
    }

    /// The members of an inner object get names such as `forces.drag`.
    fn enter_json(&mut self, name: String, value: &Value) {
        let reading = match value {
            Value::Object(members) => {
                let dot = if name.is_empty() { "" } else { "." };
                for (key, member) in members {
                    self.enter_json(format!("{name}{dot}{}", key.trim()), member);
                }
                return;
            }
            Value::Array(items) if !items.is_empty() => items.iter().map(json_number).collect(),
            _ => json_number(value).map(|number| vec![number]),
        };
        self.named.insert(name, reading);
    }

    fn read_line(&mut self, line: &str) {
        let mut segments = line.split('=').peekable();
        let mut name = segments.next().unwrap_or_default();
        if segments.peek().is_none() {
            return self.read_unnamed(line);
        }
        while let Some(segment) = segments.next() {
            let (value, next_name) = if segments.peek().is_some() {
                split_value_from_name(segment)
            } else {
                (segment, "")
            };
            self.named.insert(name.trim().to_owned(), numbers(value).map(|(values, _)| values));
            name = next_name;
        }
    }

    fn read_unnamed(&mut self, line: &str) {
        // Broken JSON must not leave an earlier object's values standing.
        for member in line.split(['{', ',']).filter(|_| line.starts_with(['{', '"'])) {
            if let Some((name, _)) =
                member.trim().strip_prefix('"').and_then(|rest| rest.split_once("\":"))
            {
                let why = format!("`{}` is not valid JSON", excerpt(line, 60));
                self.named.insert(name.to_owned(), Err(why));
            }
        }
        let is_numeric =
            |c: char| c.is_ascii_digit() || c.is_whitespace() || "+-.,;eEdD[]".contains(c);
        match numbers(line) {
            Ok((values, true)) => self.bare.push(Ok(values)),
            Err(why) if line.contains(',') && line.chars().all(is_numeric) => {
                self.bare.push(Err(why))
            }
            _ => {}
        }
    }
}

fn json_number(value: &Value) -> Result<f64, String> {
    let refusal = || format!("`{}` is not a number", excerpt(&value.to_string(), 60));
    match value {
        _ if value.is_null() || value.as_array().is_some_and(Vec::is_empty) => {
            Err("it is null, NaN or infinite".to_owned())
        }
        Value::String(text) => match numbers(text)?.0[..] {
            [number] => Ok(number),
            _ => Err(refusal()),
        },
        _ => value.as_f64().ok_or_else(refusal),
    }
}

/// Splits what stands between two `=`: `1.5 N, lift`, `1.5 lift` or `1.5,lift`.
fn split_value_from_name(segment: &str) -> (&str, &str) {
    let name_follows = |(at, _): &(usize, &str)| {
        segment[at + 1..].trim_start().starts_with(|c: char| c.is_alphabetic() || c == '_')
    };
    if let Some((at, _)) = segment.rmatch_indices([',', ';', '|']).find(name_follows) {
        return (&segment[..at], &segment[at + 1..]);
    }
    // With no separator, the name begins at the first word that begins with a letter, after the
    // value.
    let segment = segment.trim_start();
    let mut gaps = segment.match_indices([' ', '\t']);
    let ends_value = |(at, _): &(usize, &str)| {
        let words: Vec<_> = segment[*at..].split_whitespace().take(2).collect();
        !matches!(words[..], [word, _] if continues_a_number(word))
    };
    gaps.find(|gap| name_follows(gap) && ends_value(gap))
        .map_or((segment, ""), |(at, _)| segment.split_at(at))
}

/// Drops a terminal's escape sequences, and the invisible padding of C strings and DOS files.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| {
        let piece = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == '?');
        piece.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(piece)
    });
    std::iter::once(first).chain(rest).collect::<String>().replace(['\0', '\x1a', '\u{200B}'], "")
}
