//! The presets, each a [`Recipe`] for the one engine.

mod adaptive_filter;
mod classical;
mod composite_lp;
mod default;
mod exact_penalty;
mod interior;
mod lean;
mod nonmonotone_filter;
mod recipe;
mod wedge;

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
    /// Zheng and Zhou (2016): wedge steps and self-correcting geometry, for a scalar objective.
    Wedge,
    /// Gao, Cao and Yang (2018): a nonmonotone ratio and a filter of projected gradients, for a
    /// scalar objective within bounds.
    NonmonotoneFilter,
    /// Gao and Cao (2018): iterates strictly inside the bounds and linear inequalities.
    Interior,
    /// Wang, Ding and Qu (2020): a radius that follows the gradient, best with a true one.
    AdaptiveFilter,
    /// Grapiglia, Yuan and Yuan (2014): linear programs for `f + h(c)`.
    CompositeLp,
    /// The same on an exact penalty function, for nonlinear constraints.
    ExactPenalty,
}

impl Method {
    /// Every preset.
    pub const ALL: &[Self] = &[
        Self::Default,
        Self::Lean,
        Self::Wedge,
        Self::NonmonotoneFilter,
        Self::Interior,
        Self::AdaptiveFilter,
        Self::CompositeLp,
        Self::ExactPenalty,
    ];

    /// The name that Python, the command line and serde use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Lean => "lean",
            Self::Wedge => "wedge",
            Self::NonmonotoneFilter => "nonmonotone-filter",
            Self::Interior => "interior",
            Self::AdaptiveFilter => "adaptive-filter",
            Self::CompositeLp => "composite-lp",
            Self::ExactPenalty => "exact-penalty",
        }
    }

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
