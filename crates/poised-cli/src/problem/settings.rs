//! The keys that are the library's options.

use poised::{Method, Search, Settings, Variant};

use super::Variable;
use super::fields::Table;
use crate::error::Mistake;

pub(super) fn read(table: &Table<'_>, variables: &[Variable]) -> Result<Settings, Mistake> {
    let mut settings = Settings::default();
    let methods: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
    let variants: Vec<_> = Variant::ALL.iter().map(|variant| variant.name()).collect();
    let searches = [Search::Local, Search::Global];
    for &field in &table.fields {
        match field.key {
            "method" => settings.method = Method::ALL[field.choice(&methods)?],
            "variant" => settings.variant = Variant::ALL[field.choice(&variants)?],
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
            "asynchronous" => settings.asynchronous = field.flag()?,
            "maximize" => settings.maximize = field.flag()?,
            "search" => {
                settings.search = Some(searches[field.choice(&searches.map(Search::name))?])
            }
            _ => {}
        }
    }
    if variables.iter().any(|variable| variable.scale.is_some()) {
        let missing = "another variable has a `scale`, so give this one its typical size too.";
        let sizes = variables.iter().map(|each| {
            each.scale.ok_or_else(|| Mistake { offset: each.offset, message: missing.into() })
        });
        settings.scale = Some(sizes.collect::<Result<_, _>>()?);
    }
    Ok(settings)
}
