use poised_policy::Reference;
use poised_policy::reference::{MaxBlend, WeightedMean, ZhangHager};

const VALUES: [f64; 7] = [9.0, 7.0, 7.5, 3.0, 3.0, 2.0, -4.0];

fn assert_follows(mut rule: impl Reference, formula: impl Fn(&[f64]) -> f64) {
    for k in 0..VALUES.len() {
        let (found, expected) = (rule.update(VALUES[k], true), formula(&VALUES[..=k]));
        assert!((found - expected).abs() < 1e-14, "iteration {k}: {found} for {expected}");
    }
}

#[test]
fn the_weighted_mean_is_that_of_the_last_centers() {
    assert_follows(WeightedMean::default().memory(3).unwrap(), |past| {
        let last = &past[past.len().saturating_sub(3)..];
        (last.iter().sum::<f64>() / last.len() as f64).max(past[past.len() - 1])
    });
}

#[test]
fn a_rejected_step_does_not_age_the_weighted_mean() {
    let mut rule = WeightedMean::default();
    rule.update(4.0, true);
    assert_eq!([rule.update(2.0, true), rule.update(2.0, false)], [3.0, 3.0]);
}

#[test]
fn zhang_hager_is_the_mean_with_geometric_weights() {
    assert_follows(ZhangHager::default(), |past| {
        let weights = (0..past.len()).map(|age| 0.85_f64.powi(age as i32));
        let sum: f64 = past.iter().rev().zip(weights.clone()).map(|(f, w)| f * w).sum();
        sum / weights.sum::<f64>()
    });
}

#[test]
fn the_blend_looks_back_over_its_memory() {
    assert_follows(MaxBlend::default().memory(2).unwrap().blend(0.3).unwrap(), |past| {
        let highest = past.iter().rev().take(3).copied().fold(f64::MIN, f64::max);
        0.3 * highest + 0.7 * past[past.len() - 1]
    });
}
