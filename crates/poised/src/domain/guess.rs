//! Evening out the first guesses of the variables' scales.

use crate::median::lower_median;

/// Among `n` starts of one kind, some differ from their median by a factor of about
/// `n / VARIABLES_PER_FACTOR` by chance, up to `MOST_CHANCE`. Taking that for a difference in scale
/// would distort a problem whose variables are alike.
const VARIABLES_PER_FACTOR: f64 = 3.0;
const MOST_CHANCE: f64 = 10.0;

/// Moves each size toward the sizes' median, by at most the factor that chance explains.
pub(super) fn pool(sizes: &mut [f64]) {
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
