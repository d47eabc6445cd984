//! The first guesses of the variables' scales.

use super::Scaling;
use super::feasible_set::FeasibleSet;
use super::warp::Warp;
use crate::median::lower_median;
use crate::{Search, Settings};

/// From this size on, steps of one unit leave a variable under five digits to move in, so it does
/// not keep its own unit.
const UNRESOLVED: f64 = 1e11;

/// Among `n` starts of one kind, some differ from their median by a factor of about
/// `n / VARIABLES_PER_FACTOR` by chance, up to `MOST_CHANCE`. Taking that for a difference in scale
/// would distort a problem whose variables are alike.
const VARIABLES_PER_FACTOR: f64 = 3.0;
const MOST_CHANCE: f64 = 10.0;

/// What is known of a variable's scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    /// The scale that the domain began with.
    pub(super) scale: f64,
    /// Whether the user gave it.
    pub(super) is_given: bool,
    /// Whether evaluations have led to another since.
    pub(super) is_revised: bool,
}

/// One for each variable, for a start `w` in the warp's coordinates.
pub(super) fn all(
    w: &[f64],
    set: &FeasibleSet,
    warp: &Warp,
    is_bounded: &[bool],
    settings: &Settings,
    scaling: Scaling,
) -> Vec<Guess> {
    let mut sizes = Vec::from_iter(w.iter().map(|w| w.abs().max(1.0)));
    // A search does not revise the scales of coupled variables, so they are not pooled.
    let loose = set.loose();
    let mut pooled = Vec::from_iter(loose.iter().map(|&i| sizes[i]));
    pool(&mut pooled);
    loose.into_iter().zip(pooled).for_each(|(i, size)| sizes[i] = size);
    let guess = |(i, size): (usize, f64)| {
        let keeps_unit = scaling == Scaling::Own && w[i].abs() < UNRESOLVED;
        let size = if keeps_unit { 1.0 } else { size };
        let in_w = |given: &Vec<f64>| given[i] / warp.slope(i, warp.to_x(i, w[i]));
        // Only a global search must cover bounds so wide that they stand for none.
        let is_telling = settings.search == Some(Search::Global) || set.width(i, w[i]).is_finite();
        let is_by_width = scaling == Scaling::Width && is_bounded[i] && is_telling;
        let scale = if is_by_width {
            set.upper[i] - set.lower[i]
        } else {
            settings.scale.as_ref().map_or(size, in_w).min(set.width(i, w[i]))
        };
        Guess { scale, is_given: settings.scale.is_some() && !is_by_width, is_revised: false }
    };
    sizes.into_iter().enumerate().map(guess).collect()
}

pub(super) fn scales_of(guesses: &[Guess], variables: &[usize]) -> Vec<f64> {
    variables.iter().map(|&i| guesses[i].scale).collect()
}

/// Moves each size toward the sizes' median, by at most the factor that chance explains.
fn pool(sizes: &mut [f64]) {
    let chance = (sizes.len() as f64 / VARIABLES_PER_FACTOR).clamp(1.0, MOST_CHANCE);
    if let Some(median) = lower_median(&mut sizes.to_vec()) {
        sizes.iter_mut().for_each(|size| *size = median.max(*size / chance).min(*size * chance));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_like_sizes_become_one_and_a_far_one_keeps_most_of_its_own() {
        let mut many = Vec::from_iter((0..29).map(|i| 2.0 + 0.5 * f64::from(i)).chain([1e6]));
        let mut few = [1.0, 2.0, 50.0];
        pool(&mut many);
        pool(&mut few);
        assert_eq!((&many[..29], many[29], few), (&[9.0; 29][..], 1e5, [1.0, 2.0, 50.0]));
    }
}
