//! Moved starts and rotated coordinates.

use poised_problems::{Error, suites};

use crate::gradients::assert_gradient_matches;
use crate::{assert_close, sines};

#[test]
fn a_moved_start_is_seeded_near_and_within_the_bounds() {
    for problem in suites::hs() {
        let [a, again, b] = [1, 1, 2].map(|seed| problem.with_moved_start(seed, 0.1).unwrap());
        assert_eq!(a.x0(), again.x0());
        assert_eq!(a.value(problem.x0()), problem.value(problem.x0()));
        assert!(a.published().is_empty());
        let Some(bounds) = problem.bounds() else {
            assert_ne!(a.x0(), b.x0());
            continue;
        };
        for (i, &x) in problem.x0().iter().enumerate() {
            let reach = 0.1 * x.abs().max(1.0);
            let [low, high] =
                [x - reach, x + reach].map(|end| end.clamp(bounds.lower()[i], bounds.upper()[i]));
            assert!((low..=high).contains(&a.x0()[i]), "{problem:?}");
        }
    }
}

#[test]
fn a_rotation_keeps_values_and_lengths() {
    let norm = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>().sqrt();
    for problem in suites::andrei() {
        let (rotated, name) = (problem.rotated(7).unwrap(), problem.name());
        assert_close(rotated.value(rotated.x0()), problem.value(problem.x0()), 1e-11, name);
        assert_close(norm(rotated.x0()), norm(problem.x0()), 1e-13, name);
        if let Some(x) = rotated.minimizer() {
            assert_close(rotated.value(x), problem.best_value(), 1e-9, name);
        }
    }
}

#[test]
fn a_rotation_is_seeded_and_turns_the_gradient() {
    for name in ["Extended Penalty", "Raydan 1", "Extended TET"] {
        let problem = suites::find("andrei", name).unwrap();
        let [a, again, b] = [1, 1, 2].map(|seed| problem.rotated(seed).unwrap());
        assert!(a.x0() == again.x0() && a.x0() != b.x0());
        assert_gradient_matches(&a, &sines(a.dimension()));
    }
}

#[test]
fn a_rotation_mixes_all_variables() {
    // The start of Shor's problem is a coordinate axis, and its dimension is odd.
    let rotated = suites::find("minimax", "Shor").unwrap().rotated(0).unwrap();
    assert!(rotated.x0().iter().all(|x| x.abs() > 1e-3), "{:?}", rotated.x0());
}

#[test]
fn bad_variants_are_refused() {
    for name in ["HS1", "HS231"] {
        let problem = suites::find("hs", name).unwrap();
        assert_eq!(problem.rotated(0).unwrap_err(), Error::Constrained(name.to_owned()));
        for size in [-1.0, f64::NAN, f64::INFINITY, f64::MAX] {
            let moved = problem.with_moved_start(0, size);
            assert!(matches!(moved, Err(Error::OutOfRange { argument: "size", .. })), "{size}");
        }
    }
}
