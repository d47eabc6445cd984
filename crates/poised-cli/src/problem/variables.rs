//! `[variables]` and `[constants]`.

use super::fields::{Field, Table};
use super::limits;
use crate::error::Mistake;
use crate::template::{Format, Precision};
use crate::text;
use crate::value::Value;

pub(crate) struct Variable {
    pub(crate) name: String,
    /// Where it stands in the problem file.
    pub(super) offset: usize,
    pub(crate) kind: Kind,
    /// For a category, this is its label's index.
    pub(crate) start: Option<f64>,
    pub(crate) bounds: (f64, f64),
    pub(super) scale: Option<f64>,
    is_log: bool,
    /// What its formats can write. At most one of the two parts is set.
    pub(crate) precision: Precision,
}

pub(crate) enum Kind {
    Real,
    Integer,
    /// `are_whole` if none was written with a decimal point or an exponent.
    Listed {
        values: Vec<f64>,
        are_whole: bool,
    },
    Category(Vec<String>),
}

pub(super) fn variables(table: &Table<'_>) -> Result<Vec<Variable>, Mistake> {
    let variables = table.section("variables")?.into_iter().map(Variable::read);
    let variables: Vec<_> = variables.collect::<Result<_, _>>()?;
    if variables.is_empty() {
        let offset = table.get("variables").map_or(usize::MAX, |field| field.offset);
        let message = "there is no variable; write `width = { start = 1.0 }` under `[variables]`.";
        return Err(Mistake { offset, message: message.into() });
    }
    Ok(variables)
}

pub(super) fn constants(
    table: &Table<'_>,
    variables: &[Variable],
) -> Result<Vec<(String, Value)>, Mistake> {
    let constant = |field: Field<'_>| {
        check_name(field, "constant")?;
        if variables.iter().any(|variable| variable.name == field.key) {
            return Err(field.mistake(format!("`{}` is a variable too; remove one.", field.key)));
        }
        Ok((field.key.to_owned(), field.value()?))
    };
    table.section("constants")?.into_iter().map(constant).collect()
}

fn check_name(field: Field<'_>, what: &str) -> Result<(), Mistake> {
    let name = field.key;
    if name.is_empty() || name != name.trim() || name.contains(['{', '}', '\n']) {
        let message = format!("a {what} needs a name with no brace in it and no space round it.");
        return Err(field.mistake(message));
    }
    Ok(())
}

impl Variable {
    fn read(field: Field<'_>) -> Result<Self, Mistake> {
        field.refuse_misplaced_option()?;
        check_name(field, "variable")?;
        let table = field.table(&format!("{} = {{ start = 1.0 }}", field.key))?;
        table.allow(&["start", "lower", "upper", "log", "integer", "values", "scale"])?;
        let is_set = |key| Ok::<_, Mistake>(table.read(key, Field::flag)?.unwrap_or(false));
        let (kind, bounds) = match table.get("values") {
            Some(values) => {
                if let Some(bound) = table.get("lower").or(table.get("upper")) {
                    return Err(bound.mistake(format!("with `values`, remove `{}`.", bound.key)));
                }
                listed(values, is_set("integer")?)?
            }
            None if is_set("integer")? => (Kind::Integer, limits::range(field, &table)?),
            None => (Kind::Real, limits::range(field, &table)?),
        };
        let start = table.read("start", |start| kind.start(start))?;
        if start.is_none() && !(bounds.0.is_finite() && bounds.1.is_finite()) {
            let message = format!("`{}` needs a `start`, or both `lower` and `upper`.", field.key);
            return Err(field.mistake(message));
        }
        Ok(Self {
            name: field.key.to_owned(),
            offset: field.offset,
            kind,
            start,
            bounds,
            scale: table.read("scale", Field::positive)?,
            is_log: is_set("log")?,
            precision: Precision::default(),
        })
    }

    pub(crate) fn is_category(&self) -> bool {
        matches!(self.kind, Kind::Category(_))
    }

    /// What its entry in a point stands for.
    pub(crate) fn value(&self, x: f64) -> Value {
        match &self.kind {
            Kind::Integer | Kind::Listed { are_whole: true, .. } if x.fract() == 0.0 => {
                Value::Whole(x)
            }
            Kind::Category(labels) if (x as usize) < labels.len() => {
                Value::Text(labels[x as usize].clone())
            }
            _ => Value::Real(x),
        }
    }

    /// One of its whole or listed numbers that the format would round.
    pub(crate) fn value_lost_by(&self, format: Format) -> Option<Value> {
        let (lower, upper) = (self.bounds.0.ceil(), self.bounds.1.floor());
        let values = match &self.kind {
            Kind::Real => return self.real_lost_by(format).map(Value::Real),
            Kind::Category(_) => return None,
            Kind::Listed { values, .. } => values.clone(),
            // The ends of the range have the most digits, and of two neighbours at least one does
            // not end in zero.
            Kind::Integer => [lower, lower + 1.0, upper - 1.0, upper]
                .into_iter()
                .filter(|x| (lower..=upper).contains(x))
                .map(|x| x.clamp(-f64::from(u32::MAX), f64::from(u32::MAX)))
                .collect(),
        };
        values.into_iter().find(|x| format.rounded(*x) != *x).map(|value| self.value(value))
    }

    /// A real variable is kept to what its formats write, so it loses a value only if that leaves
    /// nothing of its start, or of its range.
    fn real_lost_by(&self, format: Format) -> Option<f64> {
        let (lower, upper) = self.bounds;
        let middle = Some(lower / 2.0 + upper / 2.0).filter(|middle| middle.is_finite());
        let is_range_lost = |middle: &f64| {
            !(lower..=upper).contains(&format.rounded(*middle))
                || lower < upper && format.rounded(lower) == format.rounded(upper)
        };
        let start = self.start.filter(|start| *start != 0.0 && format.rounded(*start) == 0.0);
        start.or(middle.filter(is_range_lost))
    }

    /// Keeps a real variable to the numbers that all these formats write exactly.
    pub(super) fn restrict(
        &mut self,
        formats: impl Iterator<Item = Format>,
    ) -> Result<(), Mistake> {
        if !matches!(self.kind, Kind::Real) {
            return Ok(());
        }
        self.precision =
            formats.map(Format::precision).fold(Precision::default(), Precision::coarsest);
        let Precision { significant_digits: Some(digits), decimals: Some(decimals) } =
            self.precision
        else {
            return Ok(());
        };
        let (lower, upper) = self.bounds;
        let smallest = if lower > 0.0 { lower } else { (-upper).max(0.0) };
        // How many decimals that many significant digits give to a number of this size.
        let decimals_at = |size: f64| digits as f64 - size.log10().floor() - 1.0;
        let fewest = decimals_at(lower.abs().max(upper.abs()));
        if decimals_at(smallest) <= decimals as f64 {
            self.precision.decimals = None;
        } else if fewest >= 0.0 {
            self.precision = Precision {
                significant_digits: None,
                decimals: Some(decimals.min(fewest as usize)),
            };
        } else {
            let message = format!(
                "`{}` is written with {digits} significant digits in one place and {decimals} decimals in \
                 another; use one kind of format, or narrower bounds.",
                self.name
            );
            return Err(Mistake { offset: self.offset, message });
        }
        Ok(())
    }

    pub(super) fn for_solver(&self) -> poised::Variable {
        let (name, (lower, upper)) = (&self.name, self.bounds);
        let mut variable = match &self.kind {
            Kind::Real => poised::Variable::real(name, lower, upper),
            Kind::Integer => poised::Variable::integer(name, lower, upper),
            Kind::Listed { values, .. } => poised::Variable::listed(name, values.iter().copied()),
            Kind::Category(labels) => poised::Variable::category(name, labels),
        };
        if let Some(start) = self.start {
            variable = variable.start(start);
        }
        if let Some(digits) = self.precision.significant_digits {
            variable = variable.significant_digits(digits);
        }
        if let Some(decimals) = self.precision.decimals {
            variable = variable.decimals(decimals);
        }
        variable.log(self.is_log)
    }
}

impl Kind {
    fn start(&self, field: Field<'_>) -> Result<f64, Mistake> {
        let Self::Category(labels) = self else { return field.finite() };
        let label = field.text()?;
        let index = labels.iter().position(|known| known == label).ok_or_else(|| {
            field.mistake(format!(
                "`{label}` is not one of the values; {}",
                text::suggest(label, labels)
            ))
        })?;
        Ok(index as f64)
    }
}

/// The kind and the bounds of a variable with these `values`.
fn listed(field: Field<'_>, is_integer: bool) -> Result<(Kind, (f64, f64)), Mistake> {
    let items = field.list().filter(|items| !items.is_empty());
    let items =
        items.ok_or_else(|| field.expected("a list that is not empty, such as [0.5, 0.8]"))?;
    let (mut values, mut labels, mut are_whole) = (Vec::new(), Vec::new(), true);
    for item in items {
        match item.value()? {
            Value::Text(label) if labels.contains(&label) => {
                return Err(item.mistake(format!("`{label}` is listed twice.")));
            }
            Value::Whole(value) => values.push(value),
            Value::Real(value) if !is_integer || value.fract() == 0.0 => {
                are_whole &= is_integer;
                values.push(value);
            }
            Value::Text(label) if !is_integer => labels.push(label),
            _ => return Err(item.expected("whole numbers, since `integer` is true")),
        }
        if !values.is_empty() && !labels.is_empty() {
            return Err(item.expected("all numbers, or all text in quotes"));
        }
    }
    values.sort_by(f64::total_cmp);
    Ok(match values[..] {
        [] => {
            let last = (labels.len() - 1) as f64;
            (Kind::Category(labels), (0.0, last))
        }
        [least, ..] => {
            let bounds = (least, values[values.len() - 1]);
            (Kind::Listed { values, are_whole }, bounds)
        }
    })
}
