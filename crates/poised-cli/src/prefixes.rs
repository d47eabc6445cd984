//! Watches the units after a program's numbers, so that no prefix is dropped in silence.

use std::collections::HashMap;

use crate::output::unit;
use crate::reading::Readings;

#[derive(Default)]
pub(crate) struct Prefixes {
    /// The word that first followed each value.
    first: HashMap<String, String>,
    warnings: Vec<String>,
}

impl Prefixes {
    /// Warns once of each prefix that is not applied. That does no harm while it stays the same, so
    /// the error is for a value whose prefix has changed.
    pub(crate) fn watch(&mut self, readings: &Readings, warn: impl Fn(&str)) -> Result<(), String> {
        for reading in &readings.0 {
            let (title, name) =
                (reading.title(), if reading.name.is_empty() { "NAME" } else { &reading.name });
            let advice = |unit: &str| format!("`{name} = {{ unit = \"{unit}\" }}` under [outputs]");
            for word in reading.found.iter().flat_map(|found| &found.units) {
                let first = self.first.entry(reading.name.clone()).or_insert_with(|| word.clone());
                let shift = unit::shift(word, first).or_else(|| unit::shift(first, word));
                if shift.is_some_and(|shift| shift != 0) {
                    let [old, new] = [&*first, word].map(|word| {
                        if word.is_empty() { "no unit".into() } else { format!("`{word}`") }
                    });
                    return Err(format!(
                        "{title} came with {old}, and now with {new}. To convert them all, write {}.",
                        advice(first)
                    ));
                }
                if unit::has_prefix(word) {
                    let warning = format!(
                        "{title} is followed by `{word}`, and is taken as the number stands, with no prefix applied. To \
                         confirm that unit, write {}; with another unit there, it is converted.",
                        advice(word)
                    );
                    if !self.warnings.contains(&warning) {
                        warn(&warning);
                        self.warnings.push(warning);
                    }
                }
            }
        }
        Ok(())
    }

    pub(crate) fn into_warnings(self) -> Vec<String> {
        self.warnings
    }
}
