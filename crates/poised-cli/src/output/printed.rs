//! Finds the values in what a program prints: `name = value` or `name: value` lines, JSON objects,
//! or bare numbers.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::Fault;
use super::number::{continues_a_number, numbers};
use super::unit;
use crate::text::{self, excerpt};

/// The text of a value, or why there is none in its place.
type Entry = Result<String, String>;

#[derive(Debug, Default)]
pub(crate) struct Printed {
    /// The last entry under each name.
    named: BTreeMap<String, Entry>,
    /// Likewise for `name: value`. Logs are full of colons, so these count only where the name has
    /// no other entry.
    after_colon: BTreeMap<String, Entry>,
    /// The lines that hold only numbers.
    bare: Vec<Entry>,
}

impl Printed {
    pub(crate) fn parse(text: &str) -> Self {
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

    /// The text under this name. `is_alone` says that nothing else is wanted, so it needs no name.
    pub(crate) fn text(&self, name: Option<&str>, is_alone: bool) -> Result<String, Fault> {
        let is_numeric = |entry: &Entry| entry.as_ref().is_ok_and(|text| numbers(text).is_ok());
        let unclear = |why: &String| Fault::Unclear(why.clone());
        let after_colon = name.and_then(|name| self.after_colon.get(name));
        let entry = name.and_then(|name| self.named.get(name));
        if let Some(entry) = entry.or(after_colon.filter(|entry| is_numeric(entry))) {
            return entry.as_ref().cloned().map_err(unclear);
        }
        // A program that names its values has not meant a stray number as the missing one.
        if is_alone
            && !self.bare.is_empty()
            && (name.is_none() || !self.named.values().any(is_numeric))
        {
            let lines = self.bare.iter().map(|entry| entry.as_deref().map_err(unclear));
            return Ok(lines.collect::<Result<Vec<_>, _>>()?.join(" "));
        }
        if let Some(entry) = after_colon {
            return entry.as_ref().cloned().map_err(unclear);
        }
        let entries = self.named.iter().chain(&self.after_colon);
        let names = entries.filter(|(_, entry)| is_numeric(entry)).map(|(name, _)| name.as_str());
        let names: Vec<_> = names.collect::<BTreeSet<_>>().into_iter().collect();
        let hint = match name.and_then(|name| text::closest(name, names.iter().copied())) {
            Some(near) => format!("; did you mean `{}`?", excerpt(near, 60)),
            None if names.is_empty() => String::new(),
            None => format!("; it names {}", excerpt(&names.join(", "), 200)),
        };
        Err(match name {
            Some(name) => Fault::Missing(format!("has no value for `{name}`{hint}")),
            None => Fault::Missing(format!("has no line with just a number{hint}")),
        })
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
        let entry = match value {
            Value::Object(members) => {
                let dot = if name.is_empty() { "" } else { "." };
                for (key, member) in members {
                    self.enter_json(format!("{name}{dot}{}", key.trim()), member);
                }
                return;
            }
            Value::Array(items) if !items.is_empty() => {
                let numbers = items.iter().map(|item| Ok(format!("{:?}", json_number(item)?)));
                numbers.collect::<Result<Vec<_>, String>>().map(|numbers| numbers.join(" "))
            }
            Value::String(text) => Ok(text.clone()),
            _ => json_number(value).map(|number| format!("{number:?}")),
        };
        self.named.insert(name, entry);
    }

    fn read_line(&mut self, line: &str) {
        if line.contains(':') {
            enter_pairs(&line.replace(':', "="), &mut self.after_colon);
        }
        if line.contains('=') {
            enter_pairs(line, &mut self.named)
        } else {
            self.read_unnamed(line)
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
            Ok((values, "")) => {
                self.bare.extend(values.iter().map(|value| Ok(format!("{value:?}"))))
            }
            Err(why) if line.contains(',') && line.chars().all(is_numeric) => {
                self.bare.push(Err(why));
            }
            _ => {}
        }
    }
}

/// Enters each `name = value` of a line.
fn enter_pairs(line: &str, entries: &mut BTreeMap<String, Entry>) {
    let mut segments = line.split('=').peekable();
    let mut name = segments.next().unwrap_or_default();
    while let Some(segment) = segments.next() {
        let (value, next_name) =
            if segments.peek().is_some() { split_value_from_name(segment) } else { (segment, "") };
        entries.insert(name.trim().to_owned(), Ok(value.to_owned()));
        name = next_name;
    }
}

fn json_number(value: &Value) -> Result<f64, String> {
    let refusal = || format!("`{}` is not a number", excerpt(&value.to_string(), 60));
    match value {
        _ if value.is_null() || value.as_array().is_some_and(Vec::is_empty) => {
            Err("it is null, NaN or infinite".to_owned())
        }
        Value::String(text) => match numbers(text)? {
            (found, rest) if found.len() == 1 && !unit::has_prefix(unit::first_word(rest)) => {
                Ok(found[0])
            }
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
        !matches!(words[..], [word, _] if continues_a_number(word) || unit::has_prefix(word))
    };
    gaps.find(|gap| name_follows(gap) && ends_value(gap))
        .map_or((segment, ""), |(at, _)| segment.split_at(at))
}
