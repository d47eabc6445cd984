//! The median of some numbers.

/// Sorts the numbers, and takes the middle one, or the lower of the middle two.
pub(crate) fn lower_median(numbers: &mut [f64]) -> Option<f64> {
    numbers.sort_unstable_by(f64::total_cmp);
    Some(numbers[numbers.len().checked_sub(1)? / 2])
}
