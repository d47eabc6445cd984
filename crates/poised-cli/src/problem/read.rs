//! The keys that describe the mathematics: variables, objective, constraints and options.

use std::ops::RangeInclusive;

use poised::{Method, Objective, Outer, Settings, Solver, Variant};

use super::fields::{Field, Table};
use super::keys::KEYS;
use super::outputs::{Components, Outputs};
use crate::error::Mistake;
use crate::text;

const OUTERS: [(&str, Outer); 5] = [
    ("max", Outer::Max),
    ("max_abs", Outer::MaxAbs),
    ("l1", Outer::L1),
    ("l2", Outer::L2),
    ("violation", Outer::Violation),
];

struct Variable<'a> {
    field: Field<'a>,
    start: f64,
    bounds: RangeInclusive<f64>,
    scale: Option<f64>,
}

/// The variables' names, the outputs, the options, and a solver that has the start and all limits.
pub(super) fn describe(
    table: &Table<'_>,
) -> Result<(Vec<String>, Outputs, Settings, Solver<'static>), Mistake> {
    table.allow(KEYS)?;
    let variables = table.section("variables")?.into_iter().map(variable);
    let variables: Vec<_> = variables.collect::<Result<_, _>>()?;
    if variables.is_empty() {
        let offset = table.get("variables").map_or(usize::MAX, |field| field.offset);
        let message = "there is no variable; write `width = { start = 1.0 }` under `[variables]`.";
        return Err(Mistake { offset, message: message.into() });
    }
    let names: Vec<_> = variables.iter().map(|variable| variable.field.key.to_owned()).collect();
    let each = |number: fn(&Variable<'_>) -> f64| variables.iter().map(number).collect::<Vec<_>>();
    let mut solver = Solver::new(each(|variable| variable.start))
        .bounds(each(|variable| *variable.bounds.start()), each(|variable| *variable.bounds.end()));

    let rows = table.read("linear_constraints", |field| {
        field
            .list()
            .ok_or_else(|| field.expected("a list; head each with `[[linear_constraints]]`"))
    })?;
    for row in rows.unwrap_or_default() {
        let (coefficients, limits) = linear_constraint(row, &names)?;
        solver = solver.linear_constraint(coefficients, limits);
    }
    let constraints = table.section("constraints")?;
    let limits: Vec<_> = constraints.iter().copied().map(constraint).collect::<Result<_, _>>()?;
    if !limits.is_empty() {
        solver = solver.constraints(limits);
    }
    Ok((names, outputs(table, &constraints)?, settings(table, &variables)?, solver))
}

fn variable(field: Field<'_>) -> Result<Variable<'_>, Mistake> {
    field.refuse_misplaced_option()?;
    if field.key.is_empty() || field.key != field.key.trim() || field.key.contains(['{', '}', '\n'])
    {
        return Err(
            field.mistake("a variable needs a name with no brace in it and no space round it.")
        );
    }
    let table = field.table(&format!("{} = {{ start = 1.0 }}", field.key))?;
    table.allow(&["start", "lower", "upper", "scale"])?;
    let start = table.read("start", Field::finite)?;
    let scale = table.read("scale", |scale| {
        let size = Some(scale.finite()?).filter(|size| size.is_normal() && *size > 0.0);
        size.ok_or_else(|| scale.expected("positive"))
    })?;
    Ok(Variable {
        field,
        start: start.ok_or_else(|| field.mistake(format!("`{}` needs a `start`.", field.key)))?,
        bounds: limits(field, &table)?,
        scale,
    })
}

fn limits(field: Field<'_>, table: &Table<'_>) -> Result<RangeInclusive<f64>, Mistake> {
    let lower = table.read("lower", Field::number)?.unwrap_or(f64::NEG_INFINITY);
    let upper = table.read("upper", Field::number)?.unwrap_or(f64::INFINITY);
    if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
        let limits = format!("lower = {lower:?} and upper = {upper:?}");
        return Err(
            field.mistake(format!("`{}` cannot lie between {limits}; swap them?", field.key))
        );
    }
    Ok(lower..=upper)
}

/// Limits of which there must be at least one.
fn required_limits(field: Field<'_>, table: &Table<'_>) -> Result<RangeInclusive<f64>, Mistake> {
    if table.get("lower").or(table.get("upper")).is_none() {
        return Err(field.mistake(format!("`{}` needs `lower`, `upper` or both.", field.key)));
    }
    limits(field, table)
}

fn constraint(field: Field<'_>) -> Result<RangeInclusive<f64>, Mistake> {
    field.refuse_misplaced_option()?;
    let table = field.table(&format!("{} = {{ lower = 0.0 }}", field.key))?;
    table.allow(&["lower", "upper"])?;
    required_limits(field, &table)
}

fn linear_constraint(
    field: Field<'_>,
    names: &[String],
) -> Result<(Vec<f64>, RangeInclusive<f64>), Mistake> {
    let example = format!("coefficients = {{ {} = 1.0 }}", names[0]);
    let table = field.table("[[linear_constraints]]")?;
    table.allow(&["coefficients", "lower", "upper"])?;
    let terms = table.read("coefficients", |terms| terms.table(&example))?;
    let mut coefficients = vec![0.0; names.len()];
    for term in terms.ok_or_else(|| field.mistake(format!("add `{example}`.")))?.fields {
        let variable = names.iter().position(|name| name == term.key).ok_or_else(|| {
            term.mistake(format!(
                "`{}` is not a variable; {}",
                term.key,
                text::suggest(term.key, names)
            ))
        })?;
        coefficients[variable] = term.finite()?;
    }
    Ok((coefficients, required_limits(field, &table)?))
}

fn outputs(table: &Table<'_>, constraints: &[Field<'_>]) -> Result<Outputs, Mistake> {
    let objective = table.read("objective", Field::name)?;
    let (kind, components) =
        match (table.get("residuals"), table.get("components"), table.get("outer")) {
            (None, None, None) => (Objective::Scalar, Components::Named(Vec::new())),
            (Some(field), None, None) if objective.is_some() => {
                return Err(field.mistake("the residuals make the objective; remove `objective`."));
            }
            (Some(field), None, None) => (Objective::LeastSquares, components(field)?),
            (None, Some(field), Some(outer)) | (Some(field), None, Some(outer)) => {
                let (_, outer) = &OUTERS[choose(outer, &OUTERS.map(|(name, _)| name))?];
                (Objective::Composite(outer.clone()), components(field)?)
            }
            (Some(_), Some(field), _) => {
                return Err(field.mistake("give `residuals` or `components`, not both."));
            }
            (None, Some(field), None) => {
                return Err(field.mistake("say how they combine, as in `outer = \"max\"`."));
            }
            (None, None, Some(field)) => {
                return Err(field.mistake("`outer` needs `components` to combine."));
            }
        };
    if let (Some(field), Objective::Scalar, None) = (constraints.first(), &kind, &objective) {
        return Err(
            field.mistake("with constraints, the objective needs a name: `objective = \"drag\"`.")
        );
    }
    let constraints = constraints.iter().map(|field| field.key.trim().to_owned()).collect();
    Ok(Outputs { kind, objective, components, constraints })
}

fn components(field: Field<'_>) -> Result<Components, Mistake> {
    match field.list() {
        None => field.name().map(Components::Listed),
        Some(names) if names.is_empty() => Err(field.expected("at least one name")),
        Some(names) => {
            names.into_iter().map(Field::name).collect::<Result<_, _>>().map(Components::Named)
        }
    }
}

/// The index of the field's choice, in any case and with `_` and `-` alike.
fn choose(field: Field<'_>, choices: &[&str]) -> Result<usize, Mistake> {
    let (name, plain) = (field.name()?, |name: &str| name.to_lowercase().replace('-', "_"));
    choices.iter().position(|choice| plain(choice) == plain(&name)).ok_or_else(|| {
        field.mistake(format!(
            "there is no {} `{name}`; {}",
            field.key,
            text::suggest(&name, choices)
        ))
    })
}

fn settings(table: &Table<'_>, variables: &[Variable<'_>]) -> Result<Settings, Mistake> {
    let mut settings = Settings::default();
    let methods: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
    let variants: Vec<_> = Variant::ALL.iter().map(|variant| variant.name()).collect();
    for &field in &table.fields {
        match field.key {
            "method" => settings.method = Method::ALL[choose(field, &methods)?],
            "variant" => settings.variant = Variant::ALL[choose(field, &variants)?],
            "max_evals" => settings.max_evals = Some(field.count()?),
            "max_iterations" => settings.max_iterations = Some(field.count()?),
            "max_time" => settings.max_time = Some(field.seconds()?),
            "target" => settings.target = Some(field.number()?),
            "initial_radius" => settings.initial_radius = Some(field.number()?),
            "final_radius" => settings.final_radius = Some(field.number()?),
            "noisy" => (settings.noisy, settings.detect_noise) = (field.flag()?, false),
            "retries" => settings.retries = field.count()?,
            "filter" => settings.filter = Some(field.flag()?),
            "seed" => settings.seed = field.count()?,
            "feasibility_tol" => {
                (settings.feasibility_tol, settings.feasibility_by_slope) =
                    (field.number()?, false);
            }
            "max_violation" => settings.max_violation = Some(field.number()?),
            "batch" => settings.batch = field.count()?,
            _ => {}
        }
    }
    if variables.iter().any(|variable| variable.scale.is_some()) {
        let missing = "another variable has a `scale`, so give this one its typical size too.";
        let sizes =
            variables.iter().map(|each| each.scale.ok_or_else(|| each.field.mistake(missing)));
        settings.scale = Some(sizes.collect::<Result<_, _>>()?);
    }
    Ok(settings)
}
