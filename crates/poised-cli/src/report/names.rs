//! What a journal's numbers are called.

use poised::Journal;

use crate::problem::label;

/// The names of a journal's numbers: its labels, or numbered ones where the library wrote it
/// without.
pub(super) struct Names {
    pub(super) variables: Vec<String>,
    pub(super) objective: String,
    /// Those of a record's outputs, but for a first that is the objective itself.
    pub(super) outputs: Vec<String>,
    pub(super) constraints: Vec<String>,
}

impl Names {
    pub(super) fn new(journal: &Journal) -> Self {
        let label = |key| journal.label(key).unwrap_or_default();
        let own: Vec<_> = journal.variables().iter().map(|each| each.name().to_owned()).collect();
        let variables =
            if own.iter().any(String::is_empty) { label(label::VARIABLES) } else { &own };
        let width = journal.history().iter().map(|record| record.outputs.len()).max().unwrap_or(0);
        let constraints = label(label::CONSTRAINTS);
        let constraints = if constraints.len() < width { constraints } else { &[] };
        let (objective, components) = (label(label::OBJECTIVE), label(label::COMPONENTS));
        let mut records = journal.history().iter();
        let is_scalar = components.is_empty()
            && records
                .all(|record| record.outputs.first().is_none_or(|first| *first == record.fun));
        let smooth = if is_scalar { &[] } else { objective };
        let rest = width.saturating_sub(usize::from(is_scalar) + smooth.len() + constraints.len());
        let name = objective.first().filter(|_| is_scalar);
        Self {
            variables: named(variables, own.len(), "x"),
            objective: name.map_or("objective", String::as_str).to_owned(),
            outputs: [smooth, &named(components, rest, "output"), constraints].concat(),
            constraints: named(constraints, journal.limits().len(), "constraint"),
        }
    }
}

/// The names if there is one for each of `count` numbers, or else a numbered stem.
fn named(names: &[String], count: usize, stem: &str) -> Vec<String> {
    let stem = if let [name] = names { name } else { stem };
    if names.len() == count {
        names.to_vec()
    } else {
        (1..=count).map(|i| format!("{stem}_{i}")).collect()
    }
}
