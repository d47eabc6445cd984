//! Which of the program's values make the objective, and how.

use poised::{Objective, Outer};

use super::fields::{Field, Table};
use super::targets::Target;
use crate::error::Mistake;

const OUTERS: [(&str, Outer); 5] = [
    ("max", Outer::Max),
    ("max_abs", Outer::MaxAbs),
    ("l1", Outer::L1),
    ("l2", Outer::L2),
    ("violation", Outer::Violation),
];

pub(crate) struct Goal {
    pub(crate) kind: Objective,
    /// The objective or its smooth term. A program that prints just one number needs no name for
    /// it.
    pub(crate) objective: Option<String>,
    pub(crate) components: Components,
}

pub(crate) enum Components {
    /// A name for each.
    Named(Vec<String>),
    /// One name for a list of them.
    Listed(String),
    /// Each is a value's distance from what it should be.
    Targets(Vec<Target>),
}

impl Components {
    /// The names of the program's values that they come from.
    pub(crate) fn sources(&self) -> Vec<String> {
        match self {
            Self::Named(names) => names.clone(),
            Self::Listed(name) => vec![name.clone()],
            Self::Targets(targets) => targets.iter().map(|target| target.name.clone()).collect(),
        }
    }

    /// A name for each, or one for all.
    pub(crate) fn names(&self) -> Vec<String> {
        match self {
            Self::Targets(targets) => targets.iter().flat_map(Target::residual_names).collect(),
            _ => self.sources(),
        }
    }

    pub(crate) fn targets(&self) -> &[Target] {
        if let Self::Targets(targets) = self { targets } else { &[] }
    }
}

impl Goal {
    pub(super) fn read(table: &Table<'_>, targets: Vec<Target>) -> Result<Self, Mistake> {
        let objective = table.read("objective", Field::name)?;
        let mut given =
            ["residuals", "components", "targets"].into_iter().filter_map(|key| table.get(key));
        let (field, outer) = (given.next(), table.get("outer"));
        if let Some((first, second)) = field.zip(given.next()) {
            return Err(
                second.mistake(format!("give `{}` or `{}`, not both.", first.key, second.key))
            );
        }
        let kind = match (field, outer) {
            (None, None) => Objective::Scalar,
            (None, Some(outer)) => {
                return Err(outer.mistake("`outer` needs `components` to combine."));
            }
            (Some(field), None) if field.key == "components" => {
                return Err(field.mistake("say how they combine, as in `outer = \"max\"`."));
            }
            (Some(field), None) if objective.is_some() => {
                let message = format!("the {} make the objective; remove `objective`.", field.key);
                return Err(field.mistake(message));
            }
            (Some(_), None) => Objective::LeastSquares,
            (Some(_), Some(outer)) => {
                Objective::Composite(OUTERS[outer.choice(&OUTERS.map(|(name, _)| name))?].1.clone())
            }
        };
        let components = match field {
            None => Components::Named(Vec::new()),
            Some(field) if field.key != "targets" => components(field)?,
            Some(field) if targets.is_empty() => return Err(field.expected("at least one value")),
            Some(_) => Components::Targets(targets),
        };
        let other_name =
            table.section("constraints")?.into_iter().chain(table.section("outputs")?).next();
        if let (Some(field), Objective::Scalar, None) = (other_name, &kind, &objective) {
            return Err(field.mistake(
                "with constraints or outputs, the objective needs a name: `objective = \"drag\"`.",
            ));
        }
        Ok(Self { kind, objective, components })
    }

    /// What the summary and the progress call the number that is optimized.
    pub(crate) fn name(&self) -> &str {
        match (&self.kind, &self.objective) {
            (Objective::Scalar, Some(name)) => name,
            (Objective::LeastSquares, _) => "sum of squares",
            _ => "objective",
        }
    }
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
