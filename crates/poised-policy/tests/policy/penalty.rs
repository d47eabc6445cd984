use std::iter::successors;

use poised_policy::Penalty;
use poised_policy::penalty::{AdditivePenalty, SteeredPenalty, Tradeoff};

/// The penalty after a step at penalty 2, where a violation of 1 could be removed.
fn after(mut rule: impl Penalty, objective_decrease: f64, violation_decrease: f64) -> f64 {
    let mut step = Tradeoff::default();
    (step.penalty, step.violation, step.attainable_decrease) = (2.0, 1.0, 1.0);
    (step.objective_decrease, step.violation_decrease) = (objective_decrease, violation_decrease);
    rule.update(&step)
}

#[test]
fn the_additive_penalty_rises_only_between_searches() {
    let mut rule = AdditivePenalty::default().increment(10.0).unwrap().searches(3).unwrap();
    assert_eq!(after(rule, 5.0, -1.0), 2.0);
    let penalties: Vec<_> = successors(Some(1.0), |&penalty| rule.escalate(penalty)).collect();
    assert_eq!(penalties, [1.0, 11.0, 21.0]);
}

#[test]
fn the_steered_penalty_rises_when_a_step_neglects_the_constraints() {
    let rule = SteeredPenalty::default().share(0.1).unwrap().growth(4.0).unwrap();
    assert_eq!(after(rule, -1.0, 1.0), 2.0);
    assert_eq!(after(rule, 5.0, 0.05), 8.0);
    assert_eq!(after(rule, -1.9, 1.0), 8.0);
}
