//! `[targets]`: the program's wanted values, from the problem file or a file of measurements.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::fields::{Field, Table};
use super::files::similar_file;
use super::outputs::{Output, column};
use crate::error::{Error, Mistake};
use crate::table::{self, Column, Decimal, Request, Unusable};
use crate::text;

/// The wanted values of one output. Each gives a residual, `(simulated − value) / sigma`.
///
/// A journal's label `targets` holds each as JSON, so these fields are part of its format.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Target {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
    /// One for each value, or none.
    pub(crate) sigmas: Vec<f64>,
    /// Likewise. With times, the output is interpolated to them.
    pub(crate) times: Vec<f64>,
    /// What the file of measurements calls them.
    pub(crate) time_name: Option<String>,
}

impl Target {
    pub(crate) fn is_list(&self) -> bool {
        self.values.len() > 1 || !self.times.is_empty()
    }

    pub(crate) fn residual(&self, index: usize, simulated: f64) -> f64 {
        (simulated - self.values[index]) / self.sigmas.get(index).unwrap_or(&1.0)
    }

    /// The simulated value that gives this residual.
    pub(crate) fn simulated(&self, index: usize, residual: f64) -> f64 {
        self.values[index] + residual * self.sigmas.get(index).unwrap_or(&1.0)
    }

    pub(crate) fn residual_names(&self) -> impl Iterator<Item = String> {
        (0..self.values.len()).map(|i| match self.times.get(i) {
            Some(time) => format!("{} at {time:?}", self.name),
            None if self.is_list() => format!("{}_{}", self.name, i + 1),
            None => self.name.clone(),
        })
    }
}

pub(super) fn read(
    table: &Table<'_>,
    outputs: &[Output],
    home: &Path,
    locate: &dyn Fn(Mistake) -> Error,
) -> Result<Vec<Target>, Error> {
    let target = |field: Field<'_>| {
        let name = field.key.trim();
        let output = outputs.iter().find(|output| output.name == name);
        if output.is_none() {
            field.refuse_misplaced_option().map_err(locate)?;
        }
        match field.table("").ok().filter(|table| table.get("file").is_some()) {
            None => written(field).map_err(locate),
            Some(_) if !output.is_some_and(|output| output.extraction.is_series()) => {
                Err(locate(field.mistake(format!(
                    "say where the simulated values are, under [outputs]: \
                 `{name} = {{ file = \"out.csv\", column = \"{name}\", time = \"t\" }}`."
                ))))
            }
            Some(table) => measured(field, &table, home, locate),
        }
    };
    table.section("targets").map_err(locate)?.into_iter().map(target).collect()
}

/// A target whose values stand in the problem file.
fn written(field: Field<'_>) -> Result<Target, Mistake> {
    let (value, sigma) = match field.table("") {
        Err(_) => (field, None),
        Ok(table) => {
            let missing = || {
                field.mistake(format!(
                    "`{}` needs a `value`, or a `file` of measurements.",
                    field.key
                ))
            };
            table
                .allow(&["value", "sigma", "file"])
                .map_err(|other| if table.get("column").is_some() { missing() } else { other })?;
            (table.get("value").ok_or_else(missing)?, table.get("sigma"))
        }
    };
    let values = value.each(Field::finite)?;
    let sigmas = sigma.map_or(Ok(Vec::new()), |sigma| match sigma.each(Field::positive)? {
        sigmas if sigmas.len() == values.len() => Ok(sigmas),
        sigmas if sigmas.len() == 1 => Ok(sigmas.repeat(values.len())),
        _ => Err(sigma.expected("one number, or one for each value")),
    })?;
    Ok(Target {
        name: field.key.trim().to_owned(),
        values,
        sigmas,
        times: Vec::new(),
        time_name: None,
    })
}

fn measured(
    field: Field<'_>,
    table: &Table<'_>,
    home: &Path,
    locate: &dyn Fn(Mistake) -> Error,
) -> Result<Target, Error> {
    let (request, sigma) = request(field, table).map_err(locate)?;
    let path = home.join(table.read("file", Field::path).map_err(locate)?.unwrap_or_default());
    let refusal =
        |why: String| locate(field.mistake(format!("cannot read {}: {why}", path.display())));
    let bytes =
        fs::read(&path).map_err(|error| refusal(format!("{error}.{}", similar_file(&path))))?;
    // These begin a zip archive, such as .xlsx and .ods, and the older .xls.
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(refusal("it is a workbook. Save the sheet as CSV.".into()));
    }
    let text = text::decode_western(&bytes);
    let rows = table::measured(&text, &request).map_err(|unusable| match unusable {
        Unusable::File(why) if why.ends_with('?') => refusal(format!("it {why}")),
        Unusable::File(why) => refusal(format!("it {why}.")),
        Unusable::Row(mistake) => mistake.locate(&path, text.as_bytes()),
    })?;
    Ok(Target {
        name: field.key.trim().to_owned(),
        values: rows.iter().map(|row| row.value).collect(),
        sigmas: rows.iter().filter_map(|row| row.sigma.or(sigma)).collect(),
        times: rows.iter().map(|row| row.time).collect(),
        time_name: Some(if let Column::Named(name) = request.time { name } else { "time".into() }),
    })
}

/// What to read from the file, and the sigma of all its values if there is just one.
fn request(field: Field<'_>, table: &Table<'_>) -> Result<(Request, Option<f64>), Mistake> {
    table.allow(&["file", "column", "time", "sigma", "sigma_column", "decimal"])?;
    let missing = || field.mistake("name the column of the measured times, as in `time = \"t\"`.");
    let decimal = table.read("decimal", |decimal| match decimal.text()? {
        "." => Ok(Decimal::Point),
        "," => Ok(Decimal::Comma),
        _ => Err(decimal.expected("\".\" or \",\"")),
    })?;
    // A name can only be a column's, but a number could be either.
    let (sigma_column, sigma) = match (table.get("sigma_column"), table.get("sigma")) {
        (Some(_), Some(sigma)) => {
            return Err(sigma.mistake("give `sigma` or `sigma_column`, not both."));
        }
        (None, Some(sigma)) if sigma.text().is_ok() => (Some(sigma), None),
        both => both,
    };
    let request = Request {
        value: table
            .read("column", column)?
            .unwrap_or_else(|| Column::Named(field.key.trim().to_owned())),
        time: table.read("time", column)?.ok_or_else(missing)?,
        sigma: sigma_column.map(column).transpose()?,
        decimal,
    };
    Ok((request, sigma.map(Field::positive).transpose()?))
}
