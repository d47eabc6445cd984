//! Checks every suite against independent numbers, and the measures against their definitions.

mod constrained;
mod gradients;
mod interface;
mod measures;
mod values;
mod variants;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, label: &str) {
    let allowed = tolerance * expected.abs().max(1.0);
    assert!((found - expected).abs() <= allowed, "{label}: {found} is not {expected}");
}

/// The point with entries sin(i), which shows index mistakes that a constant start hides.
fn sines(n: usize) -> Vec<f64> {
    (1..=n).map(|i| (i as f64).sin()).collect()
}

fn nearby(x: &[f64]) -> Vec<f64> {
    x.iter().zip(sines(x.len())).map(|(x, s)| x + 0.1 * s).collect()
}

fn every_problem() -> impl Iterator<Item = poised_problems::Problem> {
    use poised_problems::suites;
    suites::NAMES.iter().flat_map(|name| suites::by_name(name).unwrap())
}
