use poised_policy::Criticality;
use poised_policy::criticality::Demand::{Certify, Proceed, Stop};
use poised_policy::criticality::*;

/// The demands of one test from radius 1, in which the model has these measures in turn.
fn demands(rule: &mut impl Criticality, exact: bool, measures: &[f64]) -> Vec<Demand> {
    let mut state = Stationarity::default();
    (state.radius, state.exact) = (1.0, exact);
    let answer = |&measure: &f64| {
        state.measure = measure;
        let demand = rule.check(&state);
        if let Certify(radius) = demand {
            state.radius = radius;
            state.certifications += 1;
        }
        demand
    };
    measures.iter().map(answer).collect()
}

#[test]
fn the_loop_shrinks_until_the_radius_is_in_proportion() {
    let rule = &mut CriticalityLoop::default();
    assert_eq!(demands(rule, false, &[1e-3]), [Proceed(1.0)]);
    let expected = [Certify(1.0), Certify(0.5), Certify(0.25), Proceed(0.375)];
    assert_eq!(demands(rule, false, &[1e-5, 0.1, 0.1, 0.5]), expected);
    assert_eq!(demands(rule, false, &[0.0, 100.0]), [Certify(1.0), Proceed(1.0)]);
    assert_eq!(demands(rule, true, &[1e-9, 0.0]), [Proceed(1.0), Stop]);
}

#[test]
fn the_threshold_falls_with_each_certification() {
    let rule = FallingThreshold::default().first_threshold(1.0).unwrap();
    let rule = &mut rule.shrink(0.5).unwrap().proportion(2.0).unwrap();
    let expected = [Certify(0.25), Certify(0.0625), Proceed(0.25)];
    assert_eq!(demands(rule, false, &[0.5, 0.125, 0.125]), expected);
    assert_eq!(demands(rule, false, &[0.1]), [Proceed(1.0)]);
}

#[test]
fn only_a_true_gradient_is_small_enough_to_stop() {
    let rule = &mut SmallGradient::default().relative(1e-6).unwrap();
    assert_eq!(demands(rule, false, &[0.0]), [Proceed(1.0)]);
    assert_eq!(demands(rule, true, &[1e4, 0.02, 0.009]), [Proceed(1.0), Proceed(1.0), Stop]);
}
