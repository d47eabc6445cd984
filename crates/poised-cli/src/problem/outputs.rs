//! What the program's outputs are called, and how they make the objective.

use poised::Objective;

/// The names of the values that the program prints.
pub(crate) struct Outputs {
    pub(crate) kind: Objective,
    /// The objective or its smooth term. A program that prints just one number needs no name for
    /// it.
    pub(crate) objective: Option<String>,
    pub(crate) components: Components,
    pub(crate) constraints: Vec<String>,
}

pub(crate) enum Components {
    /// A name for each.
    Named(Vec<String>),
    /// One name for a list of them.
    Listed(String),
}

impl Components {
    pub(crate) fn names(&self) -> &[String] {
        match self {
            Self::Named(names) => names,
            Self::Listed(name) => std::slice::from_ref(name),
        }
    }
}
