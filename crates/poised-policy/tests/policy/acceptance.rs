use poised_policy::Acceptance;
use poised_policy::acceptance::*;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// A step from the value 10, with a predicted decrease of 1.
fn trial(ratio: f64, gradient: &[f64], sound: bool) -> Trial<'_> {
    let mut trial = Trial::default();
    trial.merit = Change::new(10.0, 10.0 - ratio, 1.0);
    (trial.ratio, trial.slope, trial.gradient) = (ratio, -2.0, gradient);
    (trial.convex, trial.trusted) = (sound, sound);
    trial
}

#[test]
fn a_middling_ratio_needs_a_trusted_model() {
    let mut rule = RatioTest::new(0.25, 0.75).unwrap();
    for (ratio, expected) in [(0.2, [false, false]), (0.25, [false, true]), (0.75, [true, true])] {
        assert_eq!(
            [false, true].map(|trusted| rule.accepts(&trial(ratio, &[], trusted))),
            expected
        );
    }
}

#[test]
fn armijo_asks_for_a_share_of_the_slope_and_both_ask_for_more() {
    let mut armijo = Armijo::default().share(0.1).unwrap();
    let mut both = Both::new(armijo, RatioTest::new(0.5, 0.5).unwrap());
    let trials = [0.19, 0.21, 0.5].map(|ratio| trial(ratio, &[], true));
    assert_eq!(trials.map(|trial| armijo.accepts(&trial)), [false, true, true]);
    assert_eq!(trials.map(|trial| both.accepts(&trial)), [false, false, true]);
}

#[test]
fn the_gradient_filter_agrees_with_a_plain_list() {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut filter = GradientFilter::default().margin(0.01).unwrap();
    let mut list: Vec<[f64; 3]> = Vec::new();
    for _ in 0..2000 {
        let g = [(); 3].map(|()| rng.random_range(-1.0..1.0_f64));
        let passes = list.iter().all(|h| {
            let norm = h.iter().map(|h| h * h).sum::<f64>().sqrt();
            (0..3).any(|j| g[j].abs() < h[j].abs() - 0.01 * norm)
        });
        if passes {
            list.retain(|h| (0..3).any(|j| h[j].abs() < g[j].abs()));
            list.push(g);
        }
        assert_eq!((filter.admit(&g), filter.len()), (passes, list.len()));
    }
    assert!(list.len() > 3);
}

#[test]
fn nothing_unusable_passes_and_nothing_passes_a_full_filter() {
    let mut filter = GradientFilter::default().capacity(2).unwrap();
    assert!(filter.admit(&[1.0, 2.0]));
    for gradient in [&[][..], &[0.0], &[0.0, f64::NAN]] {
        assert!(!filter.admit(gradient));
    }
    assert!(filter.admit(&[2.0, 1.0]));
    assert!(!filter.admit(&[3.0, 0.0]));
}

#[test]
fn the_convex_filter_goes_uphill_only_on_a_convex_model_and_below_its_ceiling() {
    let mut rule = ConvexFilter::default();
    assert!(!rule.accepts(&trial(-1001.0, &[1.0], true)));
    assert!(!rule.accepts(&trial(-1.0, &[1.0], false)));
    assert!(rule.accepts(&trial(-1.0, &[1.0], true)));
    assert!(!rule.accepts(&trial(0.5, &[1.0], true)));
    // A success on a nonconvex model empties the filter and lowers the ceiling.
    assert!(rule.accepts(&trial(1.0, &[], false)));
    assert!(!rule.accepts(&trial(-1.0, &[0.1], true)));
    assert!(rule.accepts(&trial(0.5, &[1.0], true)));
}

#[test]
fn the_marginal_filter_is_asked_only_about_a_small_gain() {
    let mut rule = MarginalFilter::default();
    let answers = [-0.1, 0.1, 0.1, 0.25].map(|ratio| rule.accepts(&trial(ratio, &[1.0], true)));
    assert_eq!(answers, [false, true, false, true]);
}

fn constrained(objective: [f64; 3], violation: [f64; 3]) -> Trial<'static> {
    let mut trial = Trial::default();
    trial.objective = Change::new(objective[0], objective[1], objective[2]);
    trial.violation = Change::new(violation[0], violation[1], violation[2]);
    trial
}

#[test]
fn the_constraint_filter_remembers_the_centers_that_it_left_for_feasibility() {
    let mut rule = ConstraintFilter::default();
    assert!(rule.accepts(&constrained([0.0, 5.0, -5.0], [1.0, 0.1, 1.0])));
    // Better than the center, but dominated by (0, 1).
    assert!(!rule.accepts(&constrained([5.0, 1.0, 4.0], [0.1, 2.0, 0.0])));
    assert!(rule.accepts(&constrained([5.0, -1.0, 4.0], [0.1, 2.0, 0.0])));
    // Dominated too, but it restores feasibility.
    assert!(rule.accepts(&constrained([-1.0, 1.0, -2.0], [2.0, 1.5, 0.5])));
    assert!(!rule.accepts(&constrained([1.0, -1e9, 1.0], [1.5, 11.0, 0.0])));
}

#[test]
fn an_f_type_step_must_lower_the_objective() {
    let step = |predicted| constrained([0.0, 0.1, predicted], [1e-3, 1e-6, 1e-3]);
    assert!(!ConstraintFilter::default().accepts(&step(1.0)));
    assert!(ConstraintFilter::default().accepts(&step(-0.1)));
}
