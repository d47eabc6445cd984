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

use crate::{Error, Method, Recipe, Search, Variant};

const IN_RANGE: &str = "a preset's constants are in range";

impl Method {
    /// The preset's parts, any of which may be swapped.
    pub fn recipe(self) -> Recipe {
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

    /// The parts of one of the preset's variants.
    ///
    /// ```
    /// use poised::{Method, Variant};
    ///
    /// assert!(Method::Wedge.recipe_of(Variant::Printed).is_ok());
    /// assert!(Method::Default.recipe_of(Variant::Printed).is_err());
    /// ```
    ///
    /// # Errors
    /// For [`Variant::Printed`], if the method comes from no paper.
    pub fn recipe_of(self, variant: Variant) -> Result<Recipe, Error> {
        match variant {
            Variant::Improved => Ok(self.recipe()),
            Variant::Printed => Ok(Recipe { raw_measure: true, ..self.printed()? }),
        }
    }

    fn printed(self) -> Result<Recipe, Error> {
        Ok(match self {
            Self::Default | Self::Lean => {
                let reason = format!(
                    "`{self}` comes from no paper, so it has no printed variant; leave the variant \
                     out, or choose a paper's method, such as `wedge`"
                );
                return Err(Error::invalid("variant", reason));
            }
            Self::Wedge => wedge::printed().expect(IN_RANGE),
            Self::NonmonotoneFilter => nonmonotone_filter::printed().expect(IN_RANGE),
            Self::Interior => interior::printed().expect(IN_RANGE),
            Self::AdaptiveFilter => adaptive_filter::printed().expect(IN_RANGE),
            Self::CompositeLp => composite_lp::printed(),
            Self::ExactPenalty => exact_penalty::printed(),
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    /// Reads a [`name`](Self::name), in any case and with `_` for `-`.
    fn from_str(text: &str) -> Result<Self, Error> {
        parse("method", text, Self::ALL, Self::name)
    }
}

impl FromStr for Variant {
    type Err = Error;

    /// Reads a [`name`](Self::name), in any case.
    fn from_str(text: &str) -> Result<Self, Error> {
        parse("variant", text, Self::ALL, Self::name)
    }
}

impl FromStr for Search {
    type Err = Error;

    /// Reads a [`name`](Self::name), in any case.
    fn from_str(text: &str) -> Result<Self, Error> {
        parse("search", text, Self::ALL, Self::name)
    }
}

/// The choice for an `argument` that the text names.
fn parse<T: Copy>(
    argument: &'static str,
    text: &str,
    choices: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, Error> {
    let name = text.trim().to_lowercase().replace('_', "-");
    choices.iter().copied().find(|choice| name_of(*choice) == name).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().copied().map(name_of)).join(", ");
        Error::invalid(argument, format!("there is no {argument} {text:?}; choose from {names}"))
    })
}
