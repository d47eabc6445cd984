use poised_policy::Recovery;
use poised_policy::recovery::{Backtracking, FixedStep, Rejection, Retry};

/// The last answer and the last share tried, along `line`, where the model has slope −1.
fn search(mut rule: impl Recovery, curvature: f64, line: impl Fn(f64) -> f64) -> (Retry, f64) {
    let mut rejection = Rejection::default();
    (rejection.fraction, rejection.slope, rejection.curvature) = (1.0, -1.0, curvature);
    loop {
        rejection.value = line(rejection.fraction);
        match rule.recover(&rejection) {
            Retry::Shorten(share) => rejection.fraction = share,
            end => return (end, rejection.fraction),
        }
        rejection.attempts += 1;
    }
}

#[test]
fn backtracking_ends_at_the_first_share_that_meets_the_condition() {
    let rule = Backtracking::default().factor(0.5).unwrap().attempts(9).unwrap();
    assert_eq!(search(rule, 1.0, |t| 10.0 * t * t - t), (Retry::GiveUp, 0.0625));
    assert_eq!(search(rule, 1.0, |t| t), (Retry::GiveUp, 1.0 / 512.0));
}

#[test]
fn the_fixed_step_follows_its_formula_within_its_safeguards() {
    let rule = FixedStep::default().damping(0.25).unwrap().largest(0.5).unwrap();
    let valley = |t: f64| 1.5 * t * t - t;
    assert_eq!(search(rule, 2.0, valley), (Retry::Take, 0.125));
    assert_eq!(search(rule, 1e-320, valley), (Retry::Take, 0.5));
    assert_eq!(search(rule, -1.0, valley), (Retry::Take, 0.5));
    assert_eq!(search(rule, 2.0, |t| t), (Retry::GiveUp, 0.125));
}

#[test]
fn the_unguarded_fixed_step_moves_wherever_its_formula_is_finite() {
    let rule = FixedStep::default().damping(0.25).unwrap().unguarded();
    let answer = |curvature| search(rule, curvature, |t| t).0;
    assert_eq!([2.0, 0.125].map(answer), [Retry::Move(0.125), Retry::Move(2.0)]);
    assert_eq!([1e-320, 0.0, -1.0, f64::NAN].map(answer), [Retry::GiveUp; 4]);
}
