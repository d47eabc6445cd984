//! The presets, each a [`Recipe`] for the one search loop.

mod adaptive_filter;
mod classical;
mod composite_lp;
mod default;
mod exact_penalty;
mod interior;
mod lean;
mod nonmonotone_filter;
mod wedge;

use std::str::FromStr;

use crate::{Error, Method, Recipe};

impl Method {
    /// The preset's parts, any of which may be swapped.
    pub fn recipe(self) -> Recipe {
        const IN_RANGE: &str = "a preset's constants are in range";
        match self {
            Self::Default => default::recipe(),
            Self::Lean => lean::recipe(),
            Self::Wedge => wedge::recipe().expect(IN_RANGE),
            Self::NonmonotoneFilter => nonmonotone_filter::recipe().expect(IN_RANGE),
            Self::Interior => interior::recipe().expect(IN_RANGE),
            Self::AdaptiveFilter => adaptive_filter::recipe(),
            Self::CompositeLp => composite_lp::recipe(),
            Self::ExactPenalty => exact_penalty::recipe(),
        }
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
