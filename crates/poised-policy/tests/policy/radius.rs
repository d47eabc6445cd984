use poised_policy::radius::*;
use poised_policy::{Placement, Progress, Radius, Region};

/// A step of length 3 in a region of radius 4.
fn progress(ratio: f64, trusted: bool) -> Progress {
    let mut progress = Progress::default();
    (progress.region, progress.step_length) = (Region::new(4.0), 3.0);
    (progress.ratio, progress.trusted) = (ratio, trusted);
    progress.accepted = true;
    progress
}

/// The radius after a success, a middling step, a failure, and a failure of an untrusted model.
fn radii(mut rule: impl Radius) -> [f64; 4] {
    [(0.8, true), (0.3, true), (0.1, true), (0.1, false)]
        .map(|(ratio, trusted)| rule.update(&progress(ratio, trusted)).radius)
}

#[test]
fn the_memoryless_rules_follow_their_tables() {
    assert_eq!(radii(Classical::default()), [6.0, 6.0, 2.0, 4.0]);
    let rule_48 = Classical::default().untrusted_shrink(0.75).unwrap().largest(5.0).unwrap();
    assert_eq!(radii(rule_48), [5.0, 5.0, 2.0, 3.0]);
    assert_eq!(radii(MeasureGated::default()), [6.0, 1.6, 1.6, 4.0]);
    assert_eq!(radii(StepLength::default()), [6.0, 4.0, 1.5, 4.0]);
}

#[test]
fn a_large_measure_opens_the_gate() {
    let mut steep = progress(0.8, true);
    steep.measure = 8.1;
    assert_eq!(MeasureGated::default().update(&steep).radius, 8.0);
}

#[test]
fn the_readings_of_the_wedge_rule_differ_on_a_correction() {
    let after = |reading, placement, radius| {
        let mut failure = progress(0.0, true);
        (failure.placement, failure.region) = (placement, Region::new(radius));
        ByPlacement::new(reading).shrink(0.5).unwrap().update(&failure).radius / radius
    };
    for (reading, corrected) in [(OnCorrection::Shrink, 0.5), (OnCorrection::Keep, 1.0)] {
        assert_eq!(after(reading, Placement::Replaced, 1.0), corrected);
        assert_eq!(after(reading, Placement::Discarded, 1.0), 0.5);
        assert_eq!(after(reading, Placement::Added, 1.0), 0.5);
        assert_eq!(after(reading, Placement::Added, 1e-9), 1.0);
    }
}

#[test]
fn the_gradient_rule_follows_the_mean_ratio() {
    let rule = GradientPower::default().power(0.5).unwrap().headroom(2.0).unwrap();
    let mut rule = rule.memory(2).unwrap().decay(1.0).unwrap();
    assert_eq!(rule.before_step(Region::new(4.0), 16.0).radius, 4.0);
    // The means are 1, 1, 0.5 and 0, and the factor starts at 1.
    for (ratio, factor) in [(1.0, 1.5), (1e9, 2.0), (0.0, 2.0), (0.0, 0.5)] {
        let region = rule.update(&progress(ratio, true));
        assert_eq!(rule.before_step(region, 9.0).radius, 3.0 * factor);
    }
}

#[test]
fn a_model_that_steepens_at_the_same_center_does_not_widen_the_region() {
    let (mut rule, mut failure) = (GradientPower::default(), progress(-1.0, false));
    rule.before_step(Region::new(4.0), 1.0);
    failure.accepted = false;
    let region = rule.update(&failure);
    assert_eq!(rule.before_step(region, 16.0).radius, 4.0);
}

#[test]
fn the_unguarded_gradient_rule_clips_no_ratio_and_grows_after_short_steps() {
    let guarded = GradientPower::default().memory(2).unwrap().decay(1.0).unwrap();
    let after = |mut rule: GradientPower, ratios: [f64; 2], step_length| {
        ratios.map(|ratio| {
            let mut progress = progress(ratio, true);
            progress.step_length = step_length;
            rule.update(&progress).radius
        })[1]
    };
    // Clipped, the first pair has the mean 0.5 and not 5.
    for (ratios, length) in [([10.0, 0.0], 3.0), ([1.0, 1.0], 0.01)] {
        assert_eq!(after(guarded.clone(), ratios, length), 4.0);
        assert_eq!(after(guarded.clone().unguarded(), ratios, length), 6.0);
    }
}
