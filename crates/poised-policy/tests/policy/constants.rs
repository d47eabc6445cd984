use poised_policy::acceptance::RatioTest;
use poised_policy::criticality::CriticalityLoop;
use poised_policy::radius::Classical;
use poised_policy::reference::{WeightedMean, ZhangHager};

#[test]
fn a_bad_constant_is_named_with_its_range() {
    let error = Classical::default().shrink(1.0).unwrap_err();
    assert_eq!(error.to_string(), "shrink is 1, but must be in (0, 1)");
    assert!(WeightedMean::default().memory(0).is_err());
    assert!(RatioTest::new(0.5, 0.25).is_err());
}

#[test]
fn no_range_holds_nan_or_a_negative_value() {
    for bad in [f64::NAN, -1.0] {
        let rule = Classical::default();
        for set in [Classical::shrink, Classical::growth, Classical::largest] {
            assert!(set(rule, bad).is_err());
        }
        assert!(rule.untrusted_shrink(bad).is_err());
        assert!(ZhangHager::default().decay(bad).is_err());
        assert!(CriticalityLoop::default().threshold(bad).is_err());
        assert!(RatioTest::new(bad, 0.5).is_err());
    }
}
