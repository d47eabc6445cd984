//! `[outputs]`: where a value is to be found, if not under its name on stdout.

use regex::{Regex, RegexBuilder};

use super::fields::{Field, Table};
use crate::error::Mistake;
use crate::output::{Extraction, Method, Take};
use crate::table::Column;
use crate::template::{Scope, Template};

const KEYS: [&str; 8] = ["file", "name", "pattern", "column", "time", "after", "take", "unit"];

pub(crate) struct Output {
    pub(crate) name: String,
    /// Where it stands in the problem file.
    pub(super) offset: usize,
    /// With none, it is stdout.
    pub(crate) file: Option<Template>,
    pub(crate) extraction: Extraction,
    /// Its keys and their values, in a fixed order.
    pub(super) definition: String,
}

pub(super) fn read(table: &Table<'_>, scope: Scope<'_>) -> Result<Vec<Output>, Mistake> {
    table.section("outputs")?.into_iter().map(|field| Output::read(field, scope)).collect()
}

impl Output {
    fn read(field: Field<'_>, scope: Scope<'_>) -> Result<Self, Mistake> {
        field.refuse_misplaced_option()?;
        let name = field.key.trim();
        let table =
            field.table(&format!(r#"{name} = {{ file = "out.dat", pattern = 'value (\S+)' }}"#))?;
        table.allow(&KEYS)?;
        let mut ways = ["name", "pattern", "column"].into_iter().filter_map(|key| table.get(key));
        let way = ways.next();
        if let Some((first, second)) = way.zip(ways.next()) {
            return Err(
                second.mistake(format!("give `{}` or `{}`, not both.", first.key, second.key))
            );
        }
        let method = match way {
            Some(way) if way.key == "pattern" => Method::Pattern(pattern(way)?),
            Some(way) if way.key == "column" => {
                Method::Column { column: column(way)?, time: table.read("time", column)? }
            }
            Some(way) => Method::Named { name: Some(way.name()?), is_alone: false },
            // A file may hold nothing but the number.
            None => {
                Method::Named { name: Some(name.to_owned()), is_alone: table.get("file").is_some() }
            }
        };
        let extraction = Extraction {
            method,
            after: table.read("after", pattern)?,
            take: table.read("take", take)?,
            unit: table.read("unit", |unit| Ok(unit.text()?.trim().to_owned()))?,
        };
        let is_column = matches!(extraction.method, Method::Column { .. });
        let conflicts = [
            (
                "time",
                !is_column,
                "`time` needs a `column`; in a pattern, name a group: `(?<time>\\S+)`.",
            ),
            ("take", extraction.is_series(), "all the values of a series count; remove `take`."),
            ("unit", is_column, "a column holds plain numbers; remove `unit`."),
        ];
        for (key, _, message) in conflicts.into_iter().filter(|(_, is_wrong, _)| *is_wrong) {
            table.get(key).map_or(Ok(()), |field| Err(field.mistake(message)))?;
        }
        let value = |key| Some(format!("{key}={:?}", table.get(key)?.value().ok()?.to_string()));
        Ok(Self {
            name: name.to_owned(),
            offset: field.offset,
            file: table
                .read("file", |file| file.template(&file.path()?.to_string_lossy(), scope))?,
            extraction,
            definition: KEYS.into_iter().filter_map(value).collect::<Vec<_>>().join(" "),
        })
    }
}

pub(super) fn column(field: Field<'_>) -> Result<Column, Mistake> {
    if field.text().is_ok() {
        return field.name().map(Column::Named);
    }
    let number = field.count().ok().filter(|number| *number > 0);
    number
        .map(Column::Numbered)
        .ok_or_else(|| field.expected("a heading in quotes, or a number from 1"))
}

fn pattern(field: Field<'_>) -> Result<Regex, Mistake> {
    let pattern = field.text()?;
    // In double quotes, `\b` is a backspace.
    if pattern.is_empty() || pattern.contains('\x08') {
        return Err(
            field.expected(r"a regular expression in 'single quotes', such as 'drag (\S+)'")
        );
    }
    RegexBuilder::new(pattern).multi_line(true).build().map_err(|error| {
        let error = error.to_string();
        let reason = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        field
            .mistake(format!("this is not a regular expression: {}.", reason.trim_end_matches('.')))
    })
}

fn take(field: Field<'_>) -> Result<Take, Mistake> {
    if field.text().is_err() {
        let number = field.count().ok().filter(|number| *number > 0);
        return number
            .map(Take::Number)
            .ok_or_else(|| field.expected("a word in quotes, or a number from 1"));
    }
    let takes = [Take::Number(1), Take::Last, Take::All, Take::Min, Take::Max];
    Ok(takes[field.choice(&["first", "last", "all", "min", "max"])?])
}
