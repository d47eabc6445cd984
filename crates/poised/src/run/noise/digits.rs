//! Detects from the values alone that outputs are printed to few digits, or are in single
//! precision.
//!
//! Such values differ by whole multiples of a power of ten or of two, even after data have been
//! subtracted from them.

use crate::archive::Archive;

/// The number of distinct differences that are tested.
const DIFFERENCES: usize = 4;
/// They are taken from this many of the latest evaluations.
const LOOK_BACK: usize = 40;

/// A difference is a multiple of a step if it is off by less than this share of the step. By chance
/// that happens twice in a million.
const OFF_GRID: f64 = 1e-6;

/// If `difference / step` exceeds this, its own rounding error is about `OFF_GRID`, and the test
/// fails.
const MOST_STEPS: f64 = 1e9;

/// A round number has at most this many decimal digits, or ends in this many zero bits.
const ROUND_DIGITS: i32 = 6;
const ROUND_BITS: u32 = 32;

/// The largest powers of ten and of two to which values have been rounded; zero where they show none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Steps {
    pub(super) decimal: f64,
    pub(super) binary: f64,
}

/// The rounding steps of an output in the latest evaluations; none if too few values differ.
pub(super) fn steps(archive: &Archive, output: usize) -> Option<Steps> {
    let records = archive.history().iter().rev().take(LOOK_BACK);
    // Skip round points, such as a start of zeros: exact values are often round there too.
    let generic = records.filter(|record| !record.x.iter().copied().all(is_round));
    steps_of(generic.filter_map(|record| record.outputs.get(output).copied()))
}

/// Whether a number has few binary digits, or few decimal ones.
fn is_round(number: f64) -> bool {
    let digits =
        || number.abs() * 10_f64.powi(ROUND_DIGITS - 1 - number.abs().log10().floor() as i32);
    number.to_bits().trailing_zeros() >= ROUND_BITS || is_whole(digits())
}

fn is_whole(number: f64) -> bool {
    (number - (number + 0.5) as u64 as f64).abs() < OFF_GRID
}

fn steps_of(mut values: impl Iterator<Item = f64>) -> Option<Steps> {
    let (latest, mut differences, mut count) = (values.next()?, [0.0; DIFFERENCES], 0);
    for difference in values.map(|value| (value - latest).abs()) {
        if count == DIFFERENCES {
            break;
        }
        if difference > 0.0 && !differences.contains(&difference) {
            differences[count] = difference;
            count += 1;
        }
    }
    let of = |base| coarsest(&differences, base);
    (count == DIFFERENCES).then(|| Steps { decimal: of(10.0), binary: of(2.0) })
}

/// The largest power of the base of which every difference is a multiple, or zero.
fn coarsest(differences: &[f64], base: f64) -> f64 {
    let least = differences.iter().copied().fold(f64::MAX, f64::min);
    let finest = differences.iter().copied().fold(0.0, f64::max) / MOST_STEPS;
    let mut step = base.powi((least.log(base) + OFF_GRID).floor() as i32);
    while step >= finest && step.is_normal() {
        if differences.iter().all(|difference| is_whole(difference / step)) {
            return step;
        }
        step /= base;
    }
    0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_shows_through_subtracted_data_and_full_precision_has_none() {
        let values = || (1..9).map(|k| 3.0 + 0.01 * f64::from(k).sin());
        let of = |round: fn(f64) -> f64| {
            steps_of(values().map(|value| round(value) - std::f64::consts::E))
        };
        let printed = of(|value| format!("{value:.4}").parse().unwrap()).unwrap().decimal;
        assert!((printed / 1e-4 - 1.0).abs() < 1e-12, "{printed}");
        assert_eq!(
            of(|value| f64::from(value as f32)).unwrap().binary,
            2.0 * f64::from(f32::EPSILON)
        );
        assert_eq!(
            (of(|value| value), of(f64::round)),
            (Some(Steps { decimal: 0.0, binary: 0.0 }), None)
        );
    }
}
