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

#[test]
fn a_tolerance_stops_the_loop_only_once_the_radius_is_in_proportion() {
    let rule = CriticalityLoop::default().threshold(0.3).unwrap();
    let rule = &mut rule.tolerance(0.3).unwrap();
    let expected = [Certify(1.0), Certify(0.5), Certify(0.25), Stop];
    assert_eq!(demands(rule, false, &[0.3; 4]), expected);
    assert_eq!(demands(rule, false, &[0.3, 0.6, 0.6])[2], Proceed(0.5));
    assert_eq!(demands(rule, true, &[0.31, 0.3]), [Proceed(1.0), Stop]);
}

#[test]
fn a_poor_step_brings_the_loop_whatever_the_measure() {
    let mut state = Stationarity::default();
    (state.radius, state.measure) = (1.0, 100.0);
    for (ratio, demand) in [(0.7, Certify(1.0)), (0.75, Proceed(1.0)), (f64::NAN, Proceed(1.0))] {
        state.last_ratio = ratio;
        assert_eq!(CriticalityLoop::default().poor_ratio(0.75).unwrap().check(&state), demand);
        assert_eq!(CriticalityLoop::default().check(&state), Proceed(1.0));
    }
}

#[test]
fn an_unguarded_threshold_takes_the_measure_for_a_radius() {
    let rule = FallingThreshold::default().first_threshold(1.0).unwrap().shrink(0.5).unwrap();
    let measures = [1e-6, 8.0];
    assert_eq!(demands(&mut { rule }, false, &measures), [Certify(0.01), Proceed(1.0)]);
    assert_eq!(demands(&mut rule.unguarded(), false, &measures), [Certify(5e-7), Proceed(8.0)]);
}

#[test]
fn slow_progress_stops_by_formula_94() {
    let stop = |value: fn(i32) -> f64| {
        let (mut rule, mut state) =
            (UntilSlow::new(CriticalityLoop::default()), Stationarity::default());
        (state.radius, state.measure) = (1.0, 1.0);
        (0..100).find(|&k| {
            // A certification is no iteration.
            (state.value, state.certifications) = (value(k), 1);
            rule.check(&state);
            state.certifications = 0;
            rule.check(&state) == Stop
        })
    };
    assert_eq!(stop(|_| 1.0), Some(11));
    assert_eq!(stop(|k| 0.5_f64.powi(k.min(20))), Some(30));
    // Over ten iterations these fall to 0.9802 and 0.9792 of their value.
    assert_eq!(stop(|k| 0.998_f64.powi(k)), Some(11));
    assert_eq!(stop(|k| 0.9979_f64.powi(k)), None);
    assert_eq!(stop(|_| -1.0), None);
}
