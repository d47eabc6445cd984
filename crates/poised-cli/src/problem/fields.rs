//! TOML values that know their key and place, so that each mistake gets its line.

use std::path::PathBuf;
use std::time::Duration;

use toml::de::{DeTable, DeValue};

use super::keys::KEYS;
use crate::error::Mistake;
use crate::template::{Scope, Template};
use crate::text;
use crate::value::Value;

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) key: &'a str,
    pub(super) offset: usize,
    value: &'a DeValue<'a>,
}

/// A table's fields, in the file's order.
pub(super) struct Table<'a> {
    pub(super) fields: Vec<Field<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn new(table: &'a DeTable<'a>) -> Result<Self, Mistake> {
        let fields = table.iter().map(|(key, value)| Field {
            key: key.get_ref(),
            offset: key.span().start,
            value: value.get_ref(),
        });
        let mut fields: Vec<_> = fields.collect();
        fields.sort_by_key(|field| field.offset);
        fields.iter().try_for_each(|field| field.check_encoding(field.key))?;
        Ok(Self { fields })
    }

    pub(super) fn get(&self, key: &str) -> Option<Field<'a>> {
        self.fields.iter().copied().find(|field| field.key == key)
    }

    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Field<'a>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(key).map(read).transpose()
    }

    /// The fields of the table under `key`, if there is one.
    pub(super) fn section(&self, key: &str) -> Result<Vec<Field<'a>>, Mistake> {
        let table = self.read(key, |field| field.table(&format!("[{key}]")))?;
        Ok(table.map(|table| table.fields).unwrap_or_default())
    }

    pub(super) fn allow(&self, keys: &[&str]) -> Result<(), Mistake> {
        let Some(field) = self.fields.iter().find(|field| !keys.contains(&field.key)) else {
            return Ok(());
        };
        let synonyms = [
            ("min", "lower"),
            ("max", "upper"),
            ("initial", "start"),
            ("x0", "start"),
            ("maxfev", "max_evals"),
            ("tol", "final_radius"),
            ("parameters", "variables"),
            ("log_scale", "log"),
            ("integrality", "integer"),
            ("choices", "values"),
            ("regex", "pattern"),
            ("measurements", "targets"),
            ("environment", "env"),
            ("workers", "batch"),
        ];
        let synonym = synonyms.iter().find(|(word, key)| *word == field.key && keys.contains(key));
        let advice = text::suggest(synonym.map_or(field.key, |(_, key)| key), keys);
        field.refuse_misplaced_option()?;
        Err(field.mistake(format!("there is no key `{}` here; {advice}", field.key)))
    }
}

impl<'a> Field<'a> {
    pub(super) fn mistake(self, message: impl Into<String>) -> Mistake {
        Mistake { offset: self.offset, message: message.into() }
    }

    pub(super) fn expected(self, what: &str) -> Mistake {
        self.mistake(format!("`{}` must be {what}.", self.key))
    }

    /// TOML puts a key that follows a table's heading into that table.
    pub(super) fn refuse_misplaced_option(self) -> Result<(), Mistake> {
        if KEYS.contains(&self.key) && !self.value.is_table() {
            return Err(self.mistake(format!("move `{}` above the first [table].", self.key)));
        }
        Ok(())
    }

    pub(super) fn table(self, example: &str) -> Result<Table<'a>, Mistake> {
        Table::new(
            self.value
                .as_table()
                .ok_or_else(|| self.expected(&format!("a table, such as `{example}`")))?,
        )
    }

    pub(super) fn list(self) -> Option<Vec<Self>> {
        let items = self.value.as_array()?.iter();
        Some(
            items
                .map(|item| Self { offset: item.span().start, value: item.get_ref(), ..self })
                .collect(),
        )
    }

    pub(super) fn text(self) -> Result<&'a str, Mistake> {
        let text = self.value.as_str().ok_or_else(|| self.expected("text in quotes"))?;
        self.check_encoding(text).map(|()| text)
    }

    /// Text that names something, with any stray spaces dropped.
    pub(super) fn name(self) -> Result<String, Mistake> {
        match self.text()?.trim() {
            "" => Err(self.expected("a name, not empty")),
            name if name.contains(char::is_control) => {
                Err(self
                    .expected("a name with no control character; in a path, write `/` for `\\`"))
            }
            name => Ok(name.to_owned()),
        }
    }

    /// A path, which may have been written on Windows.
    pub(super) fn path(self) -> Result<PathBuf, Mistake> {
        Ok(self.name()?.replace('\\', "/").into())
    }

    /// The placeholders of a text that comes from this field.
    pub(super) fn template(self, text: &str, scope: Scope<'_>) -> Result<Template, Mistake> {
        Template::parse(text.as_bytes(), scope).map_err(|mistake| self.mistake(mistake.message))
    }

    /// The index of its choice, in any case and with `_` and `-` alike.
    pub(super) fn choice(self, choices: &[&str]) -> Result<usize, Mistake> {
        let (name, plain) = (self.name()?, |name: &str| name.to_lowercase().replace('-', "_"));
        choices.iter().position(|choice| plain(choice) == plain(&name)).ok_or_else(|| {
            let advice = text::suggest(&name, choices);
            self.mistake(format!("there is no {} `{name}`; {advice}", self.key))
        })
    }

    /// Reads one item, or a list of at least one.
    pub(super) fn each<T>(
        self,
        read: impl Fn(Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        match self.list() {
            Some(items) if items.is_empty() => Err(self.expected("at least one item")),
            items => items.unwrap_or_else(|| vec![self]).into_iter().map(read).collect(),
        }
    }

    pub(super) fn value(self) -> Result<Value, Mistake> {
        match self.value {
            DeValue::String(_) => Ok(Value::Text(self.text()?.to_owned())),
            // A double would change the last digits of a long seed or key.
            DeValue::Integer(_) => match (self.finite()?, self.integer()) {
                (number, Some(exact)) if number as i128 != exact => {
                    Ok(Value::Text(exact.to_string()))
                }
                (number, _) => Ok(Value::Whole(number)),
            },
            DeValue::Float(_) => self.finite().map(Value::Real),
            _ => {
                self.refuse_misplaced_option()?;
                Err(self.expected("a number, or text in quotes"))
            }
        }
    }

    pub(super) fn positive(self) -> Result<f64, Mistake> {
        let size = Some(self.finite()?).filter(|size| size.is_normal() && *size > 0.0);
        size.ok_or_else(|| self.expected("positive"))
    }

    pub(super) fn flag(self) -> Result<bool, Mistake> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false, with no quotes"))
    }

    pub(super) fn number(self) -> Result<f64, Mistake> {
        let number = match self.value {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.integer().map(|integer| integer as f64),
        };
        let number = number.filter(|number: &f64| !number.is_nan());
        number.ok_or_else(|| self.expected("a number, such as 1.5, with no quotes"))
    }

    pub(super) fn finite(self) -> Result<f64, Mistake> {
        Some(self.number()?)
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.expected("finite"))
    }

    /// A whole number, which may be written as `1e3`.
    pub(super) fn count<T: TryFrom<i128>>(self) -> Result<T, Mistake> {
        let whole = || self.number().ok().filter(|number| number.fract() == 0.0);
        let count = self.integer().or_else(|| whole().map(|number| number as i128));
        let count = count.and_then(|count| T::try_from(count).ok());
        count.ok_or_else(|| self.expected("a whole number, not negative, with no quotes"))
    }

    pub(super) fn seconds(self) -> Result<Duration, Mistake> {
        let seconds = self.number().ok().filter(|seconds| *seconds > 0.0);
        let seconds = seconds.ok_or_else(|| self.expected("a positive number of seconds"))?;
        Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    }

    fn integer(self) -> Option<i128> {
        let integer = self.value.as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    /// A legacy code page does no harm in a comment, but a name or a path would be a guess.
    fn check_encoding(self, text: &str) -> Result<(), Mistake> {
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self.mistake("this text is not UTF-8; save the file as UTF-8."));
        }
        Ok(())
    }
}
