//! The outputs' units, from their changes over the first sample. Its first point is the center.

use poised_linalg::vector;
use poised_subproblem::Outer;

use crate::evaluator::Sample;
use crate::layout::Layout;

/// One unit for each output. The objective's is a power of two, so that dividing by it adds no
/// rounding error. A constraint's unit is its slope.
pub(super) fn measure(
    samples: &[Sample],
    layout: &Layout,
    slopes: &[f64],
    normalizes: bool,
) -> Vec<f64> {
    let (center, first) = (&samples[0].outputs, layout.first_constraint());
    let usable = |unit: f64| if normalizes && unit.is_normal() { unit } else { 1.0 };
    // f + h(c) keeps its shape only if h is homogeneous of degree one, or f is absent.
    let is_homogeneous = match layout.outer {
        Some(Outer::Custom(_)) => false,
        Some(Outer::Squares) => !layout.smooth,
        _ => true,
    };
    let exponent = typical_change(samples, first).to_bits() & f64::INFINITY.to_bits();
    let mut units =
        vec![if is_homogeneous { usable(f64::from_bits(exponent)) } else { 1.0 }; first];
    for ((i, (lower, upper)), &slope) in (first..).zip(&layout.ranges).zip(slopes) {
        let distance = (lower - center[i]).max(center[i] - upper).abs();
        units.push(usable(if slope > 0.0 { slope } else { distance }));
    }
    units
}

/// Each constraint's change over one unit of the variables.
pub(super) fn slopes(samples: &[Sample], layout: &Layout, radius: f64) -> Vec<f64> {
    let slope = |i| vector::norm(&Vec::from_iter(changes(samples, i))) / radius;
    (layout.first_constraint()..layout.width()).map(slope).collect()
}

/// Each constraint's largest value less its smallest.
pub(super) fn spreads(samples: &[Sample], layout: &Layout) -> Vec<f64> {
    let spread =
        |i| changes(samples, i).fold(0.0, f64::max) - changes(samples, i).fold(0.0, f64::min);
    (layout.first_constraint()..layout.width()).map(spread).collect()
}

pub(super) fn changes(samples: &[Sample], output: usize) -> impl Iterator<Item = f64> {
    samples.iter().map(move |sample| sample.outputs[output] - samples[0].outputs[output])
}

/// The median over the probes of the largest change among the first `count` outputs, or else those
/// outputs' size.
fn typical_change(samples: &[Sample], count: usize) -> f64 {
    let center = &samples[0].outputs[..count];
    let largest = |sample: &Sample| {
        sample.outputs.iter().zip(center).map(|(new, old)| (new - old).abs()).fold(0.0, f64::max)
    };
    let mut sizes: Vec<f64> = samples.iter().map(largest).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(vector::max_abs(center))
}
