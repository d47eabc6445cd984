//! `[constraints]` and `[[linear_constraints]]`.

use super::Variable;
use super::fields::{Field, Table};
use crate::error::Mistake;
use crate::text;

/// Limits on one of the program's values, or on a sum of the variables.
pub(crate) struct Constraint {
    pub(crate) name: String,
    pub(crate) limits: (f64, f64),
    /// One for each variable if it is linear, and otherwise none.
    pub(crate) coefficients: Vec<f64>,
}

pub(super) fn nonlinear(table: &Table<'_>) -> Result<Vec<Constraint>, Mistake> {
    let constraint = |field: Field<'_>| {
        field.refuse_misplaced_option()?;
        let table = field.table(&format!("{} = {{ lower = 0.0 }}", field.key))?;
        table.allow(&["lower", "upper"])?;
        let limits = required_range(field, &table)?;
        Ok(Constraint { name: field.key.trim().to_owned(), limits, coefficients: Vec::new() })
    };
    table.section("constraints")?.into_iter().map(constraint).collect()
}

pub(super) fn linear(
    table: &Table<'_>,
    variables: &[Variable],
) -> Result<Vec<Constraint>, Mistake> {
    let rows = table.read("linear_constraints", |field| {
        field
            .list()
            .ok_or_else(|| field.expected("a list; head each with `[[linear_constraints]]`"))
    })?;
    let names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
    rows.into_iter().flatten().map(|field| row(field, &names)).collect()
}

fn row(field: Field<'_>, names: &[&str]) -> Result<Constraint, Mistake> {
    let example = format!("coefficients = {{ {} = 1.0 }}", names[0]);
    let table = field.table("[[linear_constraints]]")?;
    table.allow(&["coefficients", "lower", "upper", "name"])?;
    let terms = table.read("coefficients", |terms| terms.table(&example))?;
    let (mut coefficients, mut sum) = (vec![0.0; names.len()], String::new());
    for term in terms.ok_or_else(|| field.mistake(format!("add `{example}`.")))?.fields {
        let variable = names.iter().position(|name| *name == term.key).ok_or_else(|| {
            let advice = text::suggest(term.key, names);
            term.mistake(format!("`{}` is not a variable; {advice}", term.key))
        })?;
        let coefficient = term.finite()?;
        coefficients[variable] = coefficient;
        sum += match (sum.is_empty(), coefficient < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if coefficient.abs() != 1.0 {
            sum += &format!("{} ", text::rounded(coefficient.abs()));
        }
        sum += term.key;
    }
    let name = table.read("name", Field::name)?.unwrap_or(sum);
    Ok(Constraint { name, limits: required_range(field, &table)?, coefficients })
}

/// The `lower` and `upper` of the field's table.
pub(super) fn range(field: Field<'_>, table: &Table<'_>) -> Result<(f64, f64), Mistake> {
    let lower = table.read("lower", Field::number)?.unwrap_or(f64::NEG_INFINITY);
    let upper = table.read("upper", Field::number)?.unwrap_or(f64::INFINITY);
    if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        let limits = format!("lower = {lower:?} and upper = {upper:?}");
        return Err(
            field.mistake(format!("`{}` cannot lie between {limits}; swap them?", field.key))
        );
    }
    Ok((lower, upper))
}

/// The same, where there must be at least one of the two.
fn required_range(field: Field<'_>, table: &Table<'_>) -> Result<(f64, f64), Mistake> {
    if table.get("lower").or(table.get("upper")).is_none() {
        return Err(field.mistake(format!("`{}` needs `lower`, `upper` or both.", field.key)));
    }
    range(field, table)
}
