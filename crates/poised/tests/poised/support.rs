//! What several tests share.

use poised::{Error, Method, Outcome};

pub fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

/// The squared distance from `center`.
pub fn bowl(center: &[f64]) -> impl Fn(&[f64]) -> f64 + Copy + Sync {
    move |x| x.iter().zip(center).map(|(x, c)| (x - c).powi(2)).sum()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{found:?} is not within {tolerance:e} of {expected:?}");
}

/// The points of a run, in order.
pub fn points(outcome: &Outcome) -> Vec<Vec<f64>> {
    outcome.history.iter().map(|record| record.x.to_vec()).collect()
}

/// Runs a test for each method that takes its problem. `default` takes all.
pub fn for_each_method(mut test: impl FnMut(Method) -> Result<(), Error>) {
    for &method in Method::ALL {
        println!("method: {method}");
        match test(method) {
            Err(Error::Unsupported { .. }) if method != Method::Default => {}
            result => result.unwrap(),
        }
    }
}
