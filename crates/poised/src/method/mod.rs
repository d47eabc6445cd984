//! The presets, each a [`Recipe`] for the one engine.

mod default;
mod lean;
mod recipe;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub(crate) use self::recipe::Policies;
pub use self::recipe::Recipe;
use crate::Error;

/// A preset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The fewest evaluations, for every kind of problem.
    #[default]
    Default,
    /// The least solver time, for cheap scalar objectives and hundreds of variables.
    Lean,
}

impl Method {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Default, Self::Lean];

    /// The name that Python, the command line and serde use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Lean => "lean",
        }
    }

    /// The preset's parts, any of which may be swapped.
    pub fn recipe(self) -> Recipe {
        match self {
            Self::Default => default::recipe(),
            Self::Lean => lean::recipe(),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    /// Reads a [`name`](Self::name), in any case and with `_` for `-`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::invalid(
                "method",
                format!("there is no method {text:?}; choose from {}", names.join(", ")),
            )
        })
    }
}
