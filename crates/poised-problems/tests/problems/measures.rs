//! Counts, cost and profiles on cases small enough to work out.

use poised_problems::measure::{self, Goal};
use poised_problems::{Error, profiles, suites};

use crate::{assert_close, every_problem};

#[test]
fn the_first_finite_score_at_the_threshold_counts() {
    let goal = Goal::new(1.0, 8.0).unwrap();
    let scores = [9.0, f64::NAN, f64::NEG_INFINITY, 3.0, 5.0, 2.0];
    let needed = [1.0, 0.25, 0.125, 0.1].map(|tau| goal.evaluations_needed(&scores, tau));
    assert_eq!(needed, [Some(1), Some(4), Some(6), None]);
}

#[test]
fn only_a_feasible_point_scores() {
    let problem = suites::find("hs", "HS3").unwrap();
    assert!(measure::score(&problem, &[0.0, -0.9e-6]) < 0.0);
    assert_eq!(measure::score(&problem, &[0.0, -1.1e-6]), f64::INFINITY);
    assert_eq!(measure::score(&problem, &[f64::NAN, 0.0]), f64::INFINITY);
}

#[test]
fn the_gap_from_an_infeasible_start_is_a_size_of_at_least_one() {
    for (name, gap) in [("HS1", 909.0), ("HS340", 1.0), ("HS279", 10.60594961)] {
        let goal = Goal::for_problem(&suites::find("hs", name).unwrap()).unwrap();
        assert_close(goal.threshold(1.0) - goal.threshold(0.0), gap, 1e-12, name);
    }
    assert!(every_problem().all(|problem| Goal::for_problem(&problem).is_ok()));
}

#[test]
fn cost_is_a_geometric_mean_that_charges_a_miss_twice_the_budget() {
    for (count, expected) in
        [(Some(32), 4.0), (Some(400), 200f64.sqrt()), (Some(401), 20.0), (None, 20.0)]
    {
        assert_close(measure::cost([(1, Some(4)), (3, count)]).unwrap(), expected, 1e-14, "cost");
    }
}

#[test]
fn a_data_profile_counts_simplex_gradients() {
    let profile = profiles::data(&[Some(50), Some(6), None, Some(20)], &[4, 2, 7, 1]).unwrap();
    assert_eq!(profile.steps(), [(2.0, 0.25), (10.0, 0.75)]);
    assert_eq!([1.9, 2.0, 9.9, f64::INFINITY].map(|at| profile.share(at)), [0.0, 0.25, 0.25, 0.75]);
}

#[test]
fn a_performance_profile_shares_ties_and_keeps_unsolved_problems() {
    let counts = [[Some(10), Some(30), Some(5), None], [Some(10), Some(20), None, None]];
    let both = profiles::performance(&counts).unwrap();
    assert_eq!(both[0].steps(), [(1.0, 0.5), (1.5, 0.75)]);
    assert_eq!(both[1].steps(), [(1.0, 0.5)]);
}

#[test]
fn bad_figures_are_refused() {
    let ragged = profiles::performance(&[vec![Some(1)], vec![]]);
    assert!(matches!(ragged, Err(Error::Length { argument: "counts", expected: 1, found: 0, .. })));
    assert!(matches!(profiles::data(&[Some(1)], &[]), Err(Error::Length { .. })));
    for error in [
        profiles::data(&[], &[]).err(),
        profiles::performance(&[[Some(1)], [Some(0)]]).err(),
        measure::cost([]).err(),
        measure::cost([(2, Some(0))]).err(),
        Goal::new(f64::NAN, 1.0).err(),
        Goal::new(0.0, 0.0).err(),
    ] {
        assert!(matches!(error, Some(Error::OutOfRange { .. })), "{error:?}");
    }
}
