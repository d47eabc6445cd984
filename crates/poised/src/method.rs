//! The names of the presets, of their variants, and of the kinds of search.

use std::fmt;

use serde::{Deserialize, Serialize};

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
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Which rules a paper's [`Method`] follows. The method's page lists the differences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// The paper's rules with our safeguards and improvements.
    #[default]
    Improved,
    /// The paper's own rules, changed only where they cannot run as printed. It is for study: it
    /// is slower, and its stop tests can fire far from a minimizer.
    Printed,
}

impl Variant {
    /// Every variant.
    pub const ALL: &[Self] = &[Self::Improved, Self::Printed];

    /// The name that Python, the command line and serde use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Improved => "improved",
            Self::Printed => "printed",
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Where a run looks for a minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Search {
    /// Downhill from the start.
    Local,
    /// All over the box, by many local searches. Every variable needs finite bounds.
    Global,
}

impl Search {
    /// Every kind of search.
    pub const ALL: &[Self] = &[Self::Local, Self::Global];

    /// The name that Python, the command line and serde use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Global => "global",
        }
    }
}

impl fmt::Display for Search {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
