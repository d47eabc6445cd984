//! The secular equation `Σ (weightᵢ / (poleᵢ + σ))² = radius²`.

/// Newton's method needs only a few iterations. This limit is for when rounding keeps it from the
/// tolerance.
const MAX_ITERATIONS: usize = 100;

/// `weight / gap`, with `0 / 0 = 0`.
#[inline]
pub(super) fn term(weight: f64, gap: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight / gap }
}

/// The least `σ ≥ 0` at which the sum is at most `radius²`. No pole is negative.
///
/// The sum to the power −1/2 is concave, so Newton's method rises to the root from below.
#[inline]
pub(super) fn root(poles: &[f64], weights: &[f64], radius: f64, tolerance: f64) -> f64 {
    let terms = || poles.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
    let mut shift = terms().fold(0.0, |low: f64, (pole, w)| low.max(w.abs() / radius - pole));
    for _ in 0..MAX_ITERATIONS {
        let (mut squares, mut slope) = (0.0, 0.0);
        for (pole, weight) in terms() {
            let inverse = 1.0 / (pole + shift).max(f64::MIN_POSITIVE);
            let square = (weight * inverse).powi(2);
            squares += square;
            slope += square * inverse;
        }
        let excess = squares.sqrt() / radius - 1.0;
        if excess > 0.0 {
            shift += excess * squares / slope;
        }
        if excess <= tolerance || excess.is_nan() {
            break;
        }
    }
    shift
}
